// SPDX-License-Identifier: GPL-2.0-only
#include "deque/idempotent_lifo.h"

static int kind_init(void *state, const struct concds_deque_config *config)
{
	struct idempotent_lifo *deque = state;

	deque->anchor = ANCHOR_FIRST;
	return ring_init(&deque->ring, config, 0);
}

static int idempotent_lifo_put_items(void *deque, const u64 *items,
				     unsigned int count, gfp_t gfp)
{
	return idempotent_lifo_put(deque, items, count, gfp);
}

static int idempotent_lifo_take_items(void *deque, u64 *items, unsigned int max)
{
	return idempotent_lifo_take(deque, items, max);
}

static int idempotent_lifo_steal_items(void *deque, void *thief, u64 *items,
				       unsigned int max)
{
	return idempotent_lifo_steal(deque, items, max);
}

static bool kind_empty(void *state)
{
	struct idempotent_lifo *deque = state;

	return !anchor_size(READ_ONCE(deque->anchor));
}

const struct concds_deque_kind concds_idempotent_lifo_kind = {
	.name = "idempotent-lifo",
	.repeats = true,
	.size = sizeof(struct idempotent_lifo),
	.init = kind_init,
	.destroy = ring_destroy,
	.put = idempotent_lifo_put_items,
	.take = idempotent_lifo_take_items,
	.steal = idempotent_lifo_steal_items,
	.empty = kind_empty,
};
