// SPDX-License-Identifier: GPL-2.0-only
/* Workers wake for all work that they could do, and for nothing else. */
#include <linux/random.h>

#include "smp.h"

/* Most of it is what an emulator takes to switch to a thread and back. */
#define ITEM_BUDGET_NS (20 * CONCDS_SPIN_NS)
/* Twice the monitor's longest period. */
#define CHILD_START_NS (NSEC_PER_SEC / 16)
#define FORKS_PER_WAKEUP 4

struct probe {
	struct concds_work work;
	struct concds_pool *pool;
	struct hrtimer timer;
	bool by_timer;
	atomic_t runs;
};

/* Somewhere around the end of a worker's search. */
static u64 about_spin_time(void)
{
	return CONCDS_SPIN_NS / 2 + get_random_u32() % CONCDS_SPIN_NS;
}

static enum hrtimer_restart probe_interrupt(struct hrtimer *timer)
{
	struct probe *probe = container_of(timer, struct probe, timer);

	concds_submit(probe->pool, &probe->work);
	return HRTIMER_NORESTART;
}

static void probe_run(struct concds_work *work)
{
	struct probe *probe = container_of(work, struct probe, work);

	if (READ_ONCE(probe->by_timer))
		hard_timer_start(&probe->timer, about_spin_time());
	atomic_inc(&probe->runs);
}

static void submit_from_thread(struct probe *probe)
{
	int runs = atomic_read(&probe->runs);

	ndelay(about_spin_time());
	EXPECT(concds_submit(probe->pool, &probe->work));
	AWAIT_BUSY(atomic_read(&probe->runs) > runs);
}

static void await_timer_submit(struct probe *probe)
{
	int runs = atomic_read(&probe->runs);

	AWAIT(atomic_read(&probe->runs) > runs);
}

static void race_to_bed(struct concds_pool *pool, unsigned long ms)
{
	struct probe *probe = must_alloc(sizeof(*probe));
	unsigned long end = after_ms(ms / 2);

	concds_work_init(&probe->work, probe_run, NULL);
	hard_timer_init(&probe->timer, probe_interrupt);
	probe->pool = pool;
	do
		submit_from_thread(probe);
	while (before(end));

	/* An interrupt finds the worker between any two of its steps. */
	WRITE_ONCE(probe->by_timer, true);
	submit_from_thread(probe);
	end = after_ms(ms / 2);
	do
		await_timer_submit(probe);
	while (before(end));
	WRITE_ONCE(probe->by_timer, false);

	/* The second submit gets the pool going if it has missed the first. */
	check_all(pool);
	concds_flush(pool);
	hrtimer_cancel(&probe->timer);
	check_all(pool);
	concds_flush(pool);
	note("%u workers: %d submits, %llu sleeps", concds_pool_workers(pool),
	     atomic_read(&probe->runs), counted(pool, CONCDS_SLEEPS));
	kvfree(probe);
}

/* With one worker, neither another nor the monitor can cover up a loss. */
static void submit_while_going_idle(struct concds_pool *pool, unsigned long ms)
{
	const struct cpumask *cpus = concds_pool_cpus(pool);
	struct concds_pool *lone = pool_on(cpumask_of(cpumask_last(cpus)), 0);

	if (!lone)
		return;
	move_to(cpumask_first(cpus));
	race_to_bed(lone, ms * 3 / 4);
	race_to_bed(pool, ms / 4);
	concds_pool_destroy(lone);
}

static long meet(struct concds_worker *worker, unsigned long arg)
{
	atomic_t *missing = (atomic_t *)arg;

	atomic_dec(missing);
	return AWAIT_BUSY(!atomic_read(missing));
}

static long call_meeting(struct concds_worker *worker, unsigned long from_sleep)
{
	unsigned int i, count = concds_pool_workers(worker->pool);
	struct concds_task *tasks = must_alloc(count * sizeof(*tasks));
	atomic_t missing = ATOMIC_INIT(count);

	if (from_sleep)
		AWAIT(others_asleep(worker->pool));
	for (i = 0; i < count; i++)
		tasks[i] = concds_fork(worker, meet, (unsigned long)&missing);
	while (i--)
		concds_join(worker, tasks[i]);
	kvfree(tasks);
	return 0;
}

