// SPDX-License-Identifier: GPL-2.0-only
/*
 * The group "loop": concds_for(), and the same recursion with a grain that is
 * set by hand.
 */
#include <linux/err.h>
#include <linux/sched.h>
#include <linux/string.h>

#include <concds/loop.h>

#include "bench/bench.h"
#include "bench/loops.h"

/* An inner loop gets the grain that suits its body when that runs flat. */
#define INNER_GRAIN	8192
/* The sweep leaves out a grain that makes more pieces of a flat loop. */
#define MAX_PIECES	16384

static struct concds_pool *loop_pool;
/* By depth. */
static struct concds_estimator estimators[2];
static unsigned long grains[2];

static s64 time_loop(struct bench_sample *sample, bench_for parallel_for)
{
	s64 time;

	loop_pool = bench_pool(sample->threads);
	if (IS_ERR(loop_pool))
		return PTR_ERR(loop_pool);
	memset(estimators, 0, sizeof(estimators));
	time = bench_loop(parallel_for, sample->point);
	concds_pool_destroy(loop_pool);
	return time;
}

static void for_automatic(bench_body body, void *arg, unsigned long size,
			  unsigned int depth)
{
	struct concds_loop loop = {
		.fn = body,
		.arg = arg,
		.size = size,
		.pool = loop_pool,
		.estimator = &estimators[depth],
	};

	concds_for(&loop);
}

s64 bench_loop_automatic(struct bench_sample *sample)
{
	return time_loop(sample, for_automatic);
}

static void for_first_call(bench_body body, void *arg, unsigned long size,
			   unsigned int depth)
{
	memset(&estimators[depth], 0, sizeof(*estimators));
	for_automatic(body, arg, size, depth);
}

static s64 first_call(struct bench_sample *sample)
{
	return time_loop(sample, for_first_call);
}

struct fixed_range {
	bench_body body;
	void *arg;
	unsigned long start;
	unsigned long end;
	unsigned long grain;
};

static long halve(struct concds_worker *worker, unsigned long arg)
{
	struct fixed_range *lower = (struct fixed_range *)arg;
	struct fixed_range upper = *lower;
	struct concds_task task;

	if (lower->end - lower->start <= lower->grain)
		return lower->body(lower->start, lower->end, lower->arg);
	upper.start += (lower->end - lower->start) / 2;
	task = concds_fork(worker, halve, (unsigned long)&upper);
	lower->end = upper.start;
	halve(worker, arg);
	return concds_join(worker, task);
}

static void for_fixed(bench_body body, void *arg, unsigned long size,
		      unsigned int depth)
{
	if (size <= grains[depth]) {
		body(0, size, arg);
	} else {
		struct fixed_range all = { body, arg, 0, size, grains[depth] };

		concds_run(loop_pool, halve, (unsigned long)&all);
	}
}

/* The variant is the grain. */
static s64 fixed_grain(struct bench_sample *sample)
{
	unsigned long size = sample->point / 10, grain = sample->variant;

	/* The grain before this one already left the loop whole. */
	if (grain / 4 >= size)
		return -EOPNOTSUPP;
	if (sample->point % 10 <= BENCH_SKEWED && size / grain > MAX_PIECES)
		return -EOPNOTSUPP;
	grains[0] = grain;
	grains[1] = INNER_GRAIN;
	return time_loop(sample, for_fixed);
}

static void for_by_hand(bench_body body, void *arg, unsigned long size,
			unsigned int depth)
{
	grains[0] = bench_loop_is_long ? 1 : size;
	for_fixed(body, arg, size, depth);
}

static s64 by_hand(struct bench_sample *sample)
{
	return time_loop(sample, for_by_hand);
}

/* The loop is too short to divide, so the pool's size does not matter. */
static s64 tiny_loop(struct bench_sample *sample)
{
	return bench_tiny_loop(sample->point, sample->variant);
}

#define GRAIN(grain) { "grain " #grain, BENCH_BASELINE, fixed_grain, grain }

static const struct bench_contender against_grains[] = {
	{ "concds", BENCH_SUBJECT, bench_loop_automatic },
	GRAIN(4), GRAIN(16), GRAIN(64), GRAIN(256), GRAIN(1024), GRAIN(4096),
	GRAIN(16384), GRAIN(65536),
	{}
};

#define AT(size, shape, label) \
	{ BENCH_LOOP_POINT(size, BENCH_##shape), #size " " label }
#define EVERY_SIZE(shape, label)					\
	AT(100, shape, label), AT(1000, shape, label),			\
	AT(10000, shape, label), AT(100000, shape, label),		\
	AT(1000000, shape, label), AT(10000000, shape, label)
#define FLAT EVERY_SIZE(EVEN, "even"), EVERY_SIZE(SKEWED, "skewed")

const struct bench_point bench_flat_loops[] = { FLAT, {} };

const struct bench_case bench_loop_cases[] = {
	{
		.name = "loop.tiny",
		.contenders = (const struct bench_contender[]){
			{ "concds", BENCH_SUBJECT, tiny_loop },
			{ "plain loop", BENCH_BASELINE, tiny_loop, true },
			{}
		},
		.points = BENCH_POINTS({ 100 }),
		.point_name = "items",
		.flags = BENCH_LONG,
		.floor = 95, .goal = 100,
	}, {
		.name = "loop.vs_tuned",
		.contenders = against_grains,
		.points = BENCH_POINTS(FLAT, EVERY_SIZE(NESTED, "nested"),
				       AT(10000, HEAVY, "heavy")),
		.flags = BENCH_LONG | BENCH_WARM,
		.floor = 94, .goal = 100,
	}, {
		.name = "loop.cold",
		.contenders = (const struct bench_contender[]){
			{ "first call", BENCH_SUBJECT, first_call },
			{ "later call", BENCH_BASELINE, bench_loop_automatic },
			{}
		},
		.points = BENCH_POINTS(AT(1000000, EVEN, "even")),
		.flags = BENCH_LONG | BENCH_WARM,
		.floor = 90, .goal = 99,
	}, {
		.name = "loop.mixed",
		.contenders = (const struct bench_contender[]){
			{ "concds", BENCH_SUBJECT, bench_loop_automatic },
			{ "by hand", BENCH_BASELINE, by_hand },
			{}
		},
		.points = BENCH_POINTS(AT(1000, MIXED, "mixed")),
		.flags = BENCH_LONG | BENCH_WARM,
		.floor = 85, .goal = 99,
	}, {
		.name = "loop.bfs_vs_tuned",
		.contenders = against_grains,
		.points = BENCH_POINTS(AT(1000000, GRID_FLAT, "grid"),
				       AT(1000000, GRID_NESTED, "grid nested"),
				       AT(1000000, HUBS_FLAT, "hubs"),
				       AT(1000000, HUBS_NESTED, "hubs nested")),
		.flags = BENCH_LONG,
	},
	{}
};
