// SPDX-License-Identifier: GPL-2.0-only
#include "bench/keys.h"
#include "cases.h"
#include "../peers/peers.h"
#include "searches.h"

#define PIGEONS		7
#define KEYS		10000000
#define SHAPED_KEYS	4000000

static s64 keys_random(unsigned long num)
{
	return bench_sort_keys(KEYS_RANDOM, num);
}

static s64 tbb_random(unsigned long num)
{
	return bench_sort(KEYS_RANDOM, num, tbb_sort_two_threads, 0);
}

static s64 keys_shaped(unsigned long shape)
{
	return bench_sort_keys(shape, SHAPED_KEYS);
}

static s64 tbb_shaped(unsigned long shape)
{
	return bench_sort(shape, SHAPED_KEYS, tbb_sort_two_threads, 0);
}

static s64 tbb_cmp(unsigned long num)
{
	return bench_sort(KEYS_RANDOM, num, tbb_sort_cmp_two_threads, 0);
}

static s64 guarded(unsigned long num)
{
	return bench_sort_cmp(num, 0);
}

#define DEFINE_CUTOFF(cutoff)                         \
	static s64 cutoff_##cutoff(unsigned long num) \
	{                                             \
		return bench_sort_cmp(num, cutoff);   \
	}
#define CUTOFF(cutoff) { "cut-off " #cutoff, cutoff_##cutoff }

DEFINE_CUTOFF(16)
DEFINE_CUTOFF(64)
DEFINE_CUTOFF(256)
DEFINE_CUTOFF(1024)
DEFINE_CUTOFF(4096)
DEFINE_CUTOFF(16384)
DEFINE_CUTOFF(65536)
DEFINE_CUTOFF(262144)

const struct bench_case jobs_cases[] = {
	{
		.name = "jobs.span_vs_chase_lev",
		.threads = 2,
		.subject = { "wmult", span_on_wmult },
		.baselines = { { "chase-lev", span_on_chase_lev } },
		.points = EVERY_GRAPH,
		.combine = GEOMETRIC_MEAN,
		.floor = 1.3,
		.goal = 2.5,
	}, {
		.name = "jobs.span_scale",
		.threads = 2,
		.subject = { "wmult", span_on_wmult },
		.baselines = {
			{ "stack", span_by_stack },
			{ "queue", span_by_queue },
			{ "tuned queue", span_by_tuned_queue },
			{ "batches", span_by_batches },
		},
		.points = EVERY_GRAPH,
		.combine = GEOMETRIC_MEAN,
		.floor = 1.3,
		.goal = 1.9,
	}, {
		.name = "jobs.bfs_scale",
		.threads = 2,
		.subject = { "levels", bfs_by_levels },
		.baselines = {
			{ "queue", bfs_by_queue },
			{ "tuned queue", bfs_by_tuned_queue },
			{ "batches", bfs_by_batches },
		},
		.points = EVERY_GRAPH,
		.combine = GEOMETRIC_MEAN,
		.floor = 1.2,
		.goal = 1.9,
	}, {
		.name = "jobs.span_linear",
		.threads = 2,
		.subject = { "10^7 vertices", span_tenfold },
		.baselines = { { "10^6 vertices", span_on_wmult } },
		.points = EVERY_TORUS,
	}, {
		.name = "jobs.bfs_linear",
		.threads = 2,
		.subject = { "10^7 vertices", bfs_tenfold },
		.baselines = { { "10^6 vertices", bfs_by_levels } },
		.points = EVERY_TORUS,
	}, {
		.name = "jobs.bfs_vs_unordered",
		.threads = 2,
		.subject = { "levels", bfs_by_levels },
		.baselines = { { "unordered", bfs_on_wmult } },
		.points = EVERY_GRAPH,
		.combine = GEOMETRIC_MEAN,
	}, {
		.name = "jobs.sat_scale",
		.threads = 2,
		.subject = { "two workers", sat_two_workers },
		.baselines = { { "one worker", sat_one_worker } },
		.points = { PIGEONS },
		.floor = 1.85,
		.goal = 1.99,
	}, {
		.name = "jobs.sort_vs_kernel",
		.threads = 2,
		.subject = { "concds", keys_random },
		.baselines = { { "sort()", bench_kernel_sort } },
		.points = { KEYS },
		.floor = 8,
		.goal = 40,
	}, {
		.name = "jobs.sort_vs_tbb",
		.threads = 2,
		.subject = { "concds", keys_random },
		.baselines = { { "oneTBB", tbb_random } },
		.points = { KEYS },
		.floor = 1.2,
		.goal = 4,
	}, {
		.name = "jobs.sort_shapes",
		.threads = 2,
		.subject = { "concds", keys_shaped },
		.baselines = { { "oneTBB", tbb_shaped } },
		.points = { KEYS_SORTED, KEYS_REVERSED, KEYS_EQUAL,
			    KEYS_FEW_DISTINCT, KEYS_SMALL_RANGE,
			    KEYS_ALMOST_SORTED, KEYS_ANY_LENGTH },
	}, {
		.name = "jobs.sort_cmp_vs_kernel",
		.threads = 2,
		.subject = { "concds", guarded },
		.baselines = { { "sort()", bench_kernel_sort } },
		.points = { KEYS / 10 },
	}, {
		.name = "jobs.sort_cmp_vs_tbb",
		.threads = 2,
		.subject = { "concds", guarded },
		.baselines = { { "oneTBB", tbb_cmp } },
		.points = { KEYS / 10 },
	}, {
		/* Aksenov's thesis, section 4.5.3. */
		.name = "jobs.sort_cmp_vs_tuned",
		.threads = 2,
		.subject = { "guarded", guarded },
		.baselines = { CUTOFF(16), CUTOFF(64), CUTOFF(256),
			       CUTOFF(1024), CUTOFF(4096), CUTOFF(16384),
			       CUTOFF(65536), CUTOFF(262144) },
		.points = { KEYS / 1000, KEYS / 100, KEYS / 10 },
	},
	{}
};
