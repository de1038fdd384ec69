// SPDX-License-Identifier: GPL-2.0-only
/*
 * What was waited for may be freed at once. Two things hold up the thread that
 * has just signalled: interrupts that stall it at random, and, where the kernel
 * preempts, a waiter that takes its CPU in the middle of the wake-up.
 */
#include <linux/completion.h>
#include <linux/hash.h>
#include <linux/poison.h>
#include <linux/random.h>
#include <linux/smp.h>

#include "smp.h"

#define STALL_US 200

static DEFINE_PER_CPU(struct hrtimer, stall_timers);

static enum hrtimer_restart stall(struct hrtimer *timer)
{
	/* On PREEMPT_RT, get_random_u32() may sleep. */
	unsigned int gap_us = STALL_US + hash_64(ktime_get_ns(), 10);

	udelay(STALL_US);
	hrtimer_set_expires(timer, ktime_add_us(ktime_get(), gap_us));
	return HRTIMER_RESTART;
}

static void stalls_start(void *unused)
{
	hard_timer_init(this_cpu_ptr(&stall_timers), stall);
	hard_timer_start(this_cpu_ptr(&stall_timers), STALL_US * NSEC_PER_USEC);
}

static void with_delays(void (*round)(struct concds_pool *pool),
			struct concds_pool *pool, unsigned long ms)
{
	unsigned long rounds = 0, end = after_ms(ms);
	unsigned int cpu;

	sched_set_fifo_low(current);
	on_each_cpu(stalls_start, NULL, true);
	do {
		round(pool);
		rounds++;
	} while (before(end));
	for_each_online_cpu(cpu)
		hrtimer_cancel(per_cpu_ptr(&stall_timers, cpu));
	note("%lu rounds", rounds);
}

struct awaited {
	struct concds_work work;
	struct concds_group group;
	bool ran;
};

static void awaited_run(struct concds_work *work)
{
	container_of(work, struct awaited, work)->ran = true;
}

/* KASAN sees any later access; without it, poison shows a write. */
static void discard(struct concds_pool *pool, struct awaited *awaited)
{
	if (!IS_ENABLED(CONFIG_KASAN)) {
		memset(awaited, POISON_FREE, sizeof(*awaited));
		AWAIT(others_asleep(pool));
		EXPECT(!memchr_inv(awaited, POISON_FREE, sizeof(*awaited)));
	}
	kvfree(awaited);
}

enum wait {
	BY_ITEM,
	BY_GROUP,
	BY_CANCEL,
	BY_FLUSH,
	BY_JOIN,
	NR_WAITS
};

static void wait_and_discard(struct concds_pool *pool, enum wait wait)
{
	struct awaited *awaited = must_alloc(sizeof(*awaited));
	bool prevented = false;

	concds_work_init(&awaited->work, awaited_run, &awaited->group);
	if (wait == BY_JOIN)
		run_stolen(pool, set_flag, &awaited->ran);
	else
		concds_submit(pool, &awaited->work);
	/* One who arrives just after the signal needs no wake-up. */
	udelay(get_random_u32() % STALL_US);

	if (wait == BY_ITEM)
		concds_wait(pool, &awaited->work);
	else if (wait == BY_GROUP)
		concds_wait_group(pool, &awaited->group);
	else if (wait == BY_CANCEL)
		prevented = concds_cancel(pool, &awaited->work);
	else if (wait == BY_FLUSH)
		concds_flush(pool);
	EXPECT(awaited->ran != prevented);
	discard(pool, awaited);
}

static void wait_every_way(struct concds_pool *pool)
{
	enum wait wait;

	for (wait = 0; wait < NR_WAITS; wait++)
		wait_and_discard(pool, wait);
}

static void free_after_wait(struct concds_pool *pool, unsigned long ms)
{
	unsigned int cpu = cpumask_first(pool->online);
	struct concds_pool *beside = pool_on(cpumask_of(cpu), 0);

	move_to(cpu);
	with_delays(wait_every_way, pool, ms / 2);
	if (beside)
		with_delays(wait_every_way, beside, ms / 2);
	concds_pool_destroy(beside);
}

static long wait_as_worker(struct concds_worker *worker, unsigned long pool)
{
	sched_set_fifo_low(current);
	wait_every_way((struct concds_pool *)pool);
	return 0;
}

static void wait_from_passing_pool(struct concds_pool *pool)
{
	struct concds_pool *second = pool_on(NULL, 0);

	if (second)
		run_in_worker(second, wait_as_worker, pool);
	concds_pool_destroy(second);
}

static void free_the_waiter(struct concds_pool *pool, unsigned long ms)
{
	with_delays(wait_from_passing_pool, pool, ms);
}

struct farewell {
	struct concds_work work;
	struct concds_pool *pool;
	struct completion *seen;
	atomic_t *runs;
};

#define SEQUELS 3

/* Signals first, and only after a while queues its sequel and returns. */
static void farewell_run(struct concds_work *work)
{
	struct farewell *farewell = container_of(work, struct farewell, work);

	complete(farewell->seen);
	rest_ms(10);
	if (atomic_inc_return(farewell->runs) <= SEQUELS)
		concds_submit(farewell->pool, work);
	else
		kvfree(farewell);
}

static void destroy_on_signal(void)
{
	struct concds_pool *pool = pool_on(current->cpus_ptr, 0);
	DECLARE_COMPLETION_ONSTACK(seen);
	atomic_t runs = ATOMIC_INIT(0);
	struct farewell *farewell;

	if (!pool)
		return;
	farewell = must_alloc(sizeof(*farewell));
	*farewell = (struct farewell){ { farewell_run }, pool, &seen, &runs };
	concds_submit(pool, &farewell->work);
	wait_for_completion(&seen);
	concds_pool_destroy(pool);
	EXPECT_THAT(atomic_read(&runs), ==, 1 + SEQUELS);
}

static void destroy_on_join(void)
{
	struct concds_pool *pool = pool_on(current->cpus_ptr, 0);
	bool ran = false;

	if (pool)
		run_stolen(pool, set_flag, &ran);
	concds_pool_destroy(pool);
	EXPECT(ran);
}

/* Their pools have the caller's CPUs. */
static void destroy_both_ways(struct concds_pool *unused)
{
	destroy_on_signal();
	destroy_on_join();
}

static void destroy_at_once(struct concds_pool *pool, unsigned long ms)
{
	with_delays(destroy_both_ways, NULL, ms / 2);
	move_to(cpumask_first(pool->online));
	with_delays(destroy_both_ways, NULL, ms / 2);
}

/*
 * On the system pool: forks, a steal, and items behind blocked workers, which
 * leave spare workers and their timer behind.
 */
static void burst(struct concds_pool *unused, unsigned long items)
{
	struct batch *busy = occupy_workers(NULL);
	struct batch *batch = batch_submit(batch_alloc(NULL, items));
	bool ran;

	note("%lu submits", items + busy->count);
	batch_finish(batch);
	batch_finish(busy);
	run_stolen(NULL, set_flag, &ran);
	check_forks(NULL);
}

const struct smp_test lifetime_tests[] = { SMP_TEST(free_after_wait),
					  SMP_TEST(free_the_waiter),
					  SMP_TEST(destroy_at_once),
					  SMP_TEST(burst),
					  {} };
