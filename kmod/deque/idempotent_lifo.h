/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The LIFO queue of Michael, Vechev and Saraswat, "Idempotent Work Stealing".
 *
 *   ordering      LIFO, for thieves too
 *   multiplicity  at least once, and any number of times for anyone; exactly
 *                 once if no two calls overlap
 *   progress      put and take are wait-free, apart from resizing; a steal
 *                 fails only when another call has succeeded
 *   concurrency   one owner (put, take) and any thieves
 *   contexts      process
 *   costs         put: 1 write barrier and 1 release. take: 1 release. steal: 1
 *                 acquire and 1 cmpxchg. Each is for a whole batch.
 *
 * The owner's stores to the anchor undo the steals that came since it read it.
 */
#ifndef _CONCDS_IDEMPOTENT_LIFO_H
#define _CONCDS_IDEMPOTENT_LIFO_H

#include "deque/anchor.h"

struct idempotent_lifo {
	struct ring ring;
	/* The items are at the indices from 0 to below its size. */
	unsigned long anchor ____cacheline_aligned;
};

static __always_inline int idempotent_lifo_put(struct idempotent_lifo *deque,
					       const u64 *items,
					       unsigned int count, gfp_t gfp)
{
	unsigned long anchor = READ_ONCE(deque->anchor);
	unsigned long size = anchor_size(anchor);

	if (ring_needs_room(&deque->ring, size) &&
	    ring_make_room(&deque->ring, 0, size, gfp))
		return -ENOMEM;
	anchor_retire();
	count = ring_write(&deque->ring, size, items, count);
	/* Pairs with the acquire in idempotent_lifo_steal(). */
	smp_store_release(&deque->anchor, anchor + ANCHOR_TAG + count);
	return count;
}

static __always_inline int idempotent_lifo_take(struct idempotent_lifo *deque,
						u64 *items, unsigned int max)
{
	unsigned long anchor = READ_ONCE(deque->anchor);
	unsigned long size = anchor_size(anchor);
	unsigned int count = ring_begin_take(&deque->ring, 0, size, max);

	if (!count)
		return 0;
	ring_read(&deque->ring, size - count, items, count, RING_NEWEST_FIRST);
	/* As in a put, a release: a thief may see only this store. */
	smp_store_release(&deque->anchor, anchor - count);
	return count;
}

static __always_inline int idempotent_lifo_steal(struct idempotent_lifo *deque,
						 u64 *items, unsigned int max)
{
	/* Pairs with the owner's releases. */
	unsigned long anchor = smp_load_acquire(&deque->anchor);
	unsigned long size = anchor_size(anchor);
	unsigned int count;

	if (!size)
		return 0;
	count = ring_batch(max, size);
	ring_fetch(&deque->ring, size - count, items, count, RING_NEWEST_FIRST);
	return anchor_claim(&deque->anchor, anchor, count);
}

#endif /* _CONCDS_IDEMPOTENT_LIFO_H */
