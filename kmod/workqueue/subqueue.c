// SPDX-License-Identifier: GPL-2.0-only
/*
 * Dividing a workqueue into subqueues.
 *
 * One count of active items would be written by every CPU. So an unbound queue
 * shares its max_active out among groups of shards, as the kernel's does among
 * NUMA nodes, and an item whose own subqueue is full goes to another.
 */
#include <linux/slab.h>

#include "workqueue/workqueue.h"

/* The least share of max_active. It is the kernel's WQ_DFL_MIN_ACTIVE. */
#define MIN_SHARE 8

/* What all workqueues share on one CPU. */
struct cpu_tables {
	struct concds_run_table bound, unbound, bh;
	unsigned int next_spill;	/* by that CPU, with interrupts off */
};

static struct cpu_tables **tables __read_mostly;
/* Spreads the unbound queues over the tables. */
static atomic_t nr_unbound;

void concds_run_tables_exit(void)
{
	unsigned int cpu;

	for_each_possible_cpu(cpu)
		kfree(tables[cpu]);
	kfree(tables);
}

int concds_run_tables_init(void)
{
	struct cpu_tables *own;
	unsigned int cpu;

	tables = kcalloc(nr_cpu_ids, sizeof(*tables), GFP_KERNEL);
	if (!tables)
		return -ENOMEM;
	for_each_possible_cpu(cpu) {
		own = kzalloc_node(sizeof(*own), GFP_KERNEL, cpu_to_node(cpu));
		if (!own) {
			concds_run_tables_exit();
			return -ENOMEM;
		}
		raw_spin_lock_init(&own->bound.lock);
		raw_spin_lock_init(&own->unbound.lock);
		raw_spin_lock_init(&own->bh.lock);
		own->bh.is_bh = true;
		own->next_spill = cpu;
		tables[cpu] = own;
	}
	return 0;
}

static struct concds_subqueue *add_subqueue(struct concds_workqueue_struct *wq,
					    unsigned int cpu,
					    unsigned int max_active)
{
	struct concds_subqueue *sq;

	/* A power of two is aligned to its size, so no line is shared. */
	sq = kzalloc_node(roundup_pow_of_two(sizeof(*sq)), GFP_KERNEL,
			  cpu_to_node(cpu));
	if (!sq)
		return NULL;
	sq->wq = wq;
	sq->cpu = cpu;
	sq->max_active = max_active;
	INIT_LIST_HEAD(&sq->items);
	INIT_LIST_HEAD(&sq->runs);
	INIT_LIST_HEAD(&sq->waiters);
	if (wq->flags & CONCDS_WQ_BH) {
		sq->table = &tables[cpu]->bh;
		concds_bh_init(sq);
	} else {
		sq->table = wq->flags & CONCDS_WQ_UNBOUND ?
			&tables[cpu]->unbound : &tables[cpu]->bound;
		concds_work_init(&sq->runner, concds_runner_fn, NULL);
		sq->runner.own_lockdep = true;
	}
	wq->subqueues[wq->nr_subqueues++] = sq;
	return sq;
}

static int create_per_cpu(struct concds_workqueue_struct *wq)
{
	unsigned int cpu;

	for_each_possible_cpu(cpu) {
		wq->by_cpu[cpu] = add_subqueue(wq, cpu, wq->max_active);
		if (!wq->by_cpu[cpu])
			return -ENOMEM;
	}
	return 0;
}

static bool is_online(struct concds_shard *shard)
{
	return atomic_read(&shard->online);
}

/* Each group is a run of shards, with about as many online as the others. */
static int create_unbound(struct concds_workqueue_struct *wq)
{
	unsigned int turn = atomic_inc_return_relaxed(&nr_unbound);
	unsigned int i, j, online = 0, passed = 0, groups;
	struct concds_pool *pool = wq->pool;
	struct concds_subqueue *sq = NULL;

	for (i = 0; i < pool->nr_shards; i++)
		online += is_online(pool->shards[i]);
	online = online ?: 1;
	groups = clamp_t(unsigned int, wq->max_active / MIN_SHARE, 1, online);

	for (i = 0; i < pool->nr_shards; i++) {
		struct concds_shard *shard = pool->shards[i];
		unsigned int cpu = shard->cpus[turn % shard->nr_cpus]->id;
		unsigned int made = wq->nr_subqueues;

		/*
		 * The last shard makes up for any that went offline just now.
		 */
		while (made < groups && (made * online <= passed * groups ||
					 i == pool->nr_shards - 1)) {
			sq = add_subqueue(wq, cpu,
					  (wq->max_active + made++) / groups);
			if (!sq)
				return -ENOMEM;
		}
		for (j = 0; j < shard->nr_cpus; j++)
			wq->by_cpu[shard->cpus[j]->id] = sq;
		passed += is_online(shard);
	}
	return 0;
}

/* After a failure too, the caller calls concds_subqueues_free(). */
int concds_subqueues_create(struct concds_workqueue_struct *wq)
{
	wq->by_cpu = kcalloc(nr_cpu_ids, sizeof(*wq->by_cpu), GFP_KERNEL);
	wq->subqueues = kcalloc(nr_cpu_ids, sizeof(*wq->subqueues), GFP_KERNEL);
	if (!wq->by_cpu || !wq->subqueues)
		return -ENOMEM;
	return wq->flags & CONCDS_WQ_UNBOUND ? create_unbound(wq) :
					       create_per_cpu(wq);
}

/* The subqueues have no items, but their runners may not have returned. */
void concds_subqueues_free(struct concds_workqueue_struct *wq)
{
	unsigned int i;

	for (i = 0; i < wq->nr_subqueues; i++) {
		if (wq->flags & CONCDS_WQ_BH)
			concds_bh_stop(wq->subqueues[i]);
		else
			concds_cancel(wq->pool, &wq->subqueues[i]->runner);
		kfree(wq->subqueues[i]);
	}
	kfree(wq->subqueues);
	kfree(wq->by_cpu);
}

/*
 * Choose a subqueue for an item that could not start in @full, which is one of
 * several of an unbound queue. Interrupts are off.
 *
 * An item that would be the first to wait there tries all the others. Later
 * ones compare two, so a queue that is full everywhere is not searched.
 */
struct concds_subqueue *concds_spill(struct concds_subqueue *full)
{
	unsigned int *next = &tables[raw_smp_processor_id()]->next_spill;
	unsigned long unfinished, least = READ_ONCE(full->unfinished);
	struct concds_workqueue_struct *wq = full->wq;
	unsigned int tries = least > full->max_active ? 1 : wq->nr_subqueues;
	struct concds_subqueue *sq, *best = full;

	while (tries--) {
		sq = wq->subqueues[++*next % wq->nr_subqueues];
		unfinished = READ_ONCE(sq->unfinished);
		if (unfinished < sq->max_active)
			return sq;
		if (unfinished < least) {
			least = unfinished;
			best = sq;
		}
	}
	return best;
}
