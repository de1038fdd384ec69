/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The split deque of split.h as a deque of items: its positions are indices
 * into a ring.
 *
 *   ordering      LIFO for the owner, FIFO for thieves
 *   multiplicity  exactly once
 *   progress      a private put or take is wait-free, apart from resizing; the
 *                 rest is as in split.h
 *   concurrency   one owner (put, take) and any thieves
 *   contexts      process, with interrupts on
 *   costs         private put, private take: 1 release for a batch. steal: 1
 *                 full barrier and 1 cmpxchg an item, and an IPI if all items
 *                 are private and the owner exposes none.
 *
 * The IPI stands in for the fence of a take, so it must reach the task that
 * took last. The deque holds a reference to that task, and a take by any other
 * first puts itself in its place. A put leaves out no fence, and need not.
 */
#ifndef _CONCDS_SPLIT_RING_H
#define _CONCDS_SPLIT_RING_H

#include <linux/sched.h>

#include "deque/ring.h"
#include "deque/split.h"

struct split_ring {
	struct ring ring;
	struct concds_split split;
	unsigned int wait_spins;
};

int split_ring_make_room(struct split_ring *deque, gfp_t gfp);
int split_ring_take_contested(struct split_ring *deque, unsigned long bottom,
			      u64 *item, bool batches);
bool split_ring_request(struct split_ring *deque);

static __always_inline unsigned long split_ring_top(struct split_ring *deque)
{
	return concds_split_top(&deque->split,
				atomic64_read(&deque->split.age));
}

static __always_inline int split_ring_put(struct split_ring *deque,
					  const u64 *items, unsigned int count,
					  gfp_t gfp)
{
	struct concds_split *split = &deque->split;
	unsigned long bottom = concds_split_bottom(split);

	if (ring_needs_room(&deque->ring, bottom)) {
		if (split_ring_make_room(deque, gfp))
			return -ENOMEM;
		bottom = concds_split_bottom(split);
	}
	count = ring_write(&deque->ring, bottom, items, count);
	concds_split_push(split, bottom, count);
	if (unlikely(concds_split_requested(split)))
		concds_split_expose(split);
	return count;
}

static __always_inline int split_ring_take(struct split_ring *deque, u64 *items,
					   unsigned int max)
{
	struct concds_split *split = &deque->split;
	unsigned long bottom = concds_split_bottom(split);
	unsigned int count = ring_begin_take(&deque->ring,
					     split_ring_top(deque),
					     bottom, max);

	if (!count)
		return 0;
	if (unlikely(rcu_access_pointer(split->owner) != current))
		concds_split_set_owner(split, current);
	/* A batch stops at the public part. */
	if (count > 1)
		count = ring_batch(count,
				   bottom - READ_ONCE(split->boundary) ?: 1);
	if (!concds_split_pop(split, bottom - count))
		return split_ring_take_contested(deque, bottom, items, max > 1);
	ring_read(&deque->ring, bottom - count, items, count,
		  RING_NEWEST_FIRST);
	return count;
}

static __always_inline int split_ring_steal(struct split_ring *deque,
					    u64 *items, unsigned int max)
{
	struct concds_split *split = &deque->split;
	struct concds_split_peek peek;
	unsigned int count;

	if (!concds_split_has_public(split) && !split_ring_request(deque))
		return 0;
	for (count = 0; count < max && concds_split_peek(split, &peek);
	     count++) {
		ring_fetch(&deque->ring, peek.entry, &items[count], 1,
			   RING_OLDEST_FIRST);
		if (!concds_split_steal(split, &peek))
			break;
	}
	return count ?: -EAGAIN;
}

#endif /* _CONCDS_SPLIT_RING_H */
