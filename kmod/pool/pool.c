// SPDX-License-Identifier: GPL-2.0-only
/* A pool's life: creation, destruction, and CPUs that come and go. */
#include <linux/cpu.h>
#include <linux/cpuhotplug.h>
#include <linux/err.h>
#include <linux/kthread.h>
#include <linux/log2.h>
#include <linux/moduleparam.h>
#include <linux/sched/isolation.h>
#include <linux/slab.h>
#include <linux/topology.h>

#include "lib/alloc.h"
#include "pool/pool.h"

#define MAX_DEQUE_SIZE	65536
#define MAX_HELP_DEPTH	16
#define MIN_SEATS	16U

static unsigned int deque_size = 256;
module_param(deque_size, uint, 0444);
MODULE_PARM_DESC(deque_size,
		 "Unjoined forks that each thread can offer, 1 to 65536");

unsigned int concds_help_depth __read_mostly = 8;
module_param_named(help_depth, concds_help_depth, uint, 0444);
MODULE_PARM_DESC(help_depth, "Steals that a joiner may nest, 0 to 16");

struct concds_pool *concds_system_pool __read_mostly;
LIST_HEAD(concds_pools);
DEFINE_MUTEX(concds_pools_lock); /* for concds_pools */
static enum cpuhp_state hotplug_state;
static atomic_t nr_created;

static struct concds_worker *worker_alloc(struct concds_pool *pool, int node)
{
	struct concds_worker *worker;
	struct concds_frame *frames;

	BUILD_BUG_ON(offsetof(struct concds_worker, deque));

	worker = concds_budget_zalloc_fixed(pool->budget, sizeof(*worker), node);
	frames = concds_budget_zalloc_fixed(pool->budget,
					    deque_size * sizeof(*frames), node);
	if (!worker || !frames) {
		kvfree(worker);
		kvfree(frames);
		return NULL;
	}
	concds_split_init(&worker->deque, frames, sizeof(*frames), deque_size);
	rcuwait_init(&worker->joining);
	worker->pool = pool;
	return worker;
}

static void worker_free(struct concds_worker *worker)
{
	if (!worker)
		return;
	if (worker->thread)
		put_task_struct(worker->thread);
	kvfree((void *)worker->deque.base);
	kvfree(worker);
}

static int worker_start(struct concds_pool *pool, unsigned int cpu)
{
	struct concds_worker *worker;
	struct task_struct *thread;

	if (!concds_budget_charge_fixed(pool->budget, CONCDS_THREAD_BYTES))
		return -ENOMEM;
	worker = worker_alloc(pool, cpu_to_node(cpu));
	if (!worker)
		return -ENOMEM;
	thread = kthread_create_on_node(concds_worker_main, worker,
					cpu_to_node(cpu), "concds%s/%u",
					pool->name, cpu);
	if (IS_ERR(thread)) {
		worker_free(worker);
		return PTR_ERR(thread);
	}
	kthread_bind(thread, cpu);
	set_user_nice(thread, pool->nice);
	worker->cpu = cpu;
	/* Other workers look at it until the last of them has stopped. */
	worker->thread = get_task_struct(thread);
	RCU_INIT_POINTER(worker->deque.owner, thread);

	/* Pairs with concds_worker_on(). */
	smp_store_release(&pool->workers[cpu], worker);
	cpumask_set_cpu(cpu, pool->started);
	wake_up_process(thread);
	return 0;
}

static void not_isolated(struct cpumask *cpus)
{
	cpumask_and(cpus, housekeeping_cpumask(HK_TYPE_DOMAIN),
		    housekeeping_cpumask(HK_TYPE_TICK));
}

/*
 * A worker that has lost its CPU lives on, with its deque, and finishes what it
 * has on the pool's other CPUs, or on any that are not isolated if there are
 * none. It is woken only if no worker is at home.
 */
static void pool_cpus_changed(struct concds_pool *pool)
{
	/* Hotplug callbacks exclude each other. */
	static struct cpumask refuge;
	struct concds_worker *worker;
	unsigned int cpu;

	cpumask_copy(&refuge, pool->online);
	if (cpumask_empty(&refuge))
		not_isolated(&refuge);
	concds_for_each_worker(worker, cpu, pool)
		if (!cpumask_test_cpu(cpu, pool->online))
			set_cpus_allowed_ptr(worker->thread, &refuge);

	/* A submit may have found no one to wake. Pairs with its barrier. */
	smp_mb();
	if (concds_has_items(pool))
		concds_wake_for_items(pool);
}

