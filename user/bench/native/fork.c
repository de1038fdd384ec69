// SPDX-License-Identifier: GPL-2.0-only
#include "cases.h"
#include "../peers/peers.h"

#define N 38

const struct bench_case fork_cases[] = {
	{
		.name = "fork.vs_call",
		.threads = 1,
		.subject = { "concds", bench_fib_one_worker },
		.baselines = { { "plain calls", bench_fib_calls } },
		.points = { N },
		.floor = 0.75,
		.goal = 0.98,
	}, {
		.name = "fork.vs_tbb",
		.threads = 2,
		.subject = { "concds", bench_fib_two_workers },
		.baselines = { { "oneTBB", tbb_fib_two_threads } },
		.points = { N },
		.floor = 25,
		.goal = 75,
	}, {
		.name = "fork.scale",
		.threads = 2,
		.subject = { "two workers", bench_fib_two_workers },
		.baselines = { { "one worker", bench_fib_either_worker } },
		.points = { N },
		.floor = 1.8,
		.goal = 1.98,
	},
	{}
};
