// SPDX-License-Identifier: GPL-2.0-only
#include "deque/chase_lev.h"

static int kind_init(void *state, const struct concds_deque_config *config)
{
	struct chase_lev *deque = state;

	deque->head = CONCDS_FIRST_INDEX;
	deque->tail = CONCDS_FIRST_INDEX;
	return ring_init(&deque->ring, config, CONCDS_FIRST_INDEX);
}

static int chase_lev_put_items(void *deque, const u64 *items,
			       unsigned int count, gfp_t gfp)
{
	return chase_lev_put(deque, items, count, gfp);
}

static int chase_lev_take_items(void *deque, u64 *items, unsigned int max)
{
	return chase_lev_take(deque, items, max);
}

static int chase_lev_steal_items(void *deque, void *thief, u64 *items,
				 unsigned int max)
{
	return chase_lev_steal(deque, items, max);
}

static bool kind_empty(void *state)
{
	struct chase_lev *deque = state;

	return READ_ONCE(deque->head) == READ_ONCE(deque->tail);
}

const struct concds_deque_kind concds_chase_lev_kind = {
	.name = "chase-lev",
	.size = sizeof(struct chase_lev),
	.init = kind_init,
	.destroy = ring_destroy,
	.put = chase_lev_put_items,
	.take = chase_lev_take_items,
	.steal = chase_lev_steal_items,
	.empty = kind_empty,
};
