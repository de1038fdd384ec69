// SPDX-License-Identifier: GPL-2.0-only
/*
 * Sleep and wake.
 *
 * A worker is busy, searching or idle. Whoever makes work visible, by a submit
 * or an exposure, passes a full barrier and then wakes an idle worker, unless
 * one is searching. A searcher that stops passes a full barrier and then looks
 * for visible work once more. So one of the two always sees the other. A worker
 * counts as searching from the moment that it is woken, and a searcher that
 * finds work wakes the next if there is more, so wake-ups spread only as far as
 * there is work.
 *
 * A private fork passes no barrier, so it can miss a sleeper's request just as
 * the sleeper misses the fork. The watch, a timer that runs only while some
 * threads are busy and others idle, picks up after that.
 */
#include <linux/kthread.h>

#include "compat/timer.h"
#include "pool/pool.h"
#include "pool/trace.h"

#define WATCH_MAX_DELAY DIV_ROUND_UP(HZ, 32)

static bool pool_has_tasks(struct concds_pool *pool)
{
	unsigned int i, seats = atomic_read(&pool->seats_used);
	struct concds_worker *worker;

	for (i = 0; i < seats; i++)
		if (concds_split_has_any(&pool->seats[i]->deque))
			return true;
	concds_for_each_worker(worker, i, pool)
		if (concds_split_has_any(&worker->deque))
			return true;
	return false;
}

static bool pool_is_awake(struct concds_pool *pool)
{
	unsigned int i, seats = atomic_read(&pool->seats_used);

	for (i = 0; i < seats; i++)
		if (rcu_access_pointer(pool->seats[i]->deque.owner))
			return true;
	return !cpumask_subset(pool->started, pool->idle);
}

/* A guest that is running stands in for the worker of its CPU. */
bool concds_has_guest_on(struct concds_pool *pool, unsigned int cpu)
{
	unsigned int i, seats = atomic_read(&pool->seats_used);
	bool found = false;

	rcu_read_lock();
	for (i = 0; i < seats && !found; i++) {
		struct task_struct *guest =
			rcu_dereference(pool->seats[i]->deque.owner);

		found = guest && task_cpu(guest) == cpu &&
			task_is_running(guest);
	}
	rcu_read_unlock();
	return found;
}

/*
 * Whoever clears a worker's idle bit counts it as searching. The worker may
 * stop searching before that; the count is then too low, which costs only a
 * wake-up.
 */
static bool claim_idle(struct concds_pool *pool, unsigned int cpu)
{
	/* Mutant survives: no order is needed, but there is no relaxed form. */
	if (!cpumask_test_and_clear_cpu(cpu, pool->idle))
		return false;
	atomic_inc(&pool->searching);
	return true;
}

static bool wake_if_idle(struct concds_pool *pool, unsigned int cpu)
{
	bool claimed;

	/* Others rely on the worker from the claim on, so do not dawdle. */
	preempt_disable();
	claimed = claim_idle(pool, cpu);
	if (claimed) {
		struct concds_worker *worker = concds_worker_on(pool, cpu);

		trace_concds_wake(worker);
		wake_up_process(worker->thread);
	}
	preempt_enable();
	return claimed;
}

/* Wake one idle worker, and this CPU's only as the last. */
static void wake_one(struct concds_pool *pool, bool for_tasks)
{
	unsigned int cpu, first = (raw_smp_processor_id() + 1) % nr_cpu_ids;

	for_each_cpu_wrap(cpu, pool->idle, first) {
		if (!cpumask_test_cpu(cpu, pool->online) &&
		    (for_tasks || READ_ONCE(pool->nr_online)))
			continue;
		if (for_tasks && concds_has_guest_on(pool, cpu))
			continue;
		if (wake_if_idle(pool, cpu))
			return;
	}
}

static void watch_start(struct concds_pool *pool)
{
	if (timer_pending(&pool->watch) || cpumask_empty(pool->idle))
		return;
	WRITE_ONCE(pool->watch_delay, 1);
	timer_reduce(&pool->watch, jiffies + 1);
}

