// SPDX-License-Identifier: GPL-2.0-only
#include <linux/cpumask.h>
#include <linux/hash.h>
#include <linux/log2.h>
#include <linux/minmax.h>
#include <linux/sched.h>
#include <linux/slab.h>

#include "queue/partials.h"

static noinline int take_or_mark(const struct concds_queue_kind *kind,
				 void *partial, u64 *items, unsigned int max,
				 unsigned long *mark)
{
	int count = 0;

	while (!count && !kind->drained(partial, mark))
		count = kind->dequeue(partial, items, max);
	return count;
}

/*
 * Try each partial once, from *@at on, for items at positions below @limit.
 * Return how many the first that had any gave, and leave *@at there.
 *
 * With none, *@marks is the sum of their marks. No mark ever falls, so if the
 * next pass gets the same sum, no partial had such an item in between. The
 * listing saves each tail instead, which would take 8 KiB of stack.
 */
int spread_pass(struct spread *spread, unsigned int *at, u64 *items,
		unsigned int max, unsigned long limit, unsigned long *marks)
{
	unsigned long mark;
	unsigned int i;
	int count;

	*marks = 0;
	for (i = 0; i < spread->count; i++) {
		void *partial = spread_partial(spread, *at);

		if (spread->kind)
			count = take_or_mark(spread->kind, partial, items, max,
					     &mark);
		else
			count = strand_take(partial, items, max, limit, &mark);
		if (count)
			return count;
		*marks += min(mark, limit);
		*at = spread_next(spread, *at);
	}
	return 0;
}

bool spread_empty(void *state)
{
	struct spread *spread = state;
	unsigned int i;

	for (i = 0; i < spread->count; i++) {
		void *partial = spread_partial(spread, i);

		if (spread->kind ? !spread->kind->empty(partial) :
				   !strand_empty(partial))
			return false;
	}
	return true;
}

void spread_destroy(void *state)
{
	struct spread *spread = state;
	unsigned int i;

	for (i = 0; i < spread->count; i++) {
		if (spread->kind)
			spread->kind->destroy(spread_partial(spread, i));
		else
			strand_destroy(spread_partial(spread, i));
	}
	kvfree(spread->partials);
	free_percpu(spread->seats);
}

static int add_partial(struct spread *spread,
		       const struct concds_queue_config *config)
{
	void *partial = spread_partial(spread, spread->count);
	int err;

	if (spread->kind)
		err = spread->kind->init(partial, config);
	else
		err = strand_init(partial, config);
	if (!err)
		spread->count++;
	cond_resched();
	return err;
}

/* @spread is zeroed, and @config has a group. */
int spread_init(struct spread *spread, const struct concds_queue_kind *kind,
		const struct concds_queue_config *config)
{
	unsigned int count = config->attr.partials, cpus = num_online_cpus();
	unsigned int cpu;
	int err;

	if (!count)
		count = min_t(unsigned int, 2 * cpus,
			      CONCDS_QUEUE_MAX_PARTIALS);
	chain_group_expect(config->group, config->budget, count);
	spread->kind = kind;
	spread->stride =
		L1_CACHE_ALIGN(kind ? kind->size : sizeof(struct strand));
	spread->stickiness = config->attr.stickiness ?: 1;
	spread->homes = min(cpus, count);
	spread->share = count / spread->homes;

	spread->partials = concds_budget_zalloc_fixed(config->budget,
			count * spread->stride, NUMA_NO_NODE);
	spread->seats = concds_budget_alloc_percpu(config->budget,
			sizeof(struct seat), __alignof__(struct seat));
	err = spread->partials && spread->seats ? 0 : -ENOMEM;
	while (!err && spread->count < count)
		err = add_partial(spread, config);
	if (err) {
		spread_destroy(spread);
		return err;
	}
	for_each_possible_cpu(cpu)
		WRITE_ONCE(per_cpu_ptr(spread->seats, cpu)->random,
			   cpu * GOLDEN_RATIO_64);
	return 0;
}
