/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The loops that are timed. A sample is given a parallel-for, so that ours and
 * the peers' run the very same bodies, out of line for all.
 */
#ifndef _CONCDS_BENCH_LOOPS_H
#define _CONCDS_BENCH_LOOPS_H

#include <uapi/concds_bench.h>

typedef int (*bench_body)(unsigned long start, unsigned long end, void *arg);

/* Run @body over [0, @size). @depth is 1 for a loop inside another. */
typedef void (*bench_for)(bench_body body, void *arg, unsigned long size,
			  unsigned int depth);

enum bench_shape {
	/* About a nanosecond an item. */
	BENCH_EVEN,
	/* The last eighth of the items cost 16 times as much as the rest. */
	BENCH_SKEWED,
	/* About 100 nanoseconds an item. */
	BENCH_HEAVY,
	/* Rows of very different lengths, each an inner loop. */
	BENCH_NESTED,
	/* Every tenth call has items of 10 microseconds, the rest are even. */
	BENCH_MIXED,
	/*
	 * Level-by-level search of a square torus, with an inner loop or not.
	 */
	BENCH_GRID_FLAT,
	BENCH_GRID_NESTED,
	/* The same for a random graph with a few vertices of huge degree. */
	BENCH_HUBS_FLAT,
	BENCH_HUBS_NESTED,
};

/* A point is a size and a shape, in decimal: 10001 is 1000 skewed items. */
#define BENCH_LOOP_POINT(size, shape) (10UL * (size) + (shape))

/* Even and skewed loops of every size. */
extern const struct bench_point bench_flat_loops[];

/* Whether the next call of a BENCH_MIXED loop is the long one. */
extern bool bench_loop_is_long;

/* loops.c and search.c: time the loop that @point describes */
__s64 bench_loop(bench_for parallel_for, unsigned long point);
__s64 bench_search(bench_for parallel_for, unsigned long vertices,
		   enum bench_shape shape);
/* One short loop, over and over, with its body in the compiler's sight. */
__s64 bench_tiny_loop(unsigned long size, bool plain);

/* grains.c: concds_for(), once it has learnt the loop */
__s64 bench_loop_automatic(struct bench_sample *sample);

#endif /* _CONCDS_BENCH_LOOPS_H */
