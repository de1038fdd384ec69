// SPDX-License-Identifier: GPL-2.0-only
/* A worklist over a binary tree ends when, and only when, all of it is done. */
#include <concds/worklist.h>

#include "pool.h"
#include "runner.h"

struct tree {
	unsigned int size;
	bool repeats;
	/* By lane: a plain flag, as only one body at a time has each. */
	bool busy[NR_CPUS];
	struct node {
		bool pushed, done;
		int visits;
	} nodes[];
};

static void visit(struct concds_lane *lane, struct tree *tree, u64 item)
{
	struct node *node = &tree->nodes[item];

	expect(item < tree->size && node->pushed);
	if (shim_fetch(add, &node->visits, 1, SHIM_RELAXED)) {
		expect(tree->repeats);
		return;
	}
	for (u64 child = 2 * item + 1; child <= 2 * item + 2; child++) {
		if (child >= tree->size)
			break;
		tree->nodes[child].pushed = true;
		concds_push(lane, child);
	}
	node->done = true;
}

static int body(struct concds_lane *lane, const u64 *items, unsigned int count,
		void *arg)
{
	struct tree *tree = arg;

	expect(!tree->busy[lane->id]);
	tree->busy[lane->id] = true;
	for (unsigned int i = 0; i < count; i++)
		visit(lane, tree, items[i]);
	tree->busy[lane->id] = false;
	return 0;
}

void trial_worklist(const struct promise *promise, unsigned int size)
{
	struct tree *tree = kzalloc(struct_size(tree, nodes, size), GFP_KERNEL);
	const u64 root = 0;
	struct concds_worklist list = {
		.fn = body,
		.arg = tree,
		.seeds = &root,
		.nr_seeds = 1,
		.batch = 1 + size / 100,
		.idempotent = promise->repeats != EXACTLY_ONCE,
		.kind = promise->kind,
	};

	expect(tree);
	tree->size = size;
	tree->repeats = list.idempotent;
	tree->nodes[root].pushed = true;
	expect(!concds_worklist_run(&list));

	expect(list.pushed == size && list.handled >= size);
	for (unsigned int i = 0; i < size; i++) {
		expect(tree->nodes[i].done);
		list.handled -= tree->nodes[i].visits;
	}
	expect(!list.handled);
	kfree(tree);
}
