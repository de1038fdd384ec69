// SPDX-License-Identifier: GPL-2.0-only
#include <linux/err.h>
#include <linux/overflow.h>
#include <linux/slab.h>

#include "deque/kind.h"
#include "lib/alloc.h"
#include "parallel/store.h"
#include "queue/kind.h"

struct store_lane {
	struct concds_deque *deque;
	/*
	 * Indexed by victim. Each is made on first use, since a large machine
	 * has very many pairs.
	 */
	struct concds_thief **thieves;
};

struct concds_store {
	struct concds_budget *budget;
	struct concds_queue *queue;
	unsigned int nr_lanes;
	struct store_lane lanes[];
};

static int make_deques(struct concds_store *store,
		       const struct concds_deque_kind *kind)
{
	size_t bytes = store->nr_lanes * sizeof(*store->lanes->thieves);
	struct concds_deque_config config = { .budget = store->budget };
	unsigned int i;

	for (i = 0; i < store->nr_lanes; i++) {
		struct store_lane *lane = &store->lanes[i];
		struct concds_deque *deque = concds_deque_build(kind, &config);

		if (IS_ERR(deque))
			return PTR_ERR(deque);
		lane->deque = deque;
		lane->thieves = concds_budget_zalloc_fixed(store->budget, bytes,
							   NUMA_NO_NODE);
		if (!lane->thieves)
			return -ENOMEM;
	}
	return 0;
}

static int make_queue(struct concds_store *store, const char *name)
{
	const struct concds_queue_kind *kind = concds_queue_find(name);
	struct concds_queue_config config = { .budget = store->budget };
	struct concds_queue *queue;

	if (IS_ERR(kind))
		return PTR_ERR(kind);
	queue = concds_queue_build(kind, &config);
	if (IS_ERR(queue))
		return PTR_ERR(queue);
	store->queue = queue;
	return 0;
}

struct concds_store *concds_store_create(const struct concds_worklist *list,
					 unsigned int nr_lanes)
{
	const struct concds_deque_kind *kind;
	struct concds_store *store;
	int err = -ENOMEM;

	store = concds_scratch_alloc(struct_size(store, lanes, nr_lanes),
				     GFP_MAY_FAIL | __GFP_ZERO);
	if (!store)
		return ERR_PTR(err);
	store->nr_lanes = nr_lanes;
	store->budget = concds_budget_create(list->max_bytes, true);
	if (!store->budget) {
		concds_scratch_free(store);
		return ERR_PTR(err);
	}

	kind = concds_deque_find(list->kind, list->idempotent);
	err = IS_ERR(kind) ? PTR_ERR(kind) : make_deques(store, kind);
	if (err == -ENOENT)
		err = make_queue(store, list->kind);
	if (err) {
		concds_store_destroy(store);
		return ERR_PTR(err);
	}
	return store;
}

void concds_store_destroy(struct concds_store *store)
{
	unsigned int i, j;

	for (i = 0; i < store->nr_lanes; i++) {
		struct store_lane *lane = &store->lanes[i];

		for (j = 0; lane->thieves && j < store->nr_lanes; j++)
			concds_thief_destroy(lane->thieves[j]);
		kvfree(lane->thieves);
	}
	for (i = 0; i < store->nr_lanes; i++)
		concds_deque_destroy(store->lanes[i].deque);
	concds_queue_destroy(store->queue);
	concds_budget_release(store->budget);
	concds_scratch_free(store);
}

/* Put all of @items; return 0 or an error. */
int concds_store_put(struct concds_store *store, unsigned int lane,
		     const u64 *items, unsigned int count)
{
	struct concds_deque *deque = store->lanes[lane].deque;
	const gfp_t gfp = GFP_MAY_FAIL;

	while (count) {
		int ret =
			deque ? concds_deque_put(deque, items, count, gfp) :
				concds_enqueue(store->queue, items, count, gfp);

		if (ret < 0)
			return ret;
		items += ret;
		count -= ret;
	}
	return 0;
}

/*
 * Return how many items were taken, or 0 if all that @lane has put has been
 * handed out.
 */
int concds_store_take(struct concds_store *store, unsigned int lane, u64 *items,
		      unsigned int max)
{
	if (store->queue)
		return concds_dequeue(store->queue, items, max);
	return concds_deque_take(store->lanes[lane].deque, items, max);
}

/* Try each other lane once. Return how many items there were, or -ENOMEM. */
int concds_store_steal(struct concds_store *store, unsigned int lane,
		       u64 *items, unsigned int max)
{
	struct concds_thief **thieves = store->lanes[lane].thieves;
	unsigned int i;

	if (store->queue)
		return concds_dequeue(store->queue, items, max);

	for (i = 1; i < store->nr_lanes; i++) {
		unsigned int victim = (lane + i) % store->nr_lanes;
		struct concds_thief *thief = thieves[victim];
		int count;

		if (!thief) {
			thief = concds_thief_build(store->lanes[victim].deque,
						   store->budget);
			if (IS_ERR(thief))
				return PTR_ERR(thief);
			thieves[victim] = thief;
		}
		count = concds_deque_steal(thief, items, max);
		if (count > 0)
			return count;
	}
	return 0;
}

/* A hint that @lane has nothing to share. */
bool concds_store_empty(struct concds_store *store, unsigned int lane)
{
	if (store->queue)
		return concds_queue_empty(store->queue);
	return concds_deque_empty(store->lanes[lane].deque);
}