static int pool_add_cpu(struct concds_pool *pool, unsigned int cpu)
{
	struct concds_worker *worker = concds_worker_on(pool, cpu);
	int err;

	err = worker ? set_cpus_allowed_ptr(worker->thread, cpumask_of(cpu)) :
		       worker_start(pool, cpu);
	if (err)
		return err;
	cpumask_set_cpu(cpu, pool->online);
	WRITE_ONCE(pool->nr_online, cpumask_weight(pool->online));
	return 0;
}

static void pool_remove_cpu(struct concds_pool *pool, unsigned int cpu)
{
	/* Mutant survives: no order is needed, but there is no relaxed form. */
	if (!cpumask_test_and_clear_cpu(cpu, pool->online))
		return;
	WRITE_ONCE(pool->nr_online, cpumask_weight(pool->online));
	pool_cpus_changed(pool);
}

/*
 * The scheduler unbinds a worker before our callback hears that its CPU is
 * going. If the offline fails in between, no callback of ours runs at all.
 */
void concds_return_home(struct concds_worker *worker)
{
	struct concds_pool *pool = worker->pool;

	/* A hotplug under way may be waiting for our work. Try again later. */
	if (!cpumask_test_cpu(worker->cpu, pool->online) ||
	    !cpus_read_trylock())
		return;
	if (cpumask_test_cpu(worker->cpu, pool->online))
		set_cpus_allowed_ptr(current, cpumask_of(worker->cpu));
	cpus_read_unlock();
}

static int pools_cpu_online(unsigned int cpu)
{
	struct concds_pool *pool;

	mutex_lock(&concds_pools_lock);
	/*
	 * A pool works without this CPU, so a failure does not keep it offline.
	 */
	list_for_each_entry(pool, &concds_pools, node)
		if (cpumask_test_cpu(cpu, pool->cpus) &&
		    !pool_add_cpu(pool, cpu))
			pool_cpus_changed(pool);
	mutex_unlock(&concds_pools_lock);
	return 0;
}

static int pools_cpu_offline(unsigned int cpu)
{
	struct concds_pool *pool;

	mutex_lock(&concds_pools_lock);
	list_for_each_entry(pool, &concds_pools, node)
		pool_remove_cpu(pool, cpu);
	mutex_unlock(&concds_pools_lock);
	return 0;
}

static void pool_free(struct concds_pool *pool)
{
	unsigned int i;

	for (i = 0; i < pool->nr_seats; i++)
		worker_free(pool->seats[i]);
	for (i = 0; pool->workers && i < nr_cpu_ids; i++)
		worker_free(concds_worker_on(pool, i));
	concds_budget_release(pool->budget);
	lockdep_unregister_key(&pool->lockdep_key);
	free_percpu(pool->submitted);
	free_cpumask_var(pool->idle);
	free_cpumask_var(pool->online);
	free_cpumask_var(pool->started);
	free_cpumask_var(pool->cpus);
	kvfree(pool->seats);
	kvfree(pool->workers);
	kvfree(pool);
}

static struct concds_pool *pool_alloc(void)
{
	struct concds_budget *budget;
	struct concds_pool *pool;
	unsigned int i;

	/* A private pool is its creator's, and the system pool no one's. */
	budget = concds_budget_create(0, concds_system_pool);
	if (!budget)
		return NULL;
	pool = concds_budget_zalloc_fixed(budget, sizeof(*pool), NUMA_NO_NODE);
	if (!pool) {
		concds_budget_release(budget);
		return NULL;
	}
	pool->budget = budget;
	lockdep_register_key(&pool->lockdep_key);
	lockdep_init_map(&pool->in_work, "concds work", &pool->lockdep_key, 0);
	pool->workers = concds_budget_zalloc_fixed(budget,
			nr_cpu_ids * sizeof(*pool->workers), NUMA_NO_NODE);
	pool->submitted = concds_budget_alloc_percpu(budget,
			sizeof(struct concds_submitted),
			__alignof__(struct concds_submitted));
	if (!pool->workers || !pool->submitted ||
	    !concds_budget_charge_fixed(budget, 4 * sizeof(struct cpumask)) ||
	    !zalloc_cpumask_var(&pool->cpus, GFP_MAY_FAIL) ||
	    !zalloc_cpumask_var(&pool->started, GFP_MAY_FAIL) ||
	    !zalloc_cpumask_var(&pool->online, GFP_MAY_FAIL) ||
	    !zalloc_cpumask_var(&pool->idle, GFP_MAY_FAIL)) {
		pool_free(pool);
		return NULL;
	}
	raw_spin_lock_init(&pool->backlog_lock);
	for (i = 0; i < ARRAY_SIZE(pool->waiters); i++)
		init_waitqueue_head(&pool->waiters[i]);
	init_waitqueue_head(&pool->batch_waiters);
	concds_idle_init(pool);
	return pool;
}

