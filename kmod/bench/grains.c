// SPDX-License-Identifier: GPL-2.0-only
/* concds_for(), and the same recursion with a grain that is set by hand. */
#include <linux/string.h>

#include <concds/loop.h>

#include "bench/loops.h"

/* By depth. Every trial starts with nothing learnt. */
static struct concds_estimator estimators[2];
static unsigned long grains[2];

static void for_automatic(bench_body body, void *arg, unsigned long size,
			  unsigned int depth)
{
	struct concds_loop loop = {
		.fn = body,
		.arg = arg,
		.size = size,
		.estimator = &estimators[depth],
	};

	concds_for(&loop);
}

s64 bench_loop_automatic(unsigned long point)
{
	memset(estimators, 0, sizeof(estimators));
	return bench_loop(for_automatic, point);
}

struct range {
	bench_body body;
	void *arg;
	unsigned long start;
	unsigned long end;
	unsigned long grain;
};

static long halve(struct concds_worker *worker, unsigned long arg)
{
	struct range *lower = (struct range *)arg;
	struct range upper = *lower;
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
		struct range all = { body, arg, 0, size, grains[depth] };

		concds_run(NULL, halve, (unsigned long)&all);
	}
}

s64 bench_loop_fixed(unsigned long point, unsigned long outer,
		     unsigned long inner)
{
	grains[0] = outer;
	grains[1] = inner;
	return bench_loop(for_fixed, point);
}
