/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The FIFO queue of Michael, Vechev and Saraswat, "Idempotent Work Stealing".
 *
 *   ordering      FIFO
 *   multiplicity  at least once, and any number of times for one thief; exactly
 *                 once if no two calls overlap
 *   progress      put and take are wait-free, apart from resizing; a steal
 *                 fails only when someone else got an item
 *   concurrency   one owner (put, take) and any thieves
 *   contexts      process
 *   costs         put: 1 release. take: nothing. steal: 1 acquire and 1
 *                 cmpxchg. Each is for a whole batch.
 *
 * A take's store to the head undoes the steals that came since it read it. The
 * head never falls below a value that the owner has read, so a thief whose
 * cmpxchg succeeds has read slots that were not yet reused.
 */
#ifndef _CONCDS_IDEMPOTENT_FIFO_H
#define _CONCDS_IDEMPOTENT_FIFO_H

#include <linux/atomic.h>

#include "deque/ring.h"

struct idempotent_fifo {
	struct ring ring;
	/* Written by every put. */
	unsigned long tail ____cacheline_aligned;
	/* Written by every take and steal. */
	unsigned long head ____cacheline_aligned;
};

static __always_inline int idempotent_fifo_put(struct idempotent_fifo *deque,
					       const u64 *items,
					       unsigned int count, gfp_t gfp)
{
	return ring_put(&deque->ring, &deque->head, &deque->tail, items, count,
			gfp);
}

static __always_inline int idempotent_fifo_take(struct idempotent_fifo *deque,
						u64 *items, unsigned int max)
{
	unsigned long head = READ_ONCE(deque->head);
	unsigned int count = ring_begin_take(&deque->ring, head,
					     READ_ONCE(deque->tail), max);

	if (!count)
		return 0;
	ring_read(&deque->ring, head, items, count, RING_OLDEST_FIRST);
	/* No fence: a thief that misses this repeats the items. */
	WRITE_ONCE(deque->head, head + count);
	return count;
}

static __always_inline int idempotent_fifo_steal(struct idempotent_fifo *deque,
						 u64 *items, unsigned int max)
{
	unsigned long head = READ_ONCE(deque->head);
	/* Pairs with the release in ring_put(). */
	unsigned long tail = smp_load_acquire(&deque->tail);
	unsigned int count;

	if (!index_before(head, tail))
		return 0;
	count = ring_batch(max, tail - head);
	ring_fetch(&deque->ring, head, items, count, RING_OLDEST_FIRST);
	/* Pairs with set_floor() and ring_put(). */
	if (cmpxchg(&deque->head, head, head + count) != head)
		return -EAGAIN;
	return count;
}

#endif /* _CONCDS_IDEMPOTENT_FIFO_H */
