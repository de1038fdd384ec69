/* SPDX-License-Identifier: GPL-2.0-only */
/**
 * DOC: Priority queues
 *
 * A priority queue for any number of threads: the least key comes out first.
 *
 * Every call takes effect at one instant between its start and its return. What
 * a thread wrote before an insert is visible to whoever extracts the entry.
 * Calls wait for each other as <concds/combining.h> describes.
 */
#ifndef _CONCDS_PQUEUE_H
#define _CONCDS_PQUEUE_H

#include <linux/types.h>

/* The most entries that a queue holds. */
#define CONCDS_PQUEUE_MAX_ENTRIES ((1U << 27) - 1)

struct concds_pqueue;

/**
 * struct concds_pqueue_entry - what a priority queue holds
 * @key: any number. Entries with equal keys come out in no particular order.
 * @value: any number
 */
struct concds_pqueue_entry {
	u64 key;
	u64 value;
};

/**
 * struct concds_pqueue_attr - attributes of a queue; zero is the default
 * @max_bytes: a limit on memory, beyond a fixed 2 KiB. An entry takes 17 to 32
 *             bytes, and the room for entries grows by doubling.
 */
struct concds_pqueue_attr {
	size_t max_bytes;
};

/**
 * concds_pqueue_create() - make an empty priority queue
 * @attr: its attributes, or NULL for the defaults
 *
 * All of its memory, now and later, is charged to the caller's cgroup.
 *
 * Context: Process context; sleeps.
 * Return: the queue, or ERR_PTR(-ENOMEM).
 */
struct concds_pqueue *
concds_pqueue_create(const struct concds_pqueue_attr *attr);

/**
 * concds_pqueue_destroy() - free a priority queue, with any entries in it
 * @queue: one on which every call has returned, or NULL
 *
 * Context: Process context; sleeps.
 */
void concds_pqueue_destroy(struct concds_pqueue *queue);

/**
 * concds_pqueue_insert() - add an entry
 * @queue: the queue
 * @entry: the entry, which is copied
 *
 * Context: Process context; may sleep, and allocate with %GFP_KERNEL.
 * Return: 0; or, with the queue as it was, -ENOMEM, or -ENOSPC if it holds
 * %CONCDS_PQUEUE_MAX_ENTRIES.
 */
int concds_pqueue_insert(struct concds_pqueue *queue,
			 const struct concds_pqueue_entry *entry);

/**
 * concds_pqueue_extract() - remove an entry with the least key
 * @queue: the queue
 * @entry: receives the entry
 *
 * Context: As concds_pqueue_insert(), which it may wait for.
 * Return: false if the queue was empty.
 */
bool concds_pqueue_extract(struct concds_pqueue *queue,
			   struct concds_pqueue_entry *entry);

/**
 * concds_pqueue_size() - count the entries
 * @queue: the queue
 *
 * Context: Any.
 * Return: the count, which may or may not include calls that are under way.
 */
size_t concds_pqueue_size(const struct concds_pqueue *queue);

#endif /* _CONCDS_PQUEUE_H */
