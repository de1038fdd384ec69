/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The benchmarks that build both into concds_bench.ko and natively. See
 * uapi/concds_bench.h for a case. Only one sample is taken at a time.
 *
 * Any user of the device can ask for a sample, so in the kernel it takes about
 * a second at most, calls cond_resched() if it is long, and holds no more than
 * a few hundred megabytes.
 */
#ifndef _CONCDS_BENCH_H
#define _CONCDS_BENCH_H

#include <concds/pool.h>
#include <uapi/concds_bench.h>

/* Each list ends at a case with no name. */
extern const struct bench_case bench_deque_cases[], bench_zero_cost_cases[];
extern const struct bench_case bench_fork_cases[], bench_loop_cases[];
extern const struct bench_case bench_set_cases[], bench_universal_cases[];

#define BENCH_PORTABLE_CASES						\
	bench_deque_cases, bench_fork_cases, bench_loop_cases,		\
	bench_set_cases, bench_universal_cases, bench_zero_cost_cases

/* pools.c */
void bench_cpus(struct cpumask *cpus, unsigned int count);
struct concds_pool *bench_pool(unsigned int workers);
s64 bench_on_one_worker(bench_fn *fn, struct bench_sample *sample);
s64 bench_in_worker(unsigned int workers,
		    s64 (*fn)(struct concds_pool *pool, void *arg), void *arg);

/* zero_cost.c: put @count items and remove them again, on a new deque */
struct zero_cost {
	const char *kind;
	bool steal;
	unsigned int warm_ups;	/* passes before the one that is timed */
	unsigned long count;
	size_t initial_size;
};

s64 bench_zero_cost(const struct zero_cost *test);

/* deque.c: how many items the cases on one thread move */
extern const struct bench_point bench_deque_points[];

/* lock.c: returns picoseconds, or a negative errno */
s64 bench_lock(const struct lock_request *request);

#endif /* _CONCDS_BENCH_H */
