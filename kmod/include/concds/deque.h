/* SPDX-License-Identifier: GPL-2.0-only */
/**
 * DOC: Deques
 *
 * Work-stealing deques: one owner puts and takes, any number of thieves steal.
 *
 * The owner holds the struct concds_deque and each thief a struct concds_thief
 * of its own. Calls on different handles may overlap; calls on one handle may
 * not. A handle may pass from one task to another through anything that orders
 * memory, such as a lock. What the owner wrote before a put is visible to
 * whoever gets the item.
 *
 * Documentation/deques.rst compares the kinds.
 */
#ifndef _CONCDS_DEQUE_H
#define _CONCDS_DEQUE_H

#include <linux/gfp.h>
#include <linux/types.h>

#include <concds/item.h>

struct concds_deque;
struct concds_thief;

#define CONCDS_DEQUE_MAX_INITIAL 100000000

/**
 * struct concds_deque_attr - attributes of a deque; zero is the default
 * @kind: the kind's name. The default is "wmult" if @repeats_ok, and otherwise
 *        "split", which never repeats an item.
 * @repeats_ok: an item may be handed out more than once. Such items must be
 *              values, never the ownership of memory.
 * @initial_size: the items that fit before the deque first has to grow, up to
 *                %CONCDS_DEQUE_MAX_INITIAL
 * @max_bytes: a limit on memory, including what waits for an RCU grace period,
 *             beyond a fixed 8 KiB
 */
struct concds_deque_attr {
	const char *kind;
	bool repeats_ok;
	size_t initial_size;
	size_t max_bytes;
};

/**
 * concds_deque_kind() - list the kinds
 * @index: the number of the kind, from 0 up
 *
 * Context: Any.
 * Return: a kind's name, or NULL after the last.
 */
const char *concds_deque_kind(unsigned int index);

/**
 * concds_deque_create() - make an empty deque
 * @attr: its attributes, or NULL for the defaults
 *
 * All of its memory, now and later, is charged to the caller's cgroup.
 *
 * Context: Process context; sleeps.
 * Return: the owner's handle, or an ERR_PTR(): -ENOENT for an unknown kind,
 * -EINVAL for one that repeats items without @attr->repeats_ok or for too large
 * an initial size, or -ENOMEM.
 */
struct concds_deque *concds_deque_create(const struct concds_deque_attr *attr);

/**
 * concds_deque_destroy() - free a deque, with any items in it
 * @deque: a deque that has no thieves left, or NULL
 *
 * Context: Process context; sleeps.
 */
void concds_deque_destroy(struct concds_deque *deque);

/**
 * concds_deque_put() - add items, in order
 * @deque: the owner's handle
 * @items: the items
 * @count: the number of items, up to INT_MAX
 * @gfp: how to allocate, should the deque have to grow
 *
 * Context: Process context, with interrupts on; sleeps only if @gfp allows it.
 * Return: how many were put. If not even the first was: -EINVAL for an item
 * above %CONCDS_ITEM_MAX, -ENOMEM, or -EOVERFLOW from a "mult" deque that has
 * had all the puts of its lifetime.
 */
int concds_deque_put(struct concds_deque *deque, const u64 *items,
		     unsigned int count, gfp_t gfp);

/**
 * concds_deque_take() - remove items as the owner
 * @deque: the owner's handle
 * @items: receives the items; all @max may be overwritten
 * @max: the most to take, from 1 to INT_MAX
 *
 * Context: Process context, with interrupts on; does not sleep.
 * Return: how many were taken; 0 if every item has been handed out.
 */
int concds_deque_take(struct concds_deque *deque, u64 *items, unsigned int max);

/**
 * concds_thief_create() - make a handle to steal with
 * @deque: the deque to steal from
 *
 * A kind's limit on repeats holds for each handle, so keep the handle.
 *
 * Context: Process context; sleeps. May overlap the owner's calls.
 * Return: the handle, or ERR_PTR(-ENOMEM).
 */
struct concds_thief *concds_thief_create(struct concds_deque *deque);

/**
 * concds_thief_destroy() - free a thief's handle
 * @thief: the handle, or NULL
 *
 * Context: Process context.
 */
void concds_thief_destroy(struct concds_thief *thief);

/**
 * concds_deque_steal() - remove items as a thief
 * @thief: the thief's handle
 * @items: receives the items; all @max may be overwritten
 * @max: the most to steal, from 1 to INT_MAX
 *
 * Context: Process context, with interrupts on; does not sleep.
 * Return: how many were stolen; 0 if the deque looked empty, which is only a
 * hint; or -EAGAIN after losing a race, when another try may succeed.
 */
int concds_deque_steal(struct concds_thief *thief, u64 *items,
		       unsigned int max);

#endif /* _CONCDS_DEQUE_H */
