// SPDX-License-Identifier: GPL-2.0-only
/* Creating and destroying pools. */
#include <linux/err.h>
#include <linux/kthread.h>
#include <linux/moduleparam.h>
#include <linux/rculist.h>

#include "compat/timer.h"
#include "lib/alloc.h"
#include "lib/budget.h"
#include "lib/waiters.h"
#include "pool/pool.h"

#define MAX_DEQUE_SIZE	65536
#define MAX_HELP_DEPTH	16

static unsigned int deque_size = 256;
module_param(deque_size, uint, 0444);
MODULE_PARM_DESC(deque_size,
		 "Unjoined forks that each thread can offer, 1 to 65536");

unsigned int concds_help_depth __read_mostly = 8;
module_param_named(help_depth, concds_help_depth, uint, 0444);
MODULE_PARM_DESC(help_depth, "Steals that a joiner may nest, 0 to 16");

struct concds_pool *concds_system_pool __read_mostly;
LIST_HEAD(concds_pools);
DEFINE_MUTEX(concds_pools_lock); /* for changes to concds_pools */
static atomic_t nr_created;

/* A worker with a deque, on the node of @shard. It has no thread yet. */
struct concds_worker *concds_worker_alloc(struct concds_shard *shard)
{
	struct concds_budget *budget = shard->pool->budget;
	struct concds_worker *worker;
	struct concds_frame *frames;
	size_t entry_bytes = sizeof(*frames) + sizeof(*worker->contexts);

	BUILD_BUG_ON(offsetof(struct concds_worker, deque));

	worker = concds_budget_zalloc_fixed(budget, sizeof(*worker),
					    shard->node);
	frames = concds_budget_zalloc_fixed(budget, deque_size * entry_bytes,
					    shard->node);
	if (!worker || !frames) {
		kvfree(worker);
		kvfree(frames);
		return NULL;
	}
	concds_split_init(&worker->deque, frames, sizeof(*frames), deque_size);
	worker->contexts = (void *)(frames + deque_size);
	rcuwait_init(&worker->joining);
	worker->pool = shard->pool;
	worker->shard = shard;
	return worker;
}

void concds_worker_free(struct concds_worker *worker)
{
	if (!worker)
		return;
	if (worker->thread)
		put_task_struct(worker->thread);
	kvfree((void *)worker->deque.base);
	kvfree(worker);
}

static void pool_free(struct concds_pool *pool)
{
	concds_shards_free(pool);
	concds_budget_release(pool->budget);
	lockdep_unregister_key(&pool->lockdep_key);
	free_cpumask_var(pool->online);
	free_cpumask_var(pool->cpus);
	kvfree(pool);
}

static struct concds_pool *pool_alloc(unsigned int flags)
{
	struct concds_budget *budget;
	struct concds_pool *pool;

	/* A private pool is its creator's, and a shared one no one's. */
	budget = concds_budget_create(0, !(flags & CONCDS_POOL_BOUND));
	if (!budget)
		return NULL;
	pool = concds_budget_zalloc_fixed(budget, sizeof(*pool), NUMA_NO_NODE);
	if (!pool) {
		concds_budget_release(budget);
		return NULL;
	}
	pool->budget = budget;
	pool->flags = flags;
	mutex_init(&pool->spares_lock);
	lockdep_register_key(&pool->lockdep_key);
	lockdep_init_map(&pool->in_work, "concds work", &pool->lockdep_key, 0);
	if (!concds_budget_charge_fixed(budget, 2 * sizeof(struct cpumask)) ||
	    !zalloc_cpumask_var(&pool->cpus, GFP_MAY_FAIL) ||
	    !zalloc_cpumask_var(&pool->online, GFP_MAY_FAIL)) {
		pool_free(pool);
		return NULL;
	}
	return pool;
}

static void pool_configure(struct concds_pool *pool,
			   const struct concds_pool_attr *attr)
{
	pool->id = atomic_inc_return_relaxed(&nr_created) - 1;
	pool->nice = attr->nice;
	pool->avoids_isolated = !attr->cpus;
	if (attr->name)
		snprintf(pool->name, sizeof(pool->name), "-%s", attr->name);
	if (attr->cpus)
		cpumask_copy(pool->cpus, attr->cpus);
	else
		concds_housekeeping_cpus(pool->cpus);
	cpumask_and(pool->cpus, pool->cpus, cpu_possible_mask);
}

