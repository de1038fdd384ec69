/* SPDX-License-Identifier: GPL-2.0-only */
/* Items for the pool or for a workqueue, so that both get the same test. */
#ifndef _CONCDS_BENCH_RUNNER_H
#define _CONCDS_BENCH_RUNNER_H

#include <linux/workqueue.h>

#include <concds/work.h>
#include <concds/workqueue.h>

#include "bench/module/cases.h"

/* A contender's variant: where its items run, and some flags. */
enum bench_variant {
	ON_POOL,
	ON_UNBOUND,	/* an unbound workqueue */
	ON_THIS_CPU,	/* a per-CPU workqueue */
	ON_NEXT_CPU,
	ON_EACH_CPU,	/* in turn */
	PLACE_MASK = 0xf,

	BATCHED = 0x10,		/* use concds_submit_many() */
	BY_COMPLETION = 0x20,	/* wait for a completion, not for the item */
	FLOODED = 0x40,		/* another client keeps the place busy */
	PLAIN_LOOP = 0x80,	/* call the body, not concds_for() */
	NO_PAUSE = 0x100,	/* one operation straight after another */
	PORTED = 0x200,		/* the workqueue is one of concds */
	TIME_WAITS = 0x400,	/* note how long some items wait */
	CHUNKS_SHIFT = 16,	/* above this, a loop's chunks for each CPU */
};

struct runner {
	enum bench_variant place;
	struct concds_pool *pool;
	struct workqueue_struct *queue;
	struct concds_workqueue_struct *ported;
	cpumask_var_t cpus;
	int last_cpu;
	struct concds_group group ____cacheline_aligned;
};

/* With no @fn the item is empty: it only counts its runs. */
struct bench_item {
	union {
		struct concds_work ours;
		struct work_struct theirs;
		struct concds_work_struct ported;
	};
	void (*fn)(struct bench_item *item);
	unsigned int runs;
	u32 time;	/* when it was submitted, and then how long it waited */
};

int runner_open(struct runner *runner, const struct bench_sample *sample);
/* Waits for all items, also for those that they submit. */
void runner_close(struct runner *runner);

/* The item is not on the stack, where a work_struct needs special care. */
void runner_prepare(struct runner *runner, struct bench_item *item,
		    void (*fn)(struct bench_item *item));
void runner_submit_at(struct runner *runner, struct bench_item *item,
		      enum bench_variant place);
void runner_wait(struct runner *runner, struct bench_item *item);
void runner_wait_all(struct runner *runner);

static inline void runner_submit(struct runner *runner, struct bench_item *item)
{
	runner_submit_at(runner, item, runner->place);
}

#endif /* _CONCDS_BENCH_RUNNER_H */