static void all_workers_meet(struct concds_pool *pool, unsigned long rounds)
{
	while (rounds-- && !has_failed()) {
		run_in_worker(pool, call_meeting, (void *)true);
		run_in_worker(pool, call_meeting, (void *)false);
		concds_run(pool, call_meeting, true);
		concds_run(pool, call_meeting, false);
	}
}

struct trickle {
	struct samples cpu_ns;
	struct samples wakeups;
};

static void drip(struct concds_pool *pool, struct trickle *trickle,
		 unsigned int period_ms)
{
	u64 wakeups = counted(pool, CONCDS_WAKEUPS);
	u64 cpu_ns = workers_cpu_ns(pool);
	struct batch *batch = batch_submit(batch_alloc(pool, 1));

	rest_ms(period_ms);
	batch_finish(batch);
	AWAIT(others_asleep(pool));
	sample(&trickle->cpu_ns, workers_cpu_ns(pool) - cpu_ns);
	sample(&trickle->wakeups, counted(pool, CONCDS_WAKEUPS) - wakeups);
}

static bool monitors_pending(struct concds_pool *pool)
{
	unsigned int i;

	for (i = 0; i < pool->nr_shards; i++)
		if (timer_pending(&pool->shards[i]->monitor))
			return true;
	return false;
}

static void trickle_of_items(struct concds_pool *pool, unsigned long ms)
{
	struct trickle *trickle = must_alloc(sizeof(*trickle));
	unsigned int period;
	unsigned long end;
	u64 cpu_ns;

	AWAIT(others_asleep(pool));
	for (period = 1; period <= 100; period *= 10) {
		memset(trickle, 0, sizeof(*trickle));
		end = after_ms(ms);
		do
			drip(pool, trickle, period);
		while (before(end));
		RETRY_UNTIL(drip(pool, trickle, period),
			    percentile(&trickle->cpu_ns, 0) < ITEM_BUDGET_NS &&
				    percentile(&trickle->wakeups, 0) <= 1);
		note("every %u ms: a median of %llu ns and %llu wake-ups an item",
		     period, percentile(&trickle->cpu_ns, 50),
		     percentile(&trickle->wakeups, 50));
	}
	kvfree(trickle);

	AWAIT(!monitors_pending(pool) && others_asleep(pool));
	cpu_ns = workers_cpu_ns(pool);
	rest_ms(ms);
	EXPECT_THAT(workers_cpu_ns(pool), ==, cpu_ns);
	EXPECT(!monitors_pending(pool));
}

struct sleeper {
	struct task_struct *waiter;
	unsigned long ms;
};

static long long_sleep(struct concds_worker *worker, unsigned long arg)
{
	struct sleeper *sleeper = (struct sleeper *)arg;
	struct task_struct *waiter = sleeper->waiter;
	struct concds_pool *pool = worker->pool;
	u64 wakeups, sleeps, cpu_ns;

	AWAIT(others_asleep(pool) && !task_is_running(waiter));
	wakeups = counted(pool, CONCDS_WAKEUPS);
	sleeps = READ_ONCE(waiter->nvcsw);
	cpu_ns = READ_ONCE(waiter->se.sum_exec_runtime);
	rest_ms(sleeper->ms);
	sleeps = READ_ONCE(waiter->nvcsw) - sleeps;
	note("the waiter woke %llu times and ran for %llu ns", sleeps,
	     READ_ONCE(waiter->se.sum_exec_runtime) - cpu_ns);

	/* A joiner's sleeps double from a tick to a second. */
	EXPECT_THAT(sleeps, <=, 2 * (ilog2(HZ) + sleeper->ms / MSEC_PER_SEC));
	/* The monitor may have seen the task just before it was stolen. */
	EXPECT_THAT(counted(pool, CONCDS_WAKEUPS), <=, wakeups + 1);
	return AWAIT(others_asleep(pool) && !task_is_running(waiter));
}

