// SPDX-License-Identifier: GPL-2.0-only
/*
 * A shard's monitor is a timer that finds what no wake-up announces: a private
 * fork, a searcher that a real-time task keeps from its CPU, and a thread that
 * stays in one task while items wait. It runs at every tick while items wait,
 * ever more seldom while threads are only busy, and not at all in an idle
 * shard.
 */
#include <linux/jiffies.h>

#include "pool/pool.h"

#define MAX_DELAY DIV_ROUND_UP(HZ, 32)

/* A timer runs at the first tick after its time. */
static void run_in(struct concds_shard *shard, unsigned long ticks)
{
	if (READ_ONCE(shard->pool->closing))
		return;
	/*
	 * Orders monitor_due before the timer's own test for being pending. Or
	 * it could stay set with no timer to clear it. Pairs with monitor().
	 */
	if (ticks == 1)
		atomic_xchg(&shard->monitor_due, true);
	timer_reduce(&shard->monitor, jiffies + ticks - 1);
}

void __concds_monitor_soon(struct concds_shard *shard)
{
	run_in(shard, 1);
}

/*
 * Whether @holder is in the same task as at the last look, and has since slept
 * or computed. One that only waits for its CPU would gain nothing by a spare.
 */
static bool is_held_up(struct concds_cpu *cpu, struct concds_worker *holder)
{
	unsigned int begun = READ_ONCE(holder->begun);
	u64 runtime = READ_ONCE(holder->thread->se.sum_exec_runtime);

	if (holder != cpu->seen_turn || begun != cpu->seen_begun ||
	    !READ_ONCE(holder->busy)) {
		cpu->seen_turn = holder;
		cpu->seen_begun = begun;
		cpu->seen_runtime = runtime;
		return false;
	}
	return !task_is_running(holder->thread) ||
	       runtime - cpu->seen_runtime >= TICK_NSEC / 2;
}

static void check_turn(struct concds_cpu *cpu)
{
	/* Pairs with the exchanges that give a thread the turn. */
	struct concds_worker *holder = smp_load_acquire(&cpu->turn);

	if (!holder || (is_held_up(cpu, holder) && concds_vacate(cpu, holder)))
		concds_wake_spare(cpu);
}

static bool has_overdue_items(struct concds_shard *shard)
{
	unsigned int i;

	for (i = 0; i < shard->nr_cpus; i++)
		if (concds_inbox_age(&shard->cpus[i]->inbox) >=
		    CONCDS_OVERDUE_TICKS)
			return true;
	return false;
}

/*
 * @from may have no CPU online, or none that its threads get to run on. So have
 * the next shard's monitor look for a thread that is held up too.
 */
static void ask_next_shard(struct concds_shard *from)
{
	struct concds_pool *pool = from->pool;
	struct concds_shard *shard;
	unsigned int i, j;

	for (i = 1; i < pool->nr_shards; i++) {
		shard = pool->shards[(from->index + i) % pool->nr_shards];
		for (j = 0; j < shard->nr_cpus; j++) {
			if (!concds_takes_items(shard->cpus[j]))
				continue;
			/* If this is missed, the next tick repeats it. */
			WRITE_ONCE(shard->asked, true);
			concds_monitor_soon(shard);
			return;
		}
	}
}

/* Return whether items are waiting. */
static bool check_items(struct concds_shard *shard)
{
	bool waiting = concds_shard_items(shard);
	bool stranded = waiting &&
			!concds_wake_another(shard, CONCDS_ITEMS_WAIT);
	bool has_spares = shard->pool->flags & CONCDS_POOL_SPARES;
	unsigned int i;

	if (has_spares && stranded && has_overdue_items(shard))
		ask_next_shard(shard);
	if (READ_ONCE(shard->asked)) {
		WRITE_ONCE(shard->asked, false);
		stranded = true;
	}

	for (i = 0; i < shard->nr_cpus; i++) {
		struct concds_cpu *cpu = shard->cpus[i];
		bool has_bound = !concds_inbox_empty(&cpu->bound);

		waiting |= has_bound;
		if (has_spares &&
		    (has_bound || (stranded && concds_takes_items(cpu))))
			check_turn(cpu);
	}
	return waiting;
}

/* Whether any thread has a deque here, and so may fork. */
static bool is_awake(struct concds_shard *shard)
{
	unsigned int i, guests = concds_guests_used(shard);
	unsigned int idle = atomic_read(&shard->idle);

	for (i = 0; i < guests; i++)
		if (rcu_access_pointer(shard->guests[i]->deque.owner))
			return true;
	for (i = 0; i < shard->nr_cpus; i++)
		if (!(idle & BIT(i)) && concds_worker_of(shard->cpus[i]))
			return true;
	return false;
}

static void monitor(struct timer_list *timer)
{
	struct concds_shard *shard =
		container_of(timer, typeof(*shard), monitor);
	unsigned long delay = shard->monitor_delay;
	enum concds_need tasks;

	/*
	 * Orders monitor_due after the timer's expiry, which pairs with
	 * run_in(), and before the tests for work, which pairs with the barrier
	 * before concds_monitor_soon().
	 */
	if (atomic_xchg(&shard->monitor_due, false))
		delay = 1;

	/* For spares that retire, and for concds_pool_destroy(). */
	rcu_read_lock();
	tasks = concds_shard_tasks(shard);
	if (tasks)
		concds_wake_another(shard, tasks);
	if (check_items(shard) || atomic_read(&shard->searching) > 0)
		delay = 1;
	else if (is_awake(shard))
		delay = min_t(unsigned long, 2 * delay, MAX_DELAY);
	else
		delay = 0;
	shard->monitor_delay = delay ?: 1;
	if (delay)
		run_in(shard, delay);
	rcu_read_unlock();
}

void concds_monitor_init(struct concds_shard *shard)
{
	shard->monitor_delay = 1;
	timer_setup(&shard->monitor, monitor, 0);
}
