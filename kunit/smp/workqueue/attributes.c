// SPDX-License-Identifier: GPL-2.0-only
/* What each flag of a queue does, and the system queues. */
#include "suite.h"

static void check_queue(struct workqueue_struct *wq, int nice)
{
	struct probe *probe = probes_alloc(1, false);

	EXPECT(queue_work(wq, work_of(probe)));
	flush_work(work_of(probe));
	EXPECT_THAT(finished(probe, 1), ==, 1);
	EXPECT(!probe->in_softirq);
	EXPECT_THAT(probe->nice, ==, nice);
	kvfree(probe);
}

static void check_high(struct workqueue_struct *wq)
{
	check_queue(wq, MIN_NICE);
}

static void priorities(struct concds_pool *pool, unsigned long unused)
{
	with_queue(check_high, WQ_HIGHPRI, 0);
	with_queue(check_high, WQ_HIGHPRI | WQ_UNBOUND, 0);
	check_high(system_highpri_wq);
	check_queue(system_percpu_wq, 0);
	check_queue(system_dfl_wq, 0);
	check_queue(system_long_wq, 0);
	check_queue(system_freezable_wq, 0);
	check_queue(system_power_efficient_wq, 0);
	check_queue(system_freezable_power_efficient_wq, 0);
}

static void compute_fn(struct work_struct *work)
{
	struct probe *probe = to_probe(work);

	atomic_inc_return(&probe->started);
	AWAIT_BUSY(!READ_ONCE(probe->held));
}

/* An item that never sleeps keeps no other item of its CPU from starting. */
static void check_computing(struct workqueue_struct *wq)
{
	struct probe *probes = probes_alloc(3, false);

	probes[0].held = true;
	INIT_WORK(work_of(&probes[0]), compute_fn);
	queue_work_on(last_cpu(), wq, work_of(&probes[0]));
	AWAIT(started(probes, 1));
	queue_work_on(last_cpu(), wq, work_of(&probes[1]));
	schedule_work_on(last_cpu(), work_of(&probes[2]));
	AWAIT(finished(&probes[1], 2) == 2);
	release(probes, 1);
	flush_workqueue(wq);
	flush_work(work_of(&probes[2]));
	kvfree(probes);
}

static void cpu_intensive(struct concds_pool *pool, unsigned long unused)
{
	with_queue(check_computing, WQ_CPU_INTENSIVE, 0);
}

#if defined(ON_CONCDS) || defined(HAVE_WQ_BH)
static void check_bh(struct workqueue_struct *wq)
{
	struct probe *probe = probes_alloc(1, false);
	struct work_struct *work = work_of(probe);
	unsigned int cpu, runs = 0;

	/* Lockdep must not take it for one of those that run in threads. */
	INIT_WORK(work, probe_fn);
	for_each_online_cpu(cpu) {
		queue_work_on(cpu, wq, work);
		flush_work(work);
		EXPECT_THAT(finished(probe, 1), ==, ++runs);
		EXPECT(probe->in_softirq);
		EXPECT_THAT(probe->cpu, ==, cpu);
	}

	/*
	 * It waits for softirqs to be enabled, and is cancelled without sleep.
	 */
	local_bh_disable();
	EXPECT(queue_work(wq, work));
	EXPECT(!queue_work(wq, work));
	EXPECT(cancel_work_sync(work));
	EXPECT(queue_work(wq, work));
	EXPECT_THAT(started(probe, 1), ==, runs);
	local_bh_enable();
	flush_work(work);
	EXPECT_THAT(finished(probe, 1), ==, runs + 1);

	for (runs = 0; runs < 300; runs++) {
		queue_work_on(runs % 2 ? 0 : last_cpu(), wq, work);
		if (runs % 5 == 0 && !cancel_work_sync(work))
			EXPECT_THAT(started(probe, 1), ==, finished(probe, 1));
	}
	cancel_work_sync(work);
	kvfree(probe);
}

static void in_softirq_context(struct concds_pool *pool, unsigned long unused)
{
	check_bh(system_bh_wq);
	check_bh(system_bh_highpri_wq);
	with_queue(check_bh, WQ_BH, 0);
}
#endif

