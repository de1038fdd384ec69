// SPDX-License-Identifier: GPL-2.0-only
/* Fork and join. With one CPU a task is stolen only while its parent sleeps. */
#include <linux/completion.h>
#include <linux/delay.h>
#include <linux/sched.h>
#include <linux/workqueue.h>

#include <concds/fork.h>

#include "../fixture.h"
#include "pool/pool.h"

#define PATIENCE (30 * HZ)

static long fib(struct concds_worker *worker, unsigned long n)
{
	struct concds_task task;
	long other;

	if (n < 2)
		return n;
	/* Let the thieves in. */
	if (n == 12)
		usleep_range(500, 1000);
	task = concds_fork(worker, fib, n - 1);
	other = fib(worker, n - 2);
	return concds_join(worker, task) + other;
}

static void recursion(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, concds_run(NULL, fib, 20), 6765);
	KUNIT_EXPECT_EQ(test, concds_run(fixture_pool(test), fib, 20), 6765);
}

static long signal_start(struct concds_worker *worker, unsigned long arg)
{
	complete((struct completion *)arg);
	return (long)current;
}

/* The second child is private: the first has used up the standing request. */
static long fork_two_and_sleep(struct concds_worker *worker, unsigned long arg)
{
	DECLARE_COMPLETION_ONSTACK(started);
	struct kunit *test = (struct kunit *)arg;
	struct concds_task tasks[2];
	int i;

	for (i = 0; i < 2; i++)
		tasks[i] = concds_fork(worker, signal_start,
				       (unsigned long)&started);
	for (i = 0; i < 2; i++)
		KUNIT_EXPECT_GT(test,
				wait_for_completion_timeout(&started, PATIENCE),
				0);
	while (i--)
		KUNIT_EXPECT_NE(test, concds_join(worker, tasks[i]),
				(long)current);
	return 0;
}

static void sleeping_parent_strands_nothing(struct kunit *test)
{
	concds_run(fixture_pool(test), fork_two_and_sleep, (unsigned long)test);
}

#define MANY 2000

static long count_run(struct concds_worker *worker, unsigned long arg)
{
	return atomic_inc_return((atomic_t *)arg);
}

static long fork_many(struct concds_worker *worker, unsigned long arg)
{
	struct kunit *test = (struct kunit *)arg;
	struct concds_task *tasks =
		kunit_kcalloc(test, MANY, sizeof(*tasks), GFP_KERNEL);
	atomic_t *runs = kunit_kcalloc(test, MANY, sizeof(*runs), GFP_KERNEL);
	int i;

	if (!tasks || !runs)
		return -ENOMEM;
	for (i = 0; i < MANY; i++)
		tasks[i] =
			concds_fork(worker, count_run, (unsigned long)&runs[i]);
	msleep(20);
	while (i--)
		KUNIT_EXPECT_EQ(test, concds_join(worker, tasks[i]), 1);
	for (i = 0; i < MANY; i++)
		KUNIT_EXPECT_EQ(test, atomic_read(&runs[i]), 1);
	return 0;
}

static void more_forks_than_fit(struct kunit *test)
{
	struct concds_pool *pool = fixture_pool(test);

	KUNIT_EXPECT_EQ(test, concds_run(pool, fork_many, (unsigned long)test),
			0);
	KUNIT_EXPECT_EQ(test, concds_run(pool, fib, 15), 610);
}

static long is_same_worker(struct concds_worker *worker, unsigned long outer)
{
	return (unsigned long)worker == outer;
}

static long run_again(struct concds_worker *worker, unsigned long pool)
{
	return concds_run((struct concds_pool *)pool, is_same_worker,
			  (unsigned long)worker);
}

static void nested_run_keeps_its_deque(struct kunit *test)
{
	unsigned long other = (unsigned long)fixture_pool(test);

	KUNIT_EXPECT_TRUE(test, concds_run(NULL, run_again, 0));
	KUNIT_EXPECT_FALSE(test, concds_run(NULL, run_again, other));
}

struct caller {
	struct work_struct work;
	struct concds_pool *pool;
	struct completion entered, leave;
};

static long keep_guest_deque(struct concds_worker *worker, unsigned long arg)
{
	struct caller *caller = (struct caller *)arg;

	complete(&caller->entered);
	wait_for_completion(&caller->leave);
	return 0;
}

static void call_in(struct work_struct *work)
{
	struct caller *caller = container_of(work, struct caller, work);

	concds_run(caller->pool, keep_guest_deque, (unsigned long)caller);
}

static void caller_past_guest_limit_runs_alone(struct kunit *test)
{
	struct concds_pool *pool = fixture_pool(test);
	struct caller *callers, *caller;
	unsigned int i, count = 0;
	long alone = 0;

	for (i = 0; i < pool->nr_shards; i++)
		count += pool->shards[i]->nr_guests;
	callers = kunit_kcalloc(test, count, sizeof(*callers), GFP_KERNEL);
	KUNIT_ASSERT_NOT_NULL(test, callers);
	for (caller = callers; caller < callers + count; caller++) {
		caller->pool = pool;
		init_completion(&caller->entered);
		init_completion(&caller->leave);
		INIT_WORK(&caller->work, call_in);
		queue_work(system_long_wq, &caller->work);
		wait_for_completion(&caller->entered);
	}
	KUNIT_EXPECT_EQ(test, concds_run(pool, fib, 15), 610);
	while (caller-- > callers) {
		complete(&caller->leave);
		flush_work(&caller->work);
	}
	KUNIT_EXPECT_EQ(test, concds_run(pool, fib, 15), 610);
	for (i = 0; i < pool->nr_shards; i++)
		alone += atomic_long_read(&pool->shards[i]->over_guest_limit);
	KUNIT_EXPECT_EQ(test, alone, 1);
}

static void bad_attributes(struct kunit *test)
{
	struct concds_pool_attr nice = { .nice = MAX_NICE + 1 };
	struct concds_pool_attr cpus = { .cpus = cpu_none_mask };

	KUNIT_EXPECT_EQ(test, PTR_ERR(concds_pool_create(&nice)), -EINVAL);
	KUNIT_EXPECT_EQ(test, PTR_ERR(concds_pool_create(&cpus)), -EINVAL);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(recursion),
	KUNIT_CASE(sleeping_parent_strands_nothing),
	KUNIT_CASE(more_forks_than_fit),
	KUNIT_CASE(nested_run_keeps_its_deque),
	KUNIT_CASE(caller_past_guest_limit_runs_alone),
	KUNIT_CASE(bad_attributes),
	{}
};

static struct kunit_suite suite = { .name = "concds-fork",
				    .test_cases = cases };
kunit_test_suite(suite);