static void watch(struct timer_list *timer)
{
	struct concds_pool *pool = container_of(timer, typeof(*pool), watch);
	unsigned long delay = READ_ONCE(pool->watch_delay);

	/*
	 * See the work of one who found us pending. Pairs with every waker's.
	 */
	smp_mb();
	if (pool_has_tasks(pool))
		wake_one(pool, true);
	/* A searcher that a task of higher priority keeps from its CPU. */
	if (atomic_read(&pool->searching) > 0) {
		delay = 0;
		if (concds_has_items(pool))
			wake_one(pool, false);
	}

	if (READ_ONCE(pool->closing) || cpumask_empty(pool->idle) ||
	    !pool_is_awake(pool))
		return;
	delay = min_t(unsigned long, 2 * delay ?: 1, WATCH_MAX_DELAY);
	WRITE_ONCE(pool->watch_delay, delay);
	timer_reduce(timer, jiffies + delay);
}

static __always_inline void wake(struct concds_pool *pool, bool for_tasks)
{
	/* A sleeper whose idle bit we miss sees the work instead. */
	if (atomic_read(&pool->searching) <= 0) {
		if (cpumask_empty(pool->idle))
			return;
		wake_one(pool, for_tasks);
	}
	watch_start(pool);
}

/*
 * For these two, the caller has passed a full barrier since it added the work.
 */
void concds_wake_for_items(struct concds_pool *pool)
{
	wake(pool, false);
}

void concds_wake_for_tasks(struct concds_pool *pool)
{
	wake(pool, true);
}

/*
 * The caller is about to sleep until some items have run. This CPU is awake, so
 * its worker can start them long before one that was woken on an idle CPU. The
 * items' own wake-up stands, so this one may be missed and needs no barrier.
 */
void concds_lend_cpu(struct concds_pool *pool)
{
	unsigned int cpu = raw_smp_processor_id();

	if (cpumask_test_cpu(cpu, pool->idle) &&
	    cpumask_test_cpu(cpu, pool->online) && concds_has_items(pool))
		wake_if_idle(pool, cpu);
}

/*
 * A searcher has found work. Others may have left more to it, without a wake.
 */
void concds_search_end(struct concds_worker *worker, bool stole)
{
	struct concds_pool *pool = worker->pool;
	bool last;

	/* Fully ordered. Pairs with the barrier before wake(). */
	last = atomic_dec_return(&pool->searching) <= 0;
	if (cpumask_empty(pool->idle))
		return;
	/*
	 * What we can see is not left to another searcher, who may be stalled.
	 */
	if (concds_has_items(pool))
		wake_one(pool, false);
	else if ((last && stole) || pool_has_tasks(pool))
		wake_one(pool, true);
	else
		return;
	watch_start(pool);
}

/* A searcher has found nothing. It is a searcher again on return. */
void concds_sleep(struct concds_worker *worker)
{
	struct concds_pool *pool = worker->pool;

	cpumask_set_cpu(worker->cpu, pool->idle);
	/* Fully ordered. Pairs with the barrier before wake(). */
	atomic_dec_return(&pool->searching);

	if (concds_has_items(pool)) {
		claim_idle(pool, worker->cpu);
		return;
	}
	/* That may well wake ourselves. */
	if (pool_has_tasks(pool))
		wake_one(pool, true);
	if (pool_is_awake(pool))
		watch_start(pool);
	cond_resched();

	trace_concds_sleep(worker);
	concds_count(worker, CONCDS_SLEEPS);
	for (;;) {
		set_current_state(TASK_IDLE);
		if (!cpumask_test_cpu(worker->cpu, pool->idle) ||
		    kthread_should_stop())
			break;
		schedule();
		concds_count(worker, CONCDS_WAKEUPS);
	}
	__set_current_state(TASK_RUNNING);
}

void concds_idle_init(struct concds_pool *pool)
{
	timer_setup(&pool->watch, watch, 0);
}

/* The workers have stopped, so only the watch itself could start it again. */
void concds_idle_exit(struct concds_pool *pool)
{
	WRITE_ONCE(pool->closing, true);
	timer_delete_sync(&pool->watch);
}
