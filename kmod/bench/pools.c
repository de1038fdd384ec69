// SPDX-License-Identifier: GPL-2.0-only
#include <linux/cpumask.h>
#include <linux/err.h>

#include "bench/bench.h"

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
