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
int partials_pass(struct partials *partials, unsigned int *at, u64 *items,
		  unsigned int max, unsigned long limit, unsigned long *marks)
{
	unsigned long mark;
	unsigned int i;
	int count;

	*marks = 0;
	for (i = 0; i < partials->count; i++) {
		void *partial = partials_at(partials, *at);

		if (partials->kind)
			count = take_or_mark(partials->kind, partial, items,
					     max, &mark);
		else
			count = plain_array_take(partial, items, max, limit,
						 &mark);
		if (count)
			return count;
		*marks += min(mark, limit);
		*at = partials_next(partials, *at);
	}
	return 0;
}

bool partials_empty(void *state)
{
	struct partials *partials = state;
	unsigned int i;

	for (i = 0; i < partials->count; i++) {
		void *partial = partials_at(partials, i);

		if (partials->kind ? !partials->kind->empty(partial) :
				     !plain_array_empty(partial))
			return false;
	}
	return true;
}

void partials_destroy(void *state)
{
	struct partials *partials = state;
	unsigned int i;

	for (i = 0; i < partials->count; i++) {
		if (partials->kind)
			partials->kind->destroy(partials_at(partials, i));
		else
			plain_array_destroy(partials_at(partials, i));
	}
	kvfree(partials->queues);
	free_percpu(partials->picks);
}

static int add_partial(struct partials *partials,
		       const struct concds_queue_config *config)
{
	void *partial = partials_at(partials, partials->count);
	int err;

	if (partials->kind)
		err = partials->kind->init(partial, config);
	else
		err = plain_array_init(partial, config);
	if (!err)
		partials->count++;
	cond_resched();
	return err;
}

/* @partials is zeroed, and @config has a group. */
int partials_init(struct partials *partials,
		  const struct concds_queue_kind *kind,
		  const struct concds_queue_config *config)
{
	unsigned int count = config->attr.partials, cpus = num_online_cpus();
	unsigned int cpu;
	int err;

	if (!count)
		count = min_t(unsigned int, 2 * cpus,
			      CONCDS_QUEUE_MAX_PARTIALS);
	chain_group_expect(config->group, config->budget, count);
	partials->kind = kind;
	partials->stride =
		L1_CACHE_ALIGN(kind ? kind->size : sizeof(struct plain_array));
	partials->stickiness = config->attr.stickiness ?: 1;
	partials->homes = min(cpus, count);
	partials->share = count / partials->homes;

	partials->queues = concds_budget_zalloc_fixed(config->budget,
						      count * partials->stride,
						      NUMA_NO_NODE);
	partials->picks =
		concds_budget_alloc_percpu(config->budget,
					   sizeof(struct cpu_picks),
					   __alignof__(struct cpu_picks));
	err = partials->queues && partials->picks ? 0 : -ENOMEM;
	while (!err && partials->count < count)
		err = add_partial(partials, config);
	if (err) {
		partials_destroy(partials);
		return err;
	}
	for_each_possible_cpu(cpu)
		WRITE_ONCE(per_cpu_ptr(partials->picks, cpu)->random,
			   cpu * GOLDEN_RATIO_64);
	return 0;
}
