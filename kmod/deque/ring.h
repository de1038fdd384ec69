/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A circular array that the owner of a deque resizes, and that thieves read
 * under RCU. It knows nothing of who has which item: the owner passes in the
 * live range, from a head that it will never go back on, up to its tail.
 *
 * Only that range is kept. A thief that reads outside it gets an arbitrary
 * value, and the algorithm must see to it that the steal then fails.
 */
#ifndef _CONCDS_RING_H
#define _CONCDS_RING_H

#include <linux/bits.h>
#include <linux/cache.h>
#include <linux/errno.h>
#include <linux/minmax.h>
#include <linux/rcupdate.h>

#include "deque/kind.h"
#include "lib/index.h"

/* The largest power of two that fits in a block. */
#define RING_MAX_SLOTS BIT(27)

struct ring_array {
	struct concds_block block;
	unsigned long mask;
	u64 slots[];
};

struct ring {
	/* Private to the owner. The first two are those of @array. */
	u64 *slots;
	unsigned long mask;
	/* A put at this index must make room first. */
	unsigned long limit;
	/* With fewer items than this, the array is worth shrinking. */
	unsigned long sparse;
	unsigned long least_slots;
	struct concds_budget *budget;

	/* Written by the owner once a lap, or to resize. */
	struct ring_array __rcu *array ____cacheline_aligned;
	/* The slots of the indices below this may hold anything. */
	unsigned long floor;
};

int ring_init(struct ring *ring, const struct concds_deque_config *config,
	      unsigned long first);
void ring_destroy(void *ring);
int ring_make_room(struct ring *ring, unsigned long head, unsigned long tail,
		   gfp_t gfp);
void ring_shrink(struct ring *ring, unsigned long head, unsigned long tail);

static __always_inline bool ring_needs_room(const struct ring *ring,
					    unsigned long tail)
{
	return unlikely(tail == ring->limit);
}

/* The lesser of two counts above 0. It costs nothing if @max is a known 1. */
static __always_inline unsigned int ring_batch(unsigned int max,
					       unsigned long available)
{
	return max > 1 ? min_t(unsigned long, max, available) : 1;
}

/* Store as many of @items as there is room for, and return how many. */
static __always_inline unsigned int ring_write(struct ring *ring,
					       unsigned long tail,
					       const u64 *items,
					       unsigned int count)
{
	unsigned long mask = ring->mask;
	u64 *slots = ring->slots;
	unsigned int i;

	count = ring_batch(count, ring->limit - tail);
	for (i = 0; i < count; i++)
		WRITE_ONCE(slots[(tail + i) & mask], items[i]);
	return count;
}

/*
 * A whole put, for a deque whose thieves raise *@head only when they are done
 * with the slots below it. Return how many items were put, or -ENOMEM.
 */
static __always_inline int ring_put(struct ring *ring, unsigned long *head,
				    unsigned long *tail, const u64 *items,
				    unsigned int count, gfp_t gfp)
{
	unsigned long at = READ_ONCE(*tail);

	if (ring_needs_room(ring, at)) {
		/* Pairs with the cmpxchg or the release that ends a steal. */
		if (ring_make_room(ring, smp_load_acquire(head), at, gfp))
			return -ENOMEM;
	}
	count = ring_write(ring, at, items, count);
	/* Pairs with the acquire that comes before ring_fetch(). */
	smp_store_release(tail, at + count);
	return count;
}

/* Begin a take. Return how many items it should try for, at most @max. */
static __always_inline unsigned int ring_begin_take(struct ring *ring,
						    unsigned long head,
						    unsigned long tail,
						    unsigned int max)
{
	if (unlikely(tail - head < ring->sparse))
		ring_shrink(ring, head, tail);
	return likely(head != tail) ? ring_batch(max, tail - head) : 0;
}

enum ring_order { RING_OLDEST_FIRST, RING_NEWEST_FIRST };

static __always_inline void ring_copy(const u64 *slots, unsigned long mask,
				      unsigned long first, u64 *items,
				      unsigned int count, enum ring_order order)
{
	unsigned int i;

	for (i = 0; i < count; i++)
		items[order == RING_OLDEST_FIRST ? i : count - 1 - i] =
			READ_ONCE(slots[(first + i) & mask]);
}

/* For the owner: copy the @count items from index @first up. */
static __always_inline void ring_read(const struct ring *ring,
				      unsigned long first, u64 *items,
				      unsigned int count, enum ring_order order)
{
	ring_copy(ring->slots, ring->mask, first, items, count, order);
}

/* The same for a thief, which has read the tail with an acquire. */
static __always_inline void ring_fetch(const struct ring *ring,
				       unsigned long first, u64 *items,
				       unsigned int count,
				       enum ring_order order)
{
	const struct ring_array *array;

	rcu_read_lock();
	array = rcu_dereference(ring->array);
	ring_copy(array->slots, array->mask, first, items, count, order);
	rcu_read_unlock();
}

#endif /* _CONCDS_RING_H */
