// SPDX-License-Identifier: GPL-2.0-only
#include <linux/cpumask.h>
#include <linux/smp.h>

#include "bench/module/runner.h"

/* A queue of our own, so that one flush waits for all items and no others. */
int runner_open(struct runner *runner, unsigned int variant)
{
	enum bench_variant place = variant & PLACE_MASK;
	/* A flood of CPU-bound items should not get a thread for each. */
	int max_active = place == ON_UNBOUND && (variant & FLOODED) ?
		min_t(int, concds_pool_workers(NULL), WQ_MAX_ACTIVE) : 0;

	*runner = (struct runner){
		.place = place,
		.last_cpu = raw_smp_processor_id(),
	};
	if (place == ON_POOL)
		return 0;
	runner->queue = alloc_workqueue("concds_bench",
					place == ON_UNBOUND ? WQ_UNBOUND : 0,
					max_active);
	return runner->queue ? 0 : -ENOMEM;
}

void runner_close(struct runner *runner)
{
	if (runner->queue)
		destroy_workqueue(runner->queue);
	else
		runner_wait_all(runner);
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

void runner_prepare(struct runner *runner, struct bench_item *item,
		    void (*fn)(struct bench_item *item))
{
	if (runner->queue)
		INIT_WORK(&item->theirs, run_theirs);
	else
		concds_work_init(&item->ours, run_ours, &runner->group);
	item->fn = fn;
	item->runs = 0;
}

/* The next of the CPUs that the pool has, so that both sides have the same. */
static int cpu_after(int cpu)
{
	const struct cpumask *cpus = concds_pool_cpus(NULL);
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

	if (!runner->queue) {
		concds_submit(NULL, &item->ours);
		return;
	}
	if (place == ON_NEXT_CPU) {
		cpu = cpu_after(raw_smp_processor_id());
	} else if (place == ON_EACH_CPU && runner->place != ON_UNBOUND) {
		cpu = cpu_after(runner->last_cpu);
		runner->last_cpu = cpu;
	}
	queue_work_on(cpu, runner->queue, &item->theirs);
}

void runner_wait(struct runner *runner, struct bench_item *item)
{
	if (runner->queue)
		flush_work(&item->theirs);
	else
		concds_wait(NULL, &item->ours);
}

void runner_wait_all(struct runner *runner)
{
	if (runner->queue)
		flush_workqueue(runner->queue);
	else
		concds_wait_group(NULL, &runner->group);
}
