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
	if (ticks == 1)
		WRITE_ONCE(shard->monitor_due, true);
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
	unsigned long tasks = READ_ONCE(holder->counters[CONCDS_TASKS]);
	u64 runtime = READ_ONCE(holder->thread->se.sum_exec_runtime);

	if (holder != cpu->seen_turn || tasks != cpu->seen_tasks ||
	    !READ_ONCE(holder->busy)) {
		cpu->seen_turn = holder;
		cpu->seen_tasks = tasks;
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

/* Return whether items are waiting. */
static bool check_items(struct concds_shard *shard)
{
	bool waiting = concds_shard_items(shard);
	bool stranded = waiting &&
			!concds_wake_another(shard, CONCDS_ITEMS_WAIT);
	unsigned int i;

	for (i = 0; i < shard->nr_cpus; i++) {
		struct concds_cpu *cpu = shard->cpus[i];
		bool has_bound = !concds_inbox_empty(&cpu->bound);

		waiting |= has_bound;
		if (shard->pool->flags & CONCDS_POOL_SPARES &&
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
	bool was_due = READ_ONCE(shard->monitor_due);
	unsigned long delay = was_due ? 1 : shard->monitor_delay;
	enum concds_need tasks;

	WRITE_ONCE(shard->monitor_due, false);
	/*
	 * Orders monitor_due before the tests for work. Pairs with the barrier
	 * before concds_monitor_soon().
	 */
	smp_mb();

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
