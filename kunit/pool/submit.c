// SPDX-License-Identifier: GPL-2.0-only
#include <linux/delay.h>
#include <linux/slab.h>
#include <linux/timer.h>

#include "../fixture.h"
#include "pool/pool.h"

#define MANY 2000

struct probe {
	struct concds_work work;
	struct concds_pool *pool;
	atomic_t runs;
	int again;
	unsigned int sleep_ms;
};

static void probe_run(struct concds_work *work)
{
	struct probe *probe = container_of(work, struct probe, work);

	if (probe->sleep_ms)
		msleep(probe->sleep_ms);
	if (atomic_inc_return(&probe->runs) <= probe->again)
		concds_submit(probe->pool, work);
}

static struct probe *probes(struct kunit *test, struct concds_pool *pool,
			    int count, struct concds_group *group)
{
	struct probe *all =
		kunit_kcalloc(test, count, sizeof(*all), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, all);
	while (count--) {
		concds_work_init(&all[count].work, probe_run, group);
		all[count].pool = pool;
	}
	return all;
}

static void expect_runs(struct kunit *test, struct probe *all, int count,
			int runs)
{
	while (count--)
		KUNIT_ASSERT_EQ(test, atomic_read(&all[count].runs), runs);
}

static void pending_item_is_refused(struct kunit *test)
{
	struct concds_pool *pool = fixture_pool(test);
	struct probe *probe = probes(test, pool, 1, NULL);

	probe->sleep_ms = 10;
	preempt_disable();
	KUNIT_EXPECT_TRUE(test, concds_submit(pool, &probe->work));
	KUNIT_EXPECT_FALSE(test, concds_submit(pool, &probe->work));
	preempt_enable();
	concds_wait(pool, &probe->work);
	expect_runs(test, probe, 1, 1);
}

static void group_includes_resubmissions(struct kunit *test)
{
	struct concds_pool *pool = fixture_pool(test);
	struct concds_group group = {};
	struct probe *all = probes(test, pool, 3, &group);
	struct concds_work *works[3];
	int i;

	for (i = 0; i < 3; i++) {
		all[i].again = 4;
		all[i].sleep_ms = 1;
		works[i] = &all[i].work;
	}
	KUNIT_EXPECT_EQ(test, concds_submit_many(pool, works, 3), 3);
	concds_wait_group(pool, &group);
	expect_runs(test, all, 3, 5);
}

static void flush_outlasts_no_endless_item(struct kunit *test)
{
	struct concds_pool *pool = fixture_pool(test);
	struct probe *endless = probes(test, pool, 1, NULL);
	struct probe *all = probes(test, pool, MANY, NULL);
	int i, runs;

	endless->again = INT_MAX;
	concds_submit(pool, &endless->work);
	all[MANY - 1].sleep_ms = 20;
	for (i = 0; i < MANY; i++)
		concds_submit(pool, &all[i].work);
	concds_flush(pool);
	expect_runs(test, all, MANY, 1);

	concds_cancel(pool, &endless->work);
	runs = atomic_read(&endless->runs);
	msleep(20);
	expect_runs(test, endless, 1, runs);
}

static void cancel_prevents_a_pending_run(struct kunit *test)
{
	struct concds_pool *pool = fixture_pool(test);
	struct probe *all = probes(test, pool, 2, NULL);

	if (concds_pool_workers(pool) > 1)
		kunit_skip(test, "needs a pool that one item can block");
	all[0].sleep_ms = 100;
	concds_submit(pool, &all[0].work);
	concds_submit(pool, &all[1].work);
	KUNIT_EXPECT_TRUE(test, concds_cancel(pool, &all[1].work));
	KUNIT_EXPECT_FALSE(test, concds_cancel(pool, &all[1].work));
	expect_runs(test, &all[1], 1, 0);

	KUNIT_EXPECT_TRUE(test, concds_submit(pool, &all[1].work));
	concds_flush(pool);
	expect_runs(test, all, 2, 1);
}

