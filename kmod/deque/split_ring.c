// SPDX-License-Identifier: GPL-2.0-only
/* The slow paths of the split deque of items. */
#include <linux/lockdep.h>

#include "deque/split_ring.h"
#include "lib/export.h"

/*
 * Positions have 32 bits, so they are moved down by this once all have passed
 * it. It is a multiple of any array's size, which leaves the items in place.
 */
#define LAP		BIT(31)
#define FIRST_POSITION	(LAP + CONCDS_FIRST_INDEX)

/* How long a thief waits for an exposure: about as long as an IPI takes. */
#define WAIT_SPINS	64

int split_ring_make_room(struct split_ring *deque, gfp_t gfp)
{
	struct concds_split *split = &deque->split;
	s64 age;

	if (split_ring_top(deque) >= LAP)
		concds_split_retract(split, LAP);
	/* Thieves are done with the slots. Pairs with concds_split_steal(). */
	age = atomic64_read_acquire(&split->age);
	return ring_make_room(&deque->ring, concds_split_top(split, age),
			      concds_split_bottom(split), gfp);
}
EXPORT_SYMBOL_FOR_TESTS(split_ring_make_room);

/* Take the item below @bottom, after concds_split_pop() has returned false. */
int split_ring_take_contested(struct split_ring *deque, unsigned long bottom,
			      u64 *item, bool batches)
{
	struct concds_split *split = &deque->split;
	unsigned long entry = bottom - 1;

	/* The lock's holder may be waiting for this CPU to take an IPI. */
	lockdep_assert_irqs_enabled();
	/* Of a batch, pop only the newest item, and leave the others. */
	concds_split_pop(split, entry);
	if (!concds_split_pop_slow(split, entry))
		return 0;
	ring_read(&deque->ring, entry, item, 1, RING_NEWEST_FIRST);

	/*
	 * Public items can be popped only one at a time, so for batches make
	 * some private again.
	 */
	if (concds_split_has_private(split))
		concds_split_expose(split);
	else if (batches && concds_split_has_public(split))
		concds_split_retract(split, 0);
	return 1;
}
EXPORT_SYMBOL_FOR_TESTS(split_ring_take_contested);

/*
 * Ask for private items, and expose them by force if the owner does not. Return
 * false if there are none.
 */
bool split_ring_request(struct split_ring *deque)
{
	struct concds_split *split = &deque->split;
	unsigned int i;

	concds_split_request(split);
	if (!concds_split_has_private(split))
		return false;
	for (i = 0; i < deque->wait_spins; i++) {
		if (concds_split_has_public(split))
			return true;
		cpu_relax();
	}
	concds_split_force(split);
	return true;
}
EXPORT_SYMBOL_FOR_TESTS(split_ring_request);

static int kind_init(void *state, const struct concds_deque_config *config)
{
	struct split_ring *deque = state;
	int err = ring_init(&deque->ring, config, FIRST_POSITION);

	if (err)
		return err;
	deque->wait_spins =
		min_t(size_t, config->granule ?: WAIT_SPINS, WAIT_SPINS);
	concds_split_init(&deque->split, NULL, 1, U32_MAX);
	concds_split_rewind(&deque->split, FIRST_POSITION);
	concds_split_set_owner(&deque->split, current);
	return 0;
}

static void kind_destroy(void *state)
{
	struct split_ring *deque = state;

	concds_split_set_owner(&deque->split, NULL);
	ring_destroy(&deque->ring);
}

static int split_ring_put_items(void *deque, const u64 *items,
				unsigned int count, gfp_t gfp)
{
	return split_ring_put(deque, items, count, gfp);
}

static int split_ring_take_items(void *deque, u64 *items, unsigned int max)
{
	return split_ring_take(deque, items, max);
}

static int split_ring_steal_items(void *deque, void *thief, u64 *items,
				  unsigned int max)
{
	return split_ring_steal(deque, items, max);
}

static bool kind_empty(void *state)
{
	struct split_ring *deque = state;

	return split_ring_top(deque) == concds_split_bottom(&deque->split);
}

const struct concds_deque_kind concds_split_kind = {
	.name = "split",
	.size = sizeof(struct split_ring),
	.init = kind_init,
	.destroy = kind_destroy,
	.put = split_ring_put_items,
	.take = split_ring_take_items,
	.steal = split_ring_steal_items,
	.empty = kind_empty,
};