static int seats_alloc(struct concds_pool *pool, unsigned int count)
{
	pool->seats = concds_budget_zalloc_fixed(pool->budget,
			count * sizeof(*pool->seats), NUMA_NO_NODE);
	if (!pool->seats)
		return -ENOMEM;
	while (pool->nr_seats < count) {
		struct concds_worker *seat = worker_alloc(pool, NUMA_NO_NODE);

		if (!seat)
			return -ENOMEM;
		pool->seats[pool->nr_seats++] = seat;
	}
	return 0;
}

static int pool_configure(struct concds_pool *pool,
			  const struct concds_pool_attr *attr)
{
	if (attr->nice < MIN_NICE || attr->nice > MAX_NICE)
		return -EINVAL;
	pool->id = atomic_inc_return_relaxed(&nr_created) - 1;
	pool->nice = attr->nice;
	if (attr->name)
		snprintf(pool->name, sizeof(pool->name), "-%s", attr->name);
	if (attr->cpus)
		cpumask_copy(pool->cpus, attr->cpus);
	else
		not_isolated(pool->cpus);
	cpumask_and(pool->cpus, pool->cpus, cpu_possible_mask);
	return seats_alloc(pool, max(2 * cpumask_weight_and(pool->cpus,
							cpu_online_mask),
				     MIN_SEATS));
}

static int pool_start(struct concds_pool *pool)
{
	unsigned int cpu;
	int err = -EINVAL;

	cpus_read_lock();
	for_each_cpu_and(cpu, pool->cpus, cpu_online_mask) {
		err = pool_add_cpu(pool, cpu);
		if (err)
			break;
	}
	if (!err) {
		mutex_lock(&concds_pools_lock);
		list_add_tail(&pool->node, &concds_pools);
		mutex_unlock(&concds_pools_lock);
	}
	cpus_read_unlock();
	return err;
}

static void pool_stop(struct concds_pool *pool)
{
	struct concds_worker *worker;
	unsigned int cpu;

	concds_for_each_worker(worker, cpu, pool)
		kthread_stop(worker->thread);
	concds_idle_exit(pool);
	basket_destroy(&pool->inbox);
}

struct concds_pool *concds_pool_create(const struct concds_pool_attr *attr)
{
	static const struct concds_pool_attr defaults;
	struct concds_pool *pool = pool_alloc();
	int err;

	if (!pool)
		return ERR_PTR(-ENOMEM);
	err = pool_configure(pool, attr ?: &defaults);
	if (err)
		goto free;
	err = basket_init(&pool->inbox, pool->budget, 0);
	if (err)
		goto free;
	err = pool_start(pool);
	if (err)
		goto stop;
	return pool;

stop:
	pool_stop(pool);
free:
	pool_free(pool);
	return ERR_PTR(err);
}
EXPORT_SYMBOL_GPL(concds_pool_create);

void concds_pool_destroy(struct concds_pool *pool)
{
	if (!pool)
		return;
	concds_drain(pool);
	mutex_lock(&concds_pools_lock);
	list_del(&pool->node);
	mutex_unlock(&concds_pools_lock);
	/*
	 * The submit of an item that has already run may still be under way. It
	 * does all that is left in one RCU read section.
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

int concds_pools_init(void)
{
	int ret;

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
	ret = cpuhp_setup_state_nocalls(CPUHP_AP_ONLINE_DYN, "concds:online",
					pools_cpu_online, pools_cpu_offline);
	if (ret < 0)
		return ret;
	hotplug_state = ret;

	concds_system_pool = concds_pool_create(NULL);
	if (IS_ERR(concds_system_pool)) {
		cpuhp_remove_state_nocalls(hotplug_state);
		return PTR_ERR(concds_system_pool);
	}
	return 0;
}

void concds_pools_exit(void)
{
	concds_pool_destroy(concds_system_pool);
	cpuhp_remove_state_nocalls(hotplug_state);
}
