// SPDX-License-Identifier: GPL-2.0-only
#include <linux/err.h>
#include <linux/sched.h>

#include "deque/kind.h"
#include "dev/structure.h"
#include "lib/alloc.h"

/*
 * The winner of a race wakes the waiters, so a loser may give up after this
 * many tries.
 */
#define STEAL_TRIES 64

static_assert(CONCDS_MAX_VALUE == CONCDS_ITEM_MAX);
static_assert(CONCDS_VALUE_ONCE == CONCDS_ITEM_ONCE);

static void *deque_create(struct concds_call *call,
			  struct concds_structure *structure, const char *kind)
{
	/* A caller that names a kind accepts that it may repeat items. */
	struct concds_deque_attr attr = { .kind = kind, .repeats_ok = kind };
	int err = concds_structure_params(call, NULL, 0);

	if (err)
		return ERR_PTR(err);
	structure->repeats = concds_deque_find(kind, attr.repeats_ok)->repeats;
	attr.max_bytes = structure->max_bytes;
	return concds_deque_create(&attr);
}

static void deque_destroy(void *deque)
{
	concds_deque_destroy(deque);
}

static int deque_put(void *deque, const void *items, unsigned int count)
{
	return concds_deque_put(deque, items, count, GFP_MAY_FAIL);
}

static int deque_get(struct concds_handle *handle, void *items,
		     unsigned int max)
{
	int tries = STEAL_TRIES, count;

	if (!handle->thief)
		return concds_deque_take(handle->structure->state, items, max);
	do {
		count = concds_deque_steal(handle->thief, items, max);
	} while (count == -EAGAIN && --tries);
	return count;
}

const struct concds_family concds_deque_family = {
	.name = "deque",
	.ops = CONCDS_ITEM_OPS | CONCDS_OP_BIT(THIEF),
	.item_size = sizeof(u64),
	.owned = true,
	.invalid = "a value above CONCDS_MAX_VALUE",
	.full = "the deque has had all the puts that its kind allows",
	.kind = concds_deque_kind,
	.create = deque_create,
	.destroy = deque_destroy,
	.put = deque_put,
	.get = deque_get,
};
