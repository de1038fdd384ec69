/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _CONCDS_BENCH_CASES_H
#define _CONCDS_BENCH_CASES_H

#include "bench/bench.h"
#include <uapi/concds_bench.h>

/*
 * A trial as in bench.h, or one that has variants and the variant to run. Any
 * user of the device can ask for it, so it takes a second or so at most, calls
 * cond_resched() if it is long, and holds tens of megabytes at most.
 */
struct kernel_contender {
	const char *name;
	s64 (*trial)(unsigned long point);
	s64 (*varied)(unsigned long point, unsigned int variant);
	unsigned int variant;
};

/**
 * struct kernel_case - a comparison; its lists end at the first zero
 * @name: GROUP.CASE
 * @contenders: the subject, and then its baselines
 * @point_name: what a point is
 * @points: for the trials; the case's ratio is that at its worst point
 * @threads: the CPUs that it needs and uses, or 0 for all of the system pool's
 * @floor: in hundredths, the ratio that it must reach, if any
 * @goal: likewise, the one that it aims for
 */
struct kernel_case {
	const char *name;
	struct kernel_contender contenders[BENCH_CONTENDERS];
	const char *point_name;
	unsigned long points[BENCH_POINTS];
	unsigned int threads;
	unsigned int floor;
	unsigned int goal;
};

/* NULL after the last. */
const struct kernel_case *bench_case_at(unsigned int index);

/* The variants of bulk.c and latency.c: a place for items, and some flags. */
enum bench_variant {
	ON_POOL,	/* the system pool */
	ON_UNBOUND,	/* an unbound workqueue */
	ON_THIS_CPU,	/* a per-CPU workqueue */
	ON_NEXT_CPU,
	ON_EACH_CPU,	/* in turn */
	PLACE_MASK = 0xf,

	BATCHED = 0x10,		/* use concds_submit_many() */
	BY_COMPLETION = 0x20,	/* wait for a completion, not for the item */
	FLOODED = 0x40,		/* another client keeps the place busy */
	PLAIN_LOOP = 0x80,	/* call the body, not concds_for() */
	NO_PAUSE = 0x100,	/* one sample straight after another */
};

/* bulk.c */
s64 bench_submit(unsigned long count, unsigned int variant);
s64 bench_skewed_loop(unsigned long size, unsigned int variant);

/* latency.c */
s64 bench_round_trip(unsigned long percentile, unsigned int variant);
s64 bench_time_to_start(unsigned long percentile, unsigned int variant);
s64 bench_tiny_loop(unsigned long percentile, unsigned int variant);

/* ring.c */
s64 bench_ptr_ring(unsigned long count);

#endif /* _CONCDS_BENCH_CASES_H */
