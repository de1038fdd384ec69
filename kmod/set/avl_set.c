// SPDX-License-Identifier: GPL-2.0-only
#include <linux/string.h>

#include "lib/export.h"
#include "set/avl_set.h"

static struct avl_call *to_call(struct batch_request *request)
{
	return container_of(request, struct avl_call, request);
}

static void look_up(struct batch_part *part)
{
	struct avl_call *call = container_of(part, struct avl_call, lookup);

	call->result = concds_avl_contains(call->node, call->key);
}

static void look_up_all(struct avl_set *set, struct batch_request **batch,
			unsigned int count)
{
	unsigned int i;

	for (i = 0; i < count; i++) {
		struct avl_call *call = to_call(batch[i]);

		call->node = set->root;
		call->lookup.run = look_up;
		batch_fork(&call->lookup, i ? batch[i] : NULL);
	}
	for (i = 0; i < count; i++)
		batch_join(&to_call(batch[i])->lookup);
}

/*
 * Set the result of @call, and return whether it changes the tree. For each
 * key, the calls that would change nothing take effect first, and those that
 * would repeat the one change take effect last.
 */
static bool decide(struct avl_set *set, struct avl_call *call, bool has_rival)
{
	bool found = call->result;

	if (call->op == AVL_CONTAINS)
		return false;
	call->node = NULL;
	call->result = !has_rival && found == (call->op == AVL_REMOVE);
	if (call->result && call->op == AVL_INSERT) {
		call->node = concds_avl_node_create(set->budget, call->key);
		if (!call->node)
			call->result = -ENOMEM;
	}
	return call->result > 0;
}

/* Keep the calls that change the tree, sorted by key, and complete the rest. */
static unsigned int keep_changes(struct avl_set *set,
				 struct batch_request **batch,
				 unsigned int count)
{
	unsigned int i, at, kept = 0;

	for (i = 0; i < count; i++) {
		struct avl_call *call = to_call(batch[i]);

		for (at = kept; at; at--)
			if (to_call(batch[at - 1])->key <= call->key)
				break;
		if (!decide(set, call,
			    at && to_call(batch[at - 1])->key == call->key)) {
			batch_complete(&call->request);
			continue;
		}
		memmove(&batch[at + 1], &batch[at],
			(kept++ - at) * sizeof(*batch));
		batch[at] = &call->request;
	}
	return kept;
}

/* Sorted changes, and the subtree that they fall in. */
struct changes {
	struct batch_part part;
	struct batch_request **batch;
	unsigned int count;
	struct avl_node *tree;
	struct concds_budget *budget;
};

/* Each level halves the count, so this goes log2(BATCH_MAX) deep. */
static void apply(struct batch_part *part)
{
	struct changes *all = container_of(part, struct changes, part);
	struct changes less = *all, greater = *all;
	struct avl_call *middle;
	struct avl_node *old;

	if (!all->count)
		return;
	less.count = all->count / 2;
	middle = to_call(all->batch[less.count]);
	if (all->count == 1) {
		if (middle->node)
			concds_avl_add(&all->tree, middle->node);
		else
			concds_avl_remove(&all->tree, all->budget, middle->key);
		return;
	}

	old = concds_avl_split(all->tree, middle->key, &less.tree,
			       &greater.tree);
	if (old)
		concds_avl_node_free(all->budget, old);
	greater.batch += less.count + 1;
	greater.count -= less.count + 1;
	batch_fork(&greater.part, greater.count ? &middle->request : NULL);
	apply(&less.part);
	batch_join(&greater.part);
	all->tree = concds_avl_join(less.tree, middle->node, greater.tree);
}

static void apply_together(struct avl_set *set, struct batch_request **batch,
			   unsigned int count)
{
	struct changes all = { .part.run = apply, .batch = batch };
	unsigned int i;

	look_up_all(set, batch, count);
	all.count = keep_changes(set, batch, count);
	all.tree = set->root;
	all.budget = set->budget;
	apply(&all.part);
	set->root = all.tree;
	for (i = 0; i < all.count; i++)
		batch_complete(batch[i]);
}

static int apply_alone(struct avl_set *set, const struct avl_call *call)
{
	switch (call->op) {
	case AVL_INSERT:
		return concds_avl_insert(&set->root, set->budget, call->key);
	case AVL_REMOVE:
		return concds_avl_remove(&set->root, set->budget, call->key);
	default:
		return concds_avl_contains(set->root, call->key);
	}
}

void avl_set_serve(struct batcher *batcher, struct batch_request **batch,
		   unsigned int count)
{
	struct avl_set *set = container_of(batcher, struct avl_set, batcher);

	if (count > 1) {
		apply_together(set, batch, count);
		return;
	}
	to_call(batch[0])->result = apply_alone(set, to_call(batch[0]));
	batch_complete(batch[0]);
}
EXPORT_SYMBOL_FOR_TESTS(avl_set_serve);

static int submit(struct avl_set *set, enum avl_op op, u64 key)
{
	struct avl_call call = { .key = key, .op = op };

	batch_submit(&set->batcher, &call.request, avl_set_serve);
	return call.result;
}

static int avl_set_insert(void *set, u64 key)
{
	return submit(set, AVL_INSERT, key);
}

static bool avl_set_remove(void *set, u64 key)
{
	return submit(set, AVL_REMOVE, key);
}

static bool avl_set_contains(void *set, u64 key)
{
	return submit(set, AVL_CONTAINS, key);
}

static int avl_set_init(void *state, const struct concds_set_config *config)
{
	static struct lock_class_key key;
	struct avl_set *set = state;

	batcher_init(&set->batcher, "concds_set", &key);
	set->budget = config->budget;
	return 0;
}

static void avl_set_destroy(void *state)
{
	struct avl_set *set = state;

	concds_avl_destroy(set->root, set->budget);
}

const struct concds_set_kind concds_avl_kind = {
	.name = "avl",
	.size = sizeof(struct avl_set),
	.init = avl_set_init,
	.destroy = avl_set_destroy,
	.insert = avl_set_insert,
	.remove = avl_set_remove,
	.contains = avl_set_contains,
};
