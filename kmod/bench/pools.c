// SPDX-License-Identifier: GPL-2.0-only
#include <linux/cpumask.h>
#include <linux/err.h>

#include <concds/work.h>

#include "bench/bench.h"

struct errand {
	struct concds_work work;
	struct concds_pool *pool;
	s64 (*fn)(struct concds_pool *pool, void *arg);
	void *arg;
	s64 result;
};

/* A private pool on the first @workers CPUs, or an ERR_PTR(). */
struct concds_pool *bench_pool(unsigned int workers)
{
	struct concds_pool_attr attr = { .name = "bench" };
	struct concds_pool *pool;
	cpumask_var_t cpus;
	unsigned int cpu;

	if (!zalloc_cpumask_var(&cpus, GFP_KERNEL))
		return ERR_PTR(-ENOMEM);
	for_each_cpu_and(cpu, concds_pool_cpus(NULL), cpu_online_mask)
		if (cpumask_weight(cpus) < workers)
			cpumask_set_cpu(cpu, cpus);
	attr.cpus = cpus;
	pool = cpumask_weight(cpus) == workers ? concds_pool_create(&attr) :
						 ERR_PTR(-ENODEV);
	free_cpumask_var(cpus);
	return pool;
}

static void run_errand(struct concds_work *work)
{
	struct errand *errand = container_of(work, struct errand, work);

	errand->result = errand->fn(errand->pool, errand->arg);
}

/* Run @fn in a worker of a new pool, or the caller would be one thread more. */
s64 bench_in_worker(unsigned int workers,
		    s64 (*fn)(struct concds_pool *pool, void *arg), void *arg)
{
	struct errand errand = {
		.work.fn = run_errand,
		.pool = bench_pool(workers),
		.fn = fn,
		.arg = arg,
	};

	if (IS_ERR(errand.pool))
		return PTR_ERR(errand.pool);
	concds_submit(errand.pool, &errand.work);
	concds_pool_destroy(errand.pool);
	return errand.result;
}