static void many_from_atomic_context(struct kunit *test)
{
	struct concds_pool *pool = fixture_pool(test);
	struct probe *all = probes(test, pool, MANY, NULL);
	int i;

	preempt_disable();
	for (i = 0; i < MANY; i++)
		KUNIT_EXPECT_TRUE(test, concds_submit(pool, &all[i].work));
	preempt_enable();
	concds_flush(pool);
	expect_runs(test, all, MANY, 1);
}

static void free_self(struct concds_work *work)
{
	kfree(work);
}

static void do_nothing(struct concds_work *work)
{
}

static void group_may_be_freed_with_its_item(struct kunit *test)
{
	struct concds_pool *pool = fixture_pool(test);
	struct concds_work *work;
	struct concds_group *group;

	work = kunit_kzalloc(test, sizeof(*work), GFP_KERNEL);
	group = kunit_kzalloc(test, sizeof(*group), GFP_KERNEL);
	KUNIT_ASSERT_TRUE(test, work && group);
	concds_work_init(work, do_nothing, group);
	concds_submit(pool, work);
	concds_wait(pool, work);
	KUNIT_EXPECT_EQ(test, atomic_long_read(&group->unfinished), 0);
}

static void destroy_finishes_everything(struct kunit *test)
{
	struct concds_pool *pool = concds_pool_create(NULL);
	struct concds_work *work = kmalloc(sizeof(*work), GFP_KERNEL);
	struct probe *probe = probes(test, pool, 1, NULL);

	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, pool);
	KUNIT_ASSERT_NOT_NULL(test, work);
	concds_work_init(work, free_self, NULL);
	concds_submit(pool, work);
	probe->again = 9;
	probe->sleep_ms = 1;
	concds_submit(pool, &probe->work);
	concds_pool_destroy(pool);
	expect_runs(test, probe, 1, 10);
}

struct timed {
	struct timer_list timer;
	struct probe *probe;
};

static void submit_from_timer(struct timer_list *timer)
{
	concds_submit(NULL,
		      &container_of(timer, struct timed, timer)->probe->work);
}

static void from_an_interrupt(struct kunit *test)
{
	struct timed timed = { .probe = probes(test, NULL, 1, NULL) };

	timer_setup_on_stack(&timed.timer, submit_from_timer, TIMER_IRQSAFE);
	mod_timer(&timed.timer, jiffies + 1);
	while (timer_pending(&timed.timer))
		msleep(20);
	timer_delete_sync(&timed.timer);
	destroy_timer_on_stack(&timed.timer);
	concds_wait(NULL, &timed.probe->work);
	expect_runs(test, timed.probe, 1, 1);
}

struct recycled {
	struct concds_work work;
	struct completion freed, go;
	bool timed_out;
};

/* As if it had freed its item, and the memory had gone to someone else. */
static void give_up_item(struct concds_work *work)
{
	struct recycled *all = container_of(work, struct recycled, work);

	complete(&all->freed);
	all->timed_out = !wait_for_completion_timeout(&all->go, 2 * HZ);
}

static void new_item_is_not_the_one_that_had_its_address(struct kunit *test)
{
	struct concds_pool *pool = fixture_pool(test);
	struct recycled all = { .work.fn = give_up_item };

	init_completion(&all.freed);
	init_completion(&all.go);
	concds_submit(pool, &all.work);
	wait_for_completion(&all.freed);
	concds_work_init(&all.work, probe_run, NULL);
	KUNIT_EXPECT_FALSE(test, concds_cancel(pool, &all.work));
	complete(&all.go);
	concds_flush(pool);
	KUNIT_EXPECT_FALSE(test, all.timed_out);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(pending_item_is_refused),
	KUNIT_CASE(group_includes_resubmissions),
	KUNIT_CASE(flush_outlasts_no_endless_item),
	KUNIT_CASE(cancel_prevents_a_pending_run),
	KUNIT_CASE(many_from_atomic_context),
	KUNIT_CASE(group_may_be_freed_with_its_item),
	KUNIT_CASE(new_item_is_not_the_one_that_had_its_address),
	KUNIT_CASE(destroy_finishes_everything),
	KUNIT_CASE(from_an_interrupt),
	{}
};

static struct kunit_suite suite = { .name = "concds-submit",
				    .test_cases = cases };
kunit_test_suite(suite);
