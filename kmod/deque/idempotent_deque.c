// SPDX-License-Identifier: GPL-2.0-only
#include "deque/idempotent_deque.h"

static int kind_init(void *state, const struct concds_deque_config *config)
{
	struct idempotent_deque *deque = state;

	deque->anchor = ANCHOR_FIRST;
	deque->tail = CONCDS_FIRST_INDEX;
	return ring_init(&deque->ring, config, CONCDS_FIRST_INDEX);
}

static int idempotent_deque_put_items(void *deque, const u64 *items,
				      unsigned int count, gfp_t gfp)
{
	return idempotent_deque_put(deque, items, count, gfp);
}

static int idempotent_deque_take_items(void *deque, u64 *items,
				       unsigned int max)
{
	return idempotent_deque_take(deque, items, max);
}

static int idempotent_deque_steal_items(void *deque, void *thief, u64 *items,
					unsigned int max)
{
	return idempotent_deque_steal(deque, items, max);
}

static bool kind_empty(void *state)
{
	struct idempotent_deque *deque = state;

	return !anchor_size(READ_ONCE(deque->anchor));
}

const struct concds_deque_kind concds_idempotent_deque_kind = {
	.name = "idempotent-deque",
	.repeats = true,
	.size = sizeof(struct idempotent_deque),
	.init = kind_init,
	.destroy = ring_destroy,
	.put = idempotent_deque_put_items,
	.take = idempotent_deque_take_items,
	.steal = idempotent_deque_steal_items,
	.empty = kind_empty,
};