static int do_nothing(void *unused)
{
	return 0;
}

static bool can_make_thread(void)
{
	struct task_struct *task = kthread_create(do_nothing, NULL, "probe");

	if (!IS_ERR(task))
		kthread_stop(task);
	return !IS_ERR(task);
}

#define BLOCKERS 200

/* The caller sees the rescuer appear, and then makes thread creation fail. */
static void check_rescue(struct workqueue_struct *wq)
{
	struct probe *blockers = probes_alloc(BLOCKERS, true);
	struct probe *probes = probes_alloc(100, false);
	unsigned int i, cpu = last_cpu();

	REPEAT_UNTIL(rest_ms(20), !can_make_thread(), "out of threads");
	for (i = 0; i < BLOCKERS; i++)
		schedule_work_on(cpu, work_of(&blockers[i]));
	rest_ms(GRACE_MS);
	for (i = 0; i < 100; i++)
		queue_work_on(cpu, wq, work_of(&probes[i]));
	AWAIT(finished(probes, 100) == 100);
	for (i = 0; i < 100; i++)
		EXPECT(probes[i].cpu == cpu && probes[i].is_bound);
	/* So it was not an ordinary worker that ran them. */
	EXPECT_THAT(started(blockers, BLOCKERS), <, BLOCKERS);

	release(blockers, BLOCKERS);
	for (i = 0; i < BLOCKERS; i++)
		flush_work(work_of(&blockers[i]));
	flush_workqueue(wq);
	kvfree(probes);
	kvfree(blockers);
}

static void rescued(struct concds_pool *pool, unsigned long unused)
{
	with_queue(check_rescue, WQ_MEM_RECLAIM, 0);
}

/* Items that run all the time. The caller suspends between the two tests. */
static struct ticker {
	struct delayed_work dwork;
	struct workqueue_struct *wq;
	atomic_t starts, ends;
} freezable, steady;

/* For how many of the steady item's runs the other has been at rest. */
static unsigned int rest, longest_rest;

static void freezable_fn(struct work_struct *work)
{
	atomic_inc_return(&freezable.starts);
	queue_delayed_work(freezable.wq, &freezable.dwork, 0);
	rest_ms(30);
	atomic_inc_return(&freezable.ends);
}

static void steady_fn(struct work_struct *work)
{
	int starts = atomic_read(&freezable.starts);
	bool is_same = atomic_xchg(&steady.starts, starts) == starts;

	rest = is_same && starts == atomic_read(&freezable.ends) ? rest + 1 : 0;
	longest_rest = max(longest_rest, rest);
	queue_delayed_work(steady.wq, &steady.dwork, HZ / 50);
}

static void before_suspend(struct concds_pool *pool, unsigned long unused)
{
	longest_rest = 0;
	freezable.wq = system_freezable_wq;
	steady.wq = system_dfl_wq;
	INIT_DELAYED_WORK(&freezable.dwork, freezable_fn);
	INIT_DELAYED_WORK(&steady.dwork, steady_fn);
	queue_delayed_work(freezable.wq, &freezable.dwork, 0);
	queue_delayed_work(steady.wq, &steady.dwork, 0);
}

static void after_suspend(struct concds_pool *pool, unsigned long least_rest)
{
	int ends = atomic_read(&freezable.ends);

	AWAIT(atomic_read(&freezable.ends) > ends + 1);
	cancel_delayed_work_sync(&freezable.dwork);
	cancel_delayed_work_sync(&steady.dwork);
	EXPECT_THAT(longest_rest, >=, least_rest);
}

WQ_TESTS(wq_attribute_tests) = {
	WQ_TEST(priorities),
	WQ_TEST(cpu_intensive),
#if defined(ON_CONCDS) || defined(HAVE_WQ_BH)
	WQ_TEST(in_softirq_context),
#endif
	WQ_TEST(rescued),
	WQ_TEST(before_suspend),
	WQ_TEST(after_suspend),
	{}
};
