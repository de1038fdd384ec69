// SPDX-License-Identifier: GPL-2.0-only
/* Pools with a given number of workers. */
#include <linux/cpumask.h>
#include <linux/err.h>
#include <linux/math64.h>

#include <concds/work.h>

#include "bench/bench.h"

struct call {
	struct concds_work work;
	struct concds_pool *pool;
	s64 (*fn)(struct concds_pool *pool, void *arg);
	void *arg;
	s64 result;
};

static unsigned int skipped_cpus;

/* Add the first @count online CPUs of the system pool to the empty @cpus. */
void bench_cpus(struct cpumask *cpus, unsigned int count)
{
	unsigned int cpu, seen = 0;

	for_each_cpu_and(cpu, concds_pool_cpus(NULL), cpu_online_mask)
		if (seen++ >= skipped_cpus && cpumask_weight(cpus) < count)
			cpumask_set_cpu(cpu, cpus);
}

/*
 * A pool on the first @workers CPUs, for concds_pool_destroy() to free, or an
 * ERR_PTR(). On all CPUs it is the system pool, which is NULL.
 */
struct concds_pool *bench_pool(unsigned int workers)
{
	struct concds_pool_attr attr = { .name = "bench" };
	struct concds_pool *pool;
	cpumask_var_t cpus;

	if (workers == concds_pool_workers(NULL))
		return NULL;
	if (!zalloc_cpumask_var(&cpus, GFP_KERNEL))
		return ERR_PTR(-ENOMEM);
	bench_cpus(cpus, workers);
	attr.cpus = cpus;
	pool = cpumask_weight(cpus) == workers ? concds_pool_create(&attr) :
						 ERR_PTR(-ENODEV);
	free_cpumask_var(cpus);
	return pool;
}

/*
 * CPUs may differ in speed, as virtual ones do from moment to moment. So run
 * @fn with one worker on the first and on the last of the sample's CPUs, and
 * return the time at their mean speed.
 */
s64 bench_on_one_worker(bench_fn *fn, struct bench_sample *sample)
{
	struct bench_sample alone = *sample;
	s64 first, last;

	alone.threads = 1;
	first = fn(&alone);
	if (first <= 0)
		return first;
	skipped_cpus = sample->threads - 1;
	last = fn(&alone);
	skipped_cpus = 0;
	if (last <= 0)
		return last;
	return div64_u64(last << 16, first + last) * 2 * first >> 16;
}

static void run_call(struct concds_work *work)
{
	struct call *call = container_of(work, struct call, work);

	call->result = call->fn(call->pool, call->arg);
}

/* Run @fn in one of @workers, or the caller would be one thread more. */
s64 bench_in_worker(unsigned int workers,
		    s64 (*fn)(struct concds_pool *pool, void *arg), void *arg)
{
	struct call call = { .pool = bench_pool(workers),
			     .fn = fn,
			     .arg = arg };

	if (IS_ERR(call.pool))
		return PTR_ERR(call.pool);
	concds_work_init(&call.work, run_call, NULL);
	concds_submit(call.pool, &call.work);
	concds_wait(call.pool, &call.work);
	concds_pool_destroy(call.pool);
	return call.result;
}