static void sleeping_task(struct concds_pool *pool, unsigned long ms)
{
	struct sleeper task = { current, ms };

	run_in_worker(pool, long_sleep, &task);
	run_stolen(pool, long_sleep, &task);
}

struct neglect {
	bool computes;
	bool unasked;
	struct samples delays;
};

static long note_time(struct concds_worker *worker, unsigned long arg)
{
	WRITE_ONCE(*(u64 *)arg, ktime_get_ns());
	return 0;
}

static long neglect_child(struct concds_worker *worker, unsigned long arg)
{
	struct neglect *neglect = (struct neglect *)arg;
	struct concds_task task;
	u64 forked, started = 0;
	bool ran;

	/* A task's first fork is always exposed, so use that up. */
	if (neglect->unasked)
		concds_join(worker,
			    concds_fork(worker, set_flag, (unsigned long)&ran));
	AWAIT(others_asleep(worker->pool));
	/* As when a fork and the last sleeper's request miss each other. */
	if (neglect->unasked)
		WRITE_ONCE(worker->deque.limit, worker->deque.end);
	forked = ktime_get_ns();
	task = concds_fork(worker, note_time, (unsigned long)&started);
	if (neglect->computes)
		AWAIT_BUSY(READ_ONCE(started));
	else
		AWAIT(READ_ONCE(started));
	concds_join(worker, task);
	sample(&neglect->delays, started - forked);
	return 0;
}

static void lone_child(struct concds_pool *pool, unsigned long rounds)
{
	struct neglect neglect;
	unsigned int way, i;

	for (way = 0; way < 4; way++) {
		neglect = (struct neglect){ way & 1, way & 2 };
		for (i = 0; i < rounds; i++) {
			run_in_worker(pool, neglect_child, &neglect);
			concds_run(pool, neglect_child,
				   (unsigned long)&neglect);
		}
		RETRY_UNTIL(run_in_worker(pool, neglect_child, &neglect),
			    percentile(&neglect.delays, 0) < CHILD_START_NS);
		note("%s child of a %s parent: median %llu ns, worst %llu ns",
		     neglect.unasked ? "private" : "exposed",
		     neglect.computes ? "busy" : "sleeping",
		     percentile(&neglect.delays, 50),
		     percentile(&neglect.delays, 100));
	}
}

/* A join nests, so a long chain is made of many that fit the stack. */
#define LINKS 32

static long link(struct concds_worker *worker, unsigned long left)
{
	if (!left)
		return 0;
	udelay(1);
	return concds_join(worker, concds_fork(worker, link, left - 1)) + 1;
}

static long chain(struct concds_worker *worker, unsigned long forks)
{
	for (; forks >= LINKS; forks -= LINKS) {
		EXPECT_THAT(link(worker, LINKS), ==, LINKS);
		cond_resched();
	}
	return 0;
}

static void chain_of_forks(struct concds_pool *pool, unsigned long forks)
{
	struct batch *busy = occupy_workers(pool);
	u64 wakeups;

	/* Unless a thief asks, only the first fork even looks for a sleeper. */
	concds_run(pool, chain, forks);
	EXPECT_THAT(counted(pool, CONCDS_EXPOSURES), ==, 1);
	batch_finish(busy);

	AWAIT(others_asleep(pool));
	run_in_worker(pool, chain, (void *)forks);
	AWAIT(others_asleep(pool));
	wakeups = counted(pool, CONCDS_WAKEUPS);
	note("%lu forks: %llu wake-ups, %llu steals, %llu ns of CPU each",
	     forks, wakeups, counted(pool, CONCDS_STEALS),
	     workers_cpu_ns(pool) / (forks ?: 1));
	EXPECT_THAT(wakeups, <, forks / FORKS_PER_WAKEUP);
}

const struct smp_test waking_tests[] = {
	SMP_TEST(submit_while_going_idle),
	SMP_TEST(all_workers_meet),
	SMP_TEST(trickle_of_items),
	SMP_TEST(sleeping_task),
	SMP_TEST(lone_child),
	SMP_TEST(chain_of_forks),
	{}
};
