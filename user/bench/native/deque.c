// SPDX-License-Identifier: GPL-2.0-only
#include "cases.h"
#include "../peers/peers.h"

#define ITEMS 10000000

const struct bench_case deque_cases[] = {
	{
		.name = "deque.put_take",
		.threads = 1,
		.subject = { "wmult", bench_wmult_put_take },
		.baselines = {
			{ "xenium fixed", xenium_fixed_push_pop },
			{ "xenium growing", xenium_growing_push_pop },
			{ "chase-lev", bench_chase_lev_put_take },
		},
		.points = { ITEMS },
		.floor = 2,
		.goal = 3,
	}, {
		.name = "deque.put_steal",
		.threads = 1,
		.subject = { "wmult", bench_wmult_put_steal },
		.baselines = {
			{ "xenium fixed", xenium_fixed_push_steal },
			{ "xenium growing", xenium_growing_push_steal },
			{ "chase-lev", bench_chase_lev_put_steal },
		},
		.points = { ITEMS },
		.floor = 3,
		.goal = 5.5,
	}, {
		.name = "deque.split",
		.threads = 1,
		.subject = { "split", bench_split_push_pop },
		.baselines = {
			{ "xenium fixed", xenium_fixed_push_pop },
			{ "xenium growing", xenium_growing_push_pop },
			{ "chase-lev", bench_chase_lev_put_take },
		},
		.points = { ITEMS },
		.floor = 2.5,
		.goal = 5,
	},
	{}
};
