// SPDX-License-Identifier: GPL-2.0-only
#include "cases.h"
#include "guarded.h"

#define TREE(title)						\
	.name = title,						\
	.threads = 2,						\
	.subject = { "tree", bench_search_tree },		\
	.baselines = {						\
		{ "spinlock rbtree", bench_spinlock_rbtree },	\
		{ "rwlock rbtree", bench_rwlock_rbtree },	\
	}
#define EACH_SIZE(updates)                                      \
	{                                                       \
		SET_POINT(15, updates), SET_POINT(19, updates), \
			SET_POINT(21, updates)                  \
	}

const struct bench_case set_cases[] = {
	{
		TREE("set.tree"),
		.points = { SET_POINT(19, 20) },
		.floor = 1.5,
		.goal = 2.5,
	},
	{ TREE("set.tree_0"), .points = EACH_SIZE(0) },
	{ TREE("set.tree_20"), .points = EACH_SIZE(20) },
	{ TREE("set.tree_100"), .points = EACH_SIZE(100) },
	{
		.name = "set.read_combining",
		.threads = 2,
		.subject = { "concds", bench_combined },
		.baselines = {
			{ "spinning mutex", bench_spinning_mutex },
			{ "sleeping mutex", bench_sleeping_mutex },
		},
		.points = { POINT(ONE_TREE, 2, 100), POINT(TEN_TREES, 2, 100) },
		.floor = 0.9,
		.goal = 1.8,
	}, {
		.name = "set.universal",
		.threads = 2,
		.subject = { "universal", bench_universal_counter },
		.baselines = { { "spinlock", bench_spinlock_counter } },
		.points = { 1000000 },
	},
	{}
};