/* The pool has no work left. It may have been only partly made. */
static void pool_stop(struct concds_pool *pool)
{
	struct concds_worker *worker;
	unsigned int i, j;

	for (i = 0; i < pool->nr_shards; i++) {
		for (j = 0; j < pool->shards[i]->nr_cpus; j++) {
			worker = concds_worker_of(pool->shards[i]->cpus[j]);
			if (worker)
				kthread_stop(worker->thread);
			concds_spares_stop(pool->shards[i]->cpus[j]);
		}
	}
	for (i = 0; i < pool->nr_shards; i++)
		timer_delete_sync(&pool->shards[i]->monitor);
}

/* @attr is valid, and may have the flags of pool.h too. */
struct concds_pool *__concds_pool_create(const struct concds_pool_attr *attr)
{
	struct concds_pool *pool = pool_alloc(attr->flags);
	int err;

	if (!pool)
		return ERR_PTR(-ENOMEM);
	pool_configure(pool, attr);
	err = concds_pool_start(pool);
	if (!err)
		return pool;
	WRITE_ONCE(pool->closing, true);
	pool_stop(pool);
	pool_free(pool);
	return ERR_PTR(err);
}

struct concds_pool *concds_pool_create(const struct concds_pool_attr *attr)
{
	static const struct concds_pool_attr defaults;

	attr = attr ?: &defaults;
	if (attr->nice < MIN_NICE || attr->nice > MAX_NICE ||
	    attr->flags & ~CONCDS_POOL_SPARES)
		return ERR_PTR(-EINVAL);
	return __concds_pool_create(attr);
}
EXPORT_SYMBOL_GPL(concds_pool_create);

void concds_pool_destroy(struct concds_pool *pool)
{
	if (!pool)
		return;
	concds_drain(pool);
	mutex_lock(&concds_pools_lock);
	list_del_rcu(&pool->node);
	mutex_unlock(&concds_pools_lock);
	WRITE_ONCE(pool->closing, true);
	/*
	 * The submit of an item that has already run may still be under way, a
	 * wait may be looking for the item, and one monitor may be starting
	 * another. All of these are in RCU read sections.
	 */
	synchronize_rcu();
	pool_stop(pool);
	pool_free(pool);
}
EXPORT_SYMBOL_GPL(concds_pool_destroy);

unsigned int concds_pool_workers(struct concds_pool *pool)
{
	return READ_ONCE(concds_pool_or_system(pool)->nr_online) ?: 1;
}
EXPORT_SYMBOL_GPL(concds_pool_workers);

const struct cpumask *concds_pool_cpus(struct concds_pool *pool)
{
	return concds_pool_or_system(pool)->cpus;
}
EXPORT_SYMBOL_GPL(concds_pool_cpus);

static int check_parameters(void)
{
	if (!deque_size || deque_size > MAX_DEQUE_SIZE) {
		pr_err("concds: deque_size must be from 1 to %u\n",
		       MAX_DEQUE_SIZE);
		return -EINVAL;
	}
	if (concds_help_depth > MAX_HELP_DEPTH) {
		pr_err("concds: help_depth must be from 0 to %u\n",
		       MAX_HELP_DEPTH);
		return -EINVAL;
	}
	return concds_shards_check();
}

int concds_pools_init(void)
{
	static const struct concds_pool_attr system = {
		.flags = CONCDS_POOL_SPARES | CONCDS_POOL_BOUND,
	};
	int err = check_parameters() ?: concds_waiters_init();

	if (err)
		return err;
	err = concds_hotplug_init();
	if (err)
		goto free_waiters;
	preempt_notifier_inc();
	concds_system_pool = __concds_pool_create(&system);
	if (!IS_ERR(concds_system_pool))
		return 0;

	err = PTR_ERR(concds_system_pool);
	preempt_notifier_dec();
	concds_hotplug_exit();
free_waiters:
	concds_waiters_exit();
	return err;
}

void concds_pools_exit(void)
{
	concds_pool_destroy(concds_system_pool);
	preempt_notifier_dec();
	concds_hotplug_exit();
	concds_waiters_exit();
}
