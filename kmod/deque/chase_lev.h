/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Chase and Lev, "Dynamic Circular Work-Stealing Deque".
 *
 *   ordering      LIFO for the owner, FIFO for thieves
 *   multiplicity  exactly once
 *   progress      put and take are wait-free, apart from resizing; a steal
 *                 fails only when someone else got the item
 *   concurrency   one owner (put, take) and any thieves
 *   contexts      process
 *   costs         put: 1 release. take: 1 release and 1 full barrier for a
 *                 batch, and 1 cmpxchg if it reaches the oldest item. steal: 1
 *                 full barrier for a batch; 1 acquire and 1 cmpxchg an item.
 *
 * The owner lowers the tail and then reads the head; a thief reads the head and
 * then the tail. So they can both want only the item at the head, and a cmpxchg
 * decides. That is also why a thief must claim its items one by one.
 */
#ifndef _CONCDS_CHASE_LEV_H
#define _CONCDS_CHASE_LEV_H

#include <linux/atomic.h>

#include "deque/ring.h"

struct chase_lev {
	struct ring ring;
	/* Written by the owner. */
	unsigned long tail ____cacheline_aligned;
	/* Only ever raised, by cmpxchg. */
	unsigned long head ____cacheline_aligned;
};

static __always_inline int chase_lev_put(struct chase_lev *deque,
					 const u64 *items, unsigned int count,
					 gfp_t gfp)
{
	return ring_put(&deque->ring, &deque->head, &deque->tail, items, count,
			gfp);
}

/*
 * End a take that met the head, and return how many items below @tail it has.
 * The take's barrier has done all the ordering that this needs.
 */
static __always_inline unsigned int chase_lev_take_slow(struct chase_lev *deque,
							unsigned long head,
							unsigned long tail)
{
	unsigned int count = tail - head;

	if (count) {
		count -= cmpxchg_relaxed(&deque->head, head, head + 1) != head;
		head++;
	}
	WRITE_ONCE(deque->tail, head);
	return count;
}

static __always_inline int chase_lev_take(struct chase_lev *deque, u64 *items,
					  unsigned int max)
{
	unsigned long tail = READ_ONCE(deque->tail);
	unsigned long head = READ_ONCE(deque->head);
	unsigned int count = ring_begin_take(&deque->ring, head, tail, max);

	if (!count)
		return 0;
	/* As in a put, a release: a thief may see only this store. */
	smp_store_release(&deque->tail, tail - count);
	/* Pairs with the barrier in chase_lev_steal(). */
	smp_mb();
	head = READ_ONCE(deque->head);
	if (unlikely(!index_before(head, tail - count)))
		count = chase_lev_take_slow(deque, head, tail);
	ring_read(&deque->ring, tail - count, items, count, RING_NEWEST_FIRST);
	return count;
}

static __always_inline int chase_lev_steal(struct chase_lev *deque, u64 *items,
					   unsigned int max)
{
	unsigned long head = READ_ONCE(deque->head);
	unsigned int count;

	/* Idle thieves poll, so test for empty before the barrier. */
	if (!index_before(head, READ_ONCE(deque->tail)))
		return 0;
	/*
	 * Pairs with the barrier in chase_lev_take(). For the later items of a
	 * batch, the cmpxchg is that barrier.
	 */
	smp_mb();
	for (count = 0; count < max; count++, head++) {
		/* Pairs with the owner's releases. */
		if (!index_before(head, smp_load_acquire(&deque->tail)))
			break;
		ring_fetch(&deque->ring, head, &items[count], 1,
			   RING_OLDEST_FIRST);
		if (cmpxchg(&deque->head, head, head + 1) != head)
			break;
	}
	return count ?: -EAGAIN;
}

#endif /* _CONCDS_CHASE_LEV_H */
