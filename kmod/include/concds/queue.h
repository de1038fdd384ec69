/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Lock-free queues for any number of producers and consumers.
 *
 * Every item comes out exactly once, and "empty" is never false. What a
 * producer wrote before an enqueue is visible to whoever dequeues the item. No
 * call waits for another, so an interrupt may use the queue that it
 * interrupted.
 */
#ifndef _CONCDS_QUEUE_H
#define _CONCDS_QUEUE_H

#include <linux/gfp.h>
#include <linux/types.h>

#include <concds/item.h>

struct concds_queue;

/**
 * struct concds_queue_attr - what a queue is made of; zero is the default
 * @kind: the kind's name; "basket" by default
 * @max_bytes: a limit on memory, including what waits to be reused or freed,
 *             beyond a fixed 8 KiB for each CPU and a small reserve
 */
struct concds_queue_attr {
	const char *kind;
	size_t max_bytes;
};

/**
 * concds_queue_kind() - list the kinds
 * @index: from 0 up
 *
 * Context: Any.
 * Return: a kind's name, or NULL after the last.
 */
const char *concds_queue_kind(unsigned int index);

/**
 * concds_queue_create() - make an empty queue
 * @attr: what to make, or NULL for the defaults
 *
 * All of its memory, now and later, is charged to the caller's cgroup.
 *
 * Context: Process context; sleeps.
 * Return: the queue, or an ERR_PTR(): -ENOENT for an unknown kind, or -ENOMEM.
 */
struct concds_queue *concds_queue_create(const struct concds_queue_attr *attr);

/**
 * concds_queue_destroy() - free a queue, with any items in it
 * @queue: a queue that no one uses any more, or NULL
 *
 * Context: Process context; sleeps.
 */
void concds_queue_destroy(struct concds_queue *queue);

/**
 * concds_enqueue() - add items, in order
 * @queue: the queue
 * @items: the items
 * @count: how many, up to INT_MAX
 * @gfp: how to allocate once the queue's reserve is used up. Where the context
 *       forbids all allocation, as a hard interrupt does on PREEMPT_RT, only
 *       the reserve is used; it is refilled in the background.
 *
 * Context: Any but NMI; sleeps only if @gfp allows it.
 * Return: how many were added. If not even the first was: -EINVAL for an item
 * above %CONCDS_ITEM_MAX, or -ENOMEM.
 */
int concds_enqueue(struct concds_queue *queue, const u64 *items,
		   unsigned int count, gfp_t gfp);

/**
 * concds_dequeue() - remove items
 * @queue: the queue
 * @items: receives the items
 * @max: the most to remove, from 1 to INT_MAX
 *
 * Context: Any but NMI.
 * Return: how many were removed; 0 if the queue was empty during the call.
 */
int concds_dequeue(struct concds_queue *queue, u64 *items, unsigned int max);

#endif /* _CONCDS_QUEUE_H */
