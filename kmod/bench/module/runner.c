// SPDX-License-Identifier: GPL-2.0-only
#include <linux/cpumask.h>
#include <linux/err.h>
#include <linux/smp.h>

#include "bench/module/runner.h"
#include "compat/workqueue.h"

/* A queue of our own, so that one flush waits for all items and no others. */
static int open_queue(struct runner *runner, const struct bench_sample *sample)
{
	bool unbound = runner->place == ON_UNBOUND;
	unsigned int flags = unbound ? WQ_UNBOUND : WQ_PERCPU;
	unsigned int our_flags = unbound ? CONCDS_WQ_UNBOUND : 0;
	int max_active = 0;

	/*
	 * A module cannot confine an unbound queue to some CPUs, so limit its
	 * threads. Nor should a flood of busy items get a thread for each.
	 */
	if (unbound && (sample->variant & FLOODED ||
			sample->threads < concds_pool_workers(NULL)))
		max_active = min_t(int, sample->threads, WQ_MAX_ACTIVE);
	if (sample->variant & PORTED)
		runner->ported = concds_alloc_workqueue("concds_bench",
							our_flags, max_active);
	else
		runner->queue = alloc_workqueue("concds_bench", flags,
						max_active);
	return runner->queue || runner->ported ? 0 : -ENOMEM;
}

int runner_open(struct runner *runner, const struct bench_sample *sample)
{
	int err;

	*runner = (struct runner){
		.place = sample->variant & PLACE_MASK,
		.last_cpu = raw_smp_processor_id(),
	};
	if (!zalloc_cpumask_var(&runner->cpus, GFP_KERNEL))
		return -ENOMEM;
	bench_cpus(runner->cpus, sample->threads);
	if (runner->place == ON_POOL) {
		runner->pool = bench_pool(sample->threads);
		err = PTR_ERR_OR_ZERO(runner->pool);
	} else {
		err = open_queue(runner, sample);
	}
	if (err)
		free_cpumask_var(runner->cpus);
	return err;
}

void runner_close(struct runner *runner)
{
	if (runner->queue)
		destroy_workqueue(runner->queue);
	else if (runner->ported)
		concds_destroy_workqueue(runner->ported);
	else
		runner_wait_all(runner);
	concds_pool_destroy(runner->pool);
	free_cpumask_var(runner->cpus);
}

static __always_inline void run_item(struct bench_item *item)
{
	item->runs++;
	if (item->fn)
		item->fn(item);
}

static void run_ours(struct concds_work *work)
{
	run_item(container_of(work, struct bench_item, ours));
}

static void run_theirs(struct work_struct *work)
{
	run_item(container_of(work, struct bench_item, theirs));
}

static void run_ported(struct concds_work_struct *work)
{
	run_item(container_of(work, struct bench_item, ported));
}

void runner_prepare(struct runner *runner, struct bench_item *item,
		    void (*fn)(struct bench_item *item))
{
	if (runner->queue)
		INIT_WORK(&item->theirs, run_theirs);
	else if (runner->ported)
		CONCDS_INIT_WORK(&item->ported, run_ported);
	else
		concds_work_init(&item->ours, run_ours, &runner->group);
	item->fn = fn;
	item->runs = 0;
}

/* The next of the CPUs that the pool has, so that both sides have the same. */
static int cpu_after(const struct cpumask *cpus, int cpu)
{
	unsigned int next = cpumask_next_and(cpu, cpus, cpu_online_mask);

	if (next >= nr_cpu_ids)
		next = cpumask_first_and(cpus, cpu_online_mask);
	return next < nr_cpu_ids ? next : cpu;
}

/* Only a per-CPU workqueue heeds @place. */
void runner_submit_at(struct runner *runner, struct bench_item *item,
		      enum bench_variant place)
{
	int cpu = WORK_CPU_UNBOUND;

	if (runner->place == ON_POOL) {
		concds_submit(runner->pool, &item->ours);
		return;
	}
	if (place == ON_NEXT_CPU) {
		cpu = cpu_after(runner->cpus, raw_smp_processor_id());
	} else if (place == ON_EACH_CPU && runner->place != ON_UNBOUND) {
		cpu = cpu_after(runner->cpus, runner->last_cpu);
		runner->last_cpu = cpu;
	}
	if (runner->ported)
		concds_queue_work_on(cpu, runner->ported, &item->ported);
	else
		queue_work_on(cpu, runner->queue, &item->theirs);
}

void runner_wait(struct runner *runner, struct bench_item *item)
{
	if (runner->queue)
		flush_work(&item->theirs);
	else if (runner->ported)
		concds_flush_work(&item->ported);
	else
		concds_wait(runner->pool, &item->ours);
}

void runner_wait_all(struct runner *runner)
{
	if (runner->queue)
		flush_workqueue(runner->queue);
	else if (runner->ported)
		concds_flush_workqueue(runner->ported);
	else
		concds_wait_group(runner->pool, &runner->group);
}
