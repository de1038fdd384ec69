// SPDX-License-Identifier: GPL-2.0-only
#include "deque/wmult_claim.h"

static int kind_init(void *deque, const struct concds_deque_config *config)
{
	/* An item and its ticket. */
	return wmult_kind_init(deque, config, 2);
}

static int bounded_put(void *deque, const u64 *items, unsigned int count,
		       gfp_t gfp)
{
	return wmult_claim_put(deque, items, count, gfp, WMULT_BOUNDED);
}

static int bounded_take(void *deque, u64 *items, unsigned int max)
{
	return wmult_claim_take(deque, items, max, WMULT_BOUNDED);
}

static int bounded_steal(void *deque, void *thief, u64 *items, unsigned int max)
{
	return wmult_claim_steal(deque, thief, items, max, WMULT_BOUNDED);
}

static int exact_put(void *deque, const u64 *items, unsigned int count,
		     gfp_t gfp)
{
	return wmult_claim_put(deque, items, count, gfp, WMULT_EXACT);
}

static int exact_take(void *deque, u64 *items, unsigned int max)
{
	return wmult_claim_take(deque, items, max, WMULT_EXACT);
}

static int exact_steal(void *deque, void *thief, u64 *items, unsigned int max)
{
	return wmult_claim_steal(deque, thief, items, max, WMULT_EXACT);
}

static int demand_put(void *deque, const u64 *items, unsigned int count,
		      gfp_t gfp)
{
	return wmult_claim_put(deque, items, count, gfp, WMULT_ON_DEMAND);
}

static int demand_take(void *deque, u64 *items, unsigned int max)
{
	return wmult_claim_take(deque, items, max, WMULT_ON_DEMAND);
}

static int demand_steal(void *deque, void *thief, u64 *items, unsigned int max)
{
	return wmult_claim_steal(deque, thief, items, max, WMULT_ON_DEMAND);
}

#define COMMON_METHODS					\
	.size = sizeof(struct wmult),			\
	.thief_size = sizeof(struct wmult_thief),	\
	.init = kind_init,				\
	.destroy = wmult_kind_destroy,			\
	.thief_init = wmult_kind_thief_init,		\
	.empty = wmult_kind_empty

const struct concds_deque_kind concds_wmult_bounded_kind = {
	.name = "wmult-bounded",
	.repeats = true,
	.put = bounded_put,
	.take = bounded_take,
	.steal = bounded_steal,
	COMMON_METHODS,
};

const struct concds_deque_kind concds_wmult_exact_kind = {
	.name = "wmult-exact",
	.put = exact_put,
	.take = exact_take,
	.steal = exact_steal,
	COMMON_METHODS,
};

const struct concds_deque_kind concds_wmult_demand_kind = {
	.name = "wmult-demand",
	.repeats = true,
	.put = demand_put,
	.take = demand_take,
	.steal = demand_steal,
	COMMON_METHODS,
};
