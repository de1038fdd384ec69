// SPDX-License-Identifier: GPL-2.0-only
#include "bench/loops.h"
#include "cases.h"
#include "../peers/peers.h"

#define AT(size, shape) BENCH_LOOP_POINT(size, BENCH_##shape)

/* An inner loop gets the grain that suits its body when that runs flat. */
#define FIXED(outer)						\
	static s64 fixed_##outer(unsigned long point)		\
	{							\
		return bench_loop_fixed(point, outer, 8192);	\
	}

FIXED(4)
FIXED(16)
FIXED(64)
FIXED(256)
FIXED(1024)
FIXED(4096)
FIXED(16384)
FIXED(65536)

#define GRAIN(outer) { "grain " #outer, fixed_##outer }
#define SWEEP							\
	{							\
		GRAIN(4), GRAIN(16), GRAIN(64), GRAIN(256),	\
		GRAIN(1024), GRAIN(4096), GRAIN(16384), GRAIN(65536), \
	}

const struct bench_case loop_cases[] = {
	{
		.name = "loop.tiny",
		.threads = 2,
		.subject = { "concds", bench_tiny_for },
		.baselines = { { "plain loop", bench_tiny_plain } },
		.points = { 100 },
		.floor = 0.8,
		.goal = 0.97,
	}, {
		.name = "loop.vs_peers",
		.threads = 2,
		.subject = { "concds", bench_loop_automatic },
		.baselines = {
			{ "oneTBB", tbb_loop },
			{ "libgomp static", gomp_static_loop },
			{ "libgomp dynamic", gomp_dynamic_loop },
		},
		.points = {
			AT(100, EVEN), AT(100, SKEWED),
			AT(1000, EVEN), AT(1000, SKEWED),
			AT(10000, EVEN), AT(10000, SKEWED),
			AT(100000, EVEN), AT(100000, SKEWED),
			AT(1000000, EVEN), AT(1000000, SKEWED),
			AT(10000000, EVEN), AT(10000000, SKEWED),
		},
		.floor = 0.85,
		.goal = 1.1,
	}, {
		.name = "loop.vs_tuned",
		.threads = 2,
		.subject = { "concds", bench_loop_automatic },
		.baselines = SWEEP,
		.points = {
			AT(1000000, EVEN), AT(1000000, SKEWED),
			AT(10000, HEAVY), AT(1000000, NESTED),
		},
		.floor = 0.94,
		.goal = 1.0,
	}, {
		.name = "loop.bfs_vs_tuned",
		.threads = 2,
		.subject = { "concds", bench_loop_automatic },
		.baselines = SWEEP,
		.points = {
			AT(1000000, GRID_FLAT), AT(1000000, GRID_NESTED),
			AT(1000000, HUBS_FLAT), AT(1000000, HUBS_NESTED),
		},
	},
	{}
};
