/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The queue lock of Craig, Landin and Hagersten, as in Aksenov's figure 8.2. It
 * is here for that chapter's model: anything else wants a spinlock_t.
 *
 *   ordering      first come, first served
 *   progress      blocking; no caller starves
 *   concurrency   any callers, each with a handle of its own
 *   contexts      with preemption off; and interrupts, if they take it too
 *   costs         1 atomic read-modify-write
 *
 * A waiter spins on the node of the one before it. On leaving it keeps that
 * node, since the next in line may still be looking at its own. So the nodes,
 * one for each handle and one for the lock, must all last as long as the lock.
 */
#ifndef _CONCDS_CLH_H
#define _CONCDS_CLH_H

#include <linux/atomic.h>
#include <linux/cache.h>
#include <linux/processor.h>

struct clh_node {
	bool locked;
	/* How many have held the lock, up to and including its owner. */
	unsigned long turns;
} ____cacheline_aligned;

struct clh_lock {
	struct clh_node *last;
} ____cacheline_aligned;

struct clh_handle {
	struct clh_node *own;
	struct clh_node *before;
};

static inline void clh_init(struct clh_lock *lock, struct clh_node *node)
{
	*node = (struct clh_node){};
	lock->last = node;
}

static inline void clh_handle_init(struct clh_handle *handle,
				   struct clh_node *node)
{
	*node = (struct clh_node){ .locked = true };
	handle->own = node;
}

/* Return how many have held the lock before. */
static inline unsigned long clh_lock(struct clh_lock *lock,
				     struct clh_handle *handle)
{
	/*
	 * The next thread in the queue must find our node locked. Pairs with
	 * its xchg().
	 */
	handle->before = xchg(&lock->last, handle->own);
	/* Pairs with clh_unlock(). */
	while (smp_load_acquire(&handle->before->locked))
		cpu_relax();
	return handle->before->turns;
}

static inline void clh_unlock(struct clh_handle *handle)
{
	handle->own->turns = handle->before->turns + 1;
	/* Pairs with the acquire in clh_lock(). */
	smp_store_release(&handle->own->locked, false);
	handle->own = handle->before;
	WRITE_ONCE(handle->own->locked, true);
}

#endif /* _CONCDS_CLH_H */
