// SPDX-License-Identifier: GPL-2.0-only
#include "deque/the.h"
#include "lib/export.h"

/* End a take that met a thief. Return how many of @count items are left. */
unsigned int the_take_slow(struct the_deque *deque, unsigned long tail,
			   unsigned int count)
{
	raw_spin_lock(&deque->lock);
	count = min_t(unsigned long, count, tail - READ_ONCE(deque->head));
	WRITE_ONCE(deque->tail, tail - count);
	raw_spin_unlock(&deque->lock);
	return count;
}
EXPORT_SYMBOL_FOR_TESTS(the_take_slow);

static int kind_init(void *state, const struct concds_deque_config *config)
{
	struct the_deque *deque = state;

	deque->head = CONCDS_FIRST_INDEX;
	deque->tail = CONCDS_FIRST_INDEX;
	deque->claim = CONCDS_FIRST_INDEX;
	raw_spin_lock_init(&deque->lock);
	return ring_init(&deque->ring, config, CONCDS_FIRST_INDEX);
}

static int the_put_items(void *deque, const u64 *items, unsigned int count,
			 gfp_t gfp)
{
	return the_put(deque, items, count, gfp);
}

static int the_take_items(void *deque, u64 *items, unsigned int max)
{
	return the_take(deque, items, max);
}

static int the_steal_items(void *deque, void *thief, u64 *items,
			   unsigned int max)
{
	return the_steal(deque, items, max);
}

static bool kind_empty(void *state)
{
	struct the_deque *deque = state;

	return READ_ONCE(deque->head) == READ_ONCE(deque->tail);
}

const struct concds_deque_kind concds_the_kind = {
	.name = "the",
	.size = sizeof(struct the_deque),
	.init = kind_init,
	.destroy = ring_destroy,
	.put = the_put_items,
	.take = the_take_items,
	.steal = the_steal_items,
	.empty = kind_empty,
};
