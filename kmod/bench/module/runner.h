/* SPDX-License-Identifier: GPL-2.0-only */
/* Items for the pool or for a workqueue, so that both get the same trial. */
#ifndef _CONCDS_BENCH_RUNNER_H
#define _CONCDS_BENCH_RUNNER_H

#include <linux/workqueue.h>

#include <concds/work.h>

#include "bench/module/cases.h"

struct runner {
	enum bench_variant place;
	struct workqueue_struct *queue;
	int last_cpu;
	struct concds_group group ____cacheline_aligned;
};

/* With no @fn the item is empty: it only counts its runs. */
struct bench_item {
	union {
		struct concds_work ours;
		struct work_struct theirs;
	};
	void (*fn)(struct bench_item *item);
	unsigned int runs;
};

int runner_open(struct runner *runner, unsigned int variant);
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
