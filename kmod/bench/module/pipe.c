// SPDX-License-Identifier: GPL-2.0-only
/*
 * Items of a microsecond through an ordered pipeline, beside padata. Each side
 * has the same bound on items in flight, and its submitter is woken in the same
 * way: when half of them are done.
 */
#include <linux/hash.h>
#include <linux/padata.h>
#include <linux/slab.h>
#include <linux/timekeeping.h>
#include <linux/wait_bit.h>

#include <concds/pipeline.h>

#include "bench/module/cases.h"

#define IN_FLIGHT	512
#define TRIAL_STEPS	100000

struct pipe_item {
	union {
		struct concds_pipeline_item ours;
		struct padata_priv theirs;
	};
	struct pipe_run *run;
};

struct pipe_run {
	unsigned int steps;
	unsigned long count;
	struct pipe_item *items;
	/* Written by the serial stage. */
	unsigned long finished ____cacheline_aligned;
	bool misordered;
};

static noinline void compute(unsigned int steps)
{
	u64 state = 1;

	while (steps--) {
		state = (state ^ state >> 29) * GOLDEN_RATIO_64;
		barrier_data(state);
	}
}

/* Measured once, so that both sides do the same work. */
static unsigned int steps_in_microsecond(void)
{
	static unsigned int steps;
	u64 start, best = U64_MAX;
	unsigned int i;

	for (i = 0; i < 5 && !steps; i++) {
		start = ktime_get_ns();
		compute(TRIAL_STEPS);
		best = min(best, ktime_get_ns() - start);
	}
	steps = steps ?: div64_u64(TRIAL_STEPS * NSEC_PER_USEC, best ?: 1) + 1;
	return steps;
}

static unsigned long finish(struct pipe_item *item)
{
	struct pipe_run *run = item->run;
	unsigned long finished = READ_ONCE(run->finished);

	run->misordered |= item != &run->items[finished];
	WRITE_ONCE(run->finished, finished + 1);
	return finished + 1;
}

static int our_parallel(struct concds_pipeline_item *item, void *unused)
{
	compute(container_of(item, struct pipe_item, ours)->run->steps);
	return 0;
}

static void our_serial(struct concds_pipeline_item *item, int error,
		       void *unused)
{
	finish(container_of(item, struct pipe_item, ours));
}

static s64 time_ours(struct pipe_run *run, unsigned int threads)
{
	struct concds_pipeline_attr attr = {
		our_parallel, our_serial, .max_in_flight = IN_FLIGHT,
		.pool = bench_pool(threads),
	};
	struct concds_pipeline *pipeline;
	unsigned long i;
	s64 time;

	if (IS_ERR(attr.pool))
		return PTR_ERR(attr.pool);
	pipeline = concds_pipeline_create(&attr);
	time = PTR_ERR_OR_ZERO(pipeline);
	if (!time) {
		time = ktime_get_ns();
		for (i = 0; i < run->count; i++)
			if (concds_pipeline_submit_wait(pipeline,
							&run->items[i].ours))
				break;
		concds_pipeline_drain(pipeline);
		time = ktime_get_ns() - time;
	}
	concds_pipeline_destroy(pipeline);
	concds_pool_destroy(attr.pool);
	return time;
}

#ifdef CONFIG_PADATA
static void their_parallel(struct padata_priv *item)
{
	compute(container_of(item, struct pipe_item, theirs)->run->steps);
	padata_do_serial(item);
}

static void their_serial(struct padata_priv *theirs)
{
	struct pipe_item *item = container_of(theirs, struct pipe_item, theirs);
	struct pipe_run *run = item->run;
	unsigned long count = run->count, finished = finish(item);

	if (finished % (IN_FLIGHT / 2) && finished != count)
		return;
	/* Orders run->finished before the test for waiters. */
	smp_mb();
	wake_up_var(run);
}

/* It keeps the order only among items whose serial stage has the same CPU. */
static s64 feed_padata(struct pipe_run *run, struct padata_shell *shell)
{
	int err = 0, cpu = raw_smp_processor_id();
	s64 start = ktime_get_ns();
	unsigned long i;

	for (i = 0; i < run->count; i++) {
		struct padata_priv *item = &run->items[i].theirs;

		wait_var_event(run, i - READ_ONCE(run->finished) < IN_FLIGHT);
		item->parallel = their_parallel;
		item->serial = their_serial;
		err = padata_do_parallel(shell, item, &cpu);
		if (err)
			break;
	}
	while (err && READ_ONCE(run->finished) != i)
		schedule_timeout_idle(1);
	wait_var_event(run, READ_ONCE(run->finished) == i);
	return err ?: (s64)ktime_get_ns() - start;
}

static s64 time_padata(struct pipe_run *run, unsigned int threads)
{
	struct padata_instance *instance = padata_alloc("concds_bench");
	struct padata_shell *shell = NULL;
	s64 time = -ENOMEM;
	cpumask_var_t cpus;

	if (instance && zalloc_cpumask_var(&cpus, GFP_KERNEL)) {
		bench_cpus(cpus, threads);
		if (!padata_set_cpumask(instance, PADATA_CPU_PARALLEL, cpus))
			shell = padata_alloc_shell(instance);
		free_cpumask_var(cpus);
	}
	if (shell) {
		time = feed_padata(run, shell);
		flush_workqueue(instance->parallel_wq);
		flush_workqueue(instance->serial_wq);
		padata_free_shell(shell);
	}
	if (instance)
		padata_free(instance);
	return time;
}
#else
static s64 time_padata(struct pipe_run *run, unsigned int threads)
{
	return -EOPNOTSUPP;
}
#endif

/* The variant is whether it is padata. */
static s64 time_pipe(struct bench_sample *sample)
{
	struct pipe_run run = { steps_in_microsecond(), sample->point };
	unsigned long i;
	s64 time;

	run.items = kvcalloc(run.count, sizeof(*run.items), GFP_KERNEL);
	if (!run.items)
		return -ENOMEM;
	for (i = 0; i < run.count; i++)
		run.items[i].run = &run;
	time = sample->variant ? time_padata(&run, sample->threads) :
				 time_ours(&run, sample->threads);
	kvfree(run.items);
	if (time >= 0 && (run.misordered || run.finished != run.count))
		return -EILSEQ;
	return time;
}

const struct bench_case bench_pipe_cases[] = {
	{
		.name = "guest.pipe",
		.contenders = (const struct bench_contender[]){
			{ "concds", BENCH_SUBJECT, time_pipe },
			{ "padata", BENCH_BASELINE, time_pipe, true },
			{}
		},
		.points = BENCH_POINTS({ 100000 }),
		.point_name = "items",
		.floor = 150, .goal = 400,
	},
	{}
};
