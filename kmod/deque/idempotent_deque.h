/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The double-ended queue of Michael, Vechev and Saraswat, "Idempotent Work
 * Stealing".
 *
 *   ordering      LIFO for the owner, FIFO for thieves
 *   multiplicity  at least once, and any number of times for one thief; exactly
 *                 once if no two calls overlap
 *   progress      put and take are wait-free, apart from resizing; a steal
 *                 fails only when another call has succeeded
 *   concurrency   one owner (put, take) and any thieves
 *   contexts      process
 *   costs         put, take: 1 write barrier and 1 release. steal: 1 acquire
 *                 and 1 cmpxchg. Each is for a whole batch.
 *
 * The paper packs head, size and tag into the anchor. For arrays as large as
 * ours that would leave 9 bits of tag, and a tag that comes round loses an
 * item. So the head is implied: it lies the anchor's size below the tail, which
 * only the owner moves. Each of its calls steps the tag, and the tag's lowest
 * bit says which of two words holds the tail that goes with it.
 */
#ifndef _CONCDS_IDEMPOTENT_DEQUE_H
#define _CONCDS_IDEMPOTENT_DEQUE_H

#include "deque/anchor.h"

struct idempotent_deque {
	struct ring ring;
	/* The owner's own copy of the latest tail. */
	unsigned long tail;
	unsigned long anchor ____cacheline_aligned;
	unsigned long tails[2];
};

static __always_inline unsigned long *
idempotent_deque_tail(struct idempotent_deque *deque, unsigned long anchor)
{
	return &deque->tails[anchor / ANCHOR_TAG % 2];
}

/* Move the tail by @change, and undo any steals since @anchor was read. */
static __always_inline void
idempotent_deque_move(struct idempotent_deque *deque, unsigned long anchor,
		      unsigned long tail, long change)
{
	anchor += ANCHOR_TAG + change;
	deque->tail = tail + change;
	WRITE_ONCE(*idempotent_deque_tail(deque, anchor), tail + change);
	/* Pairs with the acquire in idempotent_deque_steal(). */
	smp_store_release(&deque->anchor, anchor);
}

static __always_inline int idempotent_deque_put(struct idempotent_deque *deque,
						const u64 *items,
						unsigned int count, gfp_t gfp)
{
	unsigned long anchor = READ_ONCE(deque->anchor), tail = deque->tail;

	if (ring_needs_room(&deque->ring, tail)) {
		/* Thieves are done with the slots. Pairs with their cmpxchg. */
		anchor = smp_load_acquire(&deque->anchor);
		if (ring_make_room(&deque->ring, tail - anchor_size(anchor),
				   tail, gfp))
			return -ENOMEM;
	}
	anchor_retire();
	count = ring_write(&deque->ring, tail, items, count);
	idempotent_deque_move(deque, anchor, tail, count);
	return count;
}

static __always_inline int idempotent_deque_take(struct idempotent_deque *deque,
						 u64 *items, unsigned int max)
{
	unsigned long anchor = READ_ONCE(deque->anchor), tail = deque->tail;
	unsigned int count = ring_begin_take(&deque->ring,
					     tail - anchor_size(anchor),
					     tail, max);

	if (!count)
		return 0;
	ring_read(&deque->ring, tail - count, items, count, RING_NEWEST_FIRST);
	anchor_retire();
	idempotent_deque_move(deque, anchor, tail, -(long)count);
	return count;
}

static __always_inline int
idempotent_deque_steal(struct idempotent_deque *deque, u64 *items,
		       unsigned int max)
{
	/* Pairs with the release in idempotent_deque_move(). */
	unsigned long anchor = smp_load_acquire(&deque->anchor);
	unsigned long tail, size = anchor_size(anchor);
	unsigned int count;

	if (!size)
		return 0;
	tail = READ_ONCE(*idempotent_deque_tail(deque, anchor));
	count = ring_batch(max, size);
	ring_fetch(&deque->ring, tail - size, items, count, RING_OLDEST_FIRST);
	return anchor_claim(&deque->anchor, anchor, count);
}

#endif /* _CONCDS_IDEMPOTENT_DEQUE_H */
