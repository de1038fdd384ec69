// SPDX-License-Identifier: GPL-2.0-only
#include "deque/idempotent_fifo.h"

static int kind_init(void *state, const struct concds_deque_config *config)
{
	struct idempotent_fifo *deque = state;

	deque->head = CONCDS_FIRST_INDEX;
	deque->tail = CONCDS_FIRST_INDEX;
	return ring_init(&deque->ring, config, CONCDS_FIRST_INDEX);
}

static int idempotent_fifo_put_items(void *deque, const u64 *items,
				     unsigned int count, gfp_t gfp)
{
	return idempotent_fifo_put(deque, items, count, gfp);
}

static int idempotent_fifo_take_items(void *deque, u64 *items, unsigned int max)
{
	return idempotent_fifo_take(deque, items, max);
}

static int idempotent_fifo_steal_items(void *deque, void *thief, u64 *items,
				       unsigned int max)
{
	return idempotent_fifo_steal(deque, items, max);
}

static bool kind_empty(void *state)
{
	struct idempotent_fifo *deque = state;

	return READ_ONCE(deque->head) == READ_ONCE(deque->tail);
}

const struct concds_deque_kind concds_idempotent_fifo_kind = {
	.name = "idempotent-fifo",
	.repeats = true,
	.size = sizeof(struct idempotent_fifo),
	.init = kind_init,
	.destroy = ring_destroy,
	.put = idempotent_fifo_put_items,
	.take = idempotent_fifo_take_items,
	.steal = idempotent_fifo_steal_items,
	.empty = kind_empty,
};
