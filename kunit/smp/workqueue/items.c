// SPDX-License-Identifier: GPL-2.0-only
/* One item: queueing it, waiting for it and cancelling it. */
#include "suite.h"

static void check_pending(struct workqueue_struct *wq)
{
	struct work_struct *work;
	struct probe probe;

	probe = (struct probe){ .held = true };
	INIT_DELAYED_WORK_ONSTACK(&probe.dwork, probe_fn);
	work = work_of(&probe);
	EXPECT(!work_pending(work));
	EXPECT(queue_work(wq, work));
	AWAIT(started(&probe, 1));
	EXPECT(!work_pending(work));

	/* The second run must wait for the first, on whichever CPU. */
	EXPECT(queue_work_on(last_cpu(), wq, work));
	EXPECT(!queue_work_on(0, wq, work));
	rest_ms(GRACE_MS);
	EXPECT(work_pending(work));
	EXPECT_THAT(started(&probe, 1), ==, 1);
	release(&probe, 1);
	flush_work(work);
	EXPECT_THAT(finished(&probe, 1), ==, 2);
	destroy_delayed_work_on_stack(&probe.dwork);
}

ON_EACH_QUEUE(pending_once, check_pending)

static void check_flush(struct workqueue_struct *wq)
{
	struct probe *probe = probes_alloc(1, true);
	struct test_thread releaser;
	int runs, i;

	EXPECT(!flush_work(work_of(probe)));
	/* First one that is running, and then one that is pending too. */
	for (runs = 1; runs <= 2; runs++) {
		probe_init(probe, true);
		for (i = 0; i < runs; i++) {
			EXPECT(queue_work(wq, work_of(probe)));
			AWAIT(started(probe, 1));
		}
		run_thread(&releaser, release_soon, probe, ANY_CPU);
		flush_work(work_of(probe));
		EXPECT_THAT(finished(probe, 1), ==, runs);
		test_thread_join(&releaser);
	}
	flush_workqueue(wq);
	EXPECT(!flush_work(work_of(probe)));
	kvfree(probe);
}

ON_EACH_QUEUE(flush_item, check_flush)

static void check_cancel(struct workqueue_struct *wq)
{
	struct probe *probe = probes_alloc(1, true);
	struct work_struct *work = work_of(probe);
	struct test_thread releaser;

	EXPECT(!cancel_work(work));
	EXPECT(!cancel_work_sync(work));
	queue_work(wq, work);
	AWAIT(started(probe, 1));
	EXPECT(!cancel_work(work));
	queue_work(wq, work);
	EXPECT(cancel_work(work));
	EXPECT(!work_pending(work));
	EXPECT(!finished(probe, 1));

	EXPECT(queue_work(wq, work));
	run_thread(&releaser, release_soon, probe, ANY_CPU);
	if (cancel_work_sync(work))
		EXPECT_THAT(started(probe, 1), ==, 1);
	EXPECT_THAT(finished(probe, 1), ==, started(probe, 1));
	test_thread_join(&releaser);

	/* It can be used again. */
	atomic_set(&probe->started, 0);
	atomic_set(&probe->finished, 0);
	EXPECT(queue_work(wq, work));
	flush_workqueue(wq);
	EXPECT_THAT(finished(probe, 1), ==, 1);
	kvfree(probe);
}

ON_EACH_QUEUE(cancel_item, check_cancel)

/* An item that queues itself for ever, on one CPU after another. */
struct endless {
	struct work_struct work;
	struct workqueue_struct *wq;
	atomic_t inside, runs;
	unsigned long written, seen;
};

static void endless_fn(struct work_struct *work)
{
	struct endless *endless = container_of(work, typeof(*endless), work);
	unsigned int runs = atomic_inc_return(&endless->runs);

	EXPECT_THAT(atomic_inc_return(&endless->inside), ==, 1);
	EXPECT(current_work() == work);
	queue_work_on(runs % 2 ? last_cpu() : 0, endless->wq, work);
	if (runs % 8 == 0)
		rest_us(100);
	atomic_dec_return(&endless->inside);
}

static void check_endless(struct workqueue_struct *wq)
{
	struct endless endless = { .wq = wq };
	struct probe *other = probes_alloc(1, false);
	int i, runs;

	INIT_WORK_ONSTACK(&endless.work, endless_fn);
	EXPECT(!current_work());
	for (i = 0; i < 5; i++) {
		runs = atomic_read(&endless.runs);
		queue_work(wq, &endless.work);
		AWAIT(atomic_read(&endless.runs) > runs + 20);
		/* It keeps neither a flush nor another item waiting. */
		flush_work(&endless.work);
		queue_work_on(0, wq, work_of(other));
		flush_workqueue(wq);
		EXPECT_THAT(finished(other, 1), ==, i + 1);

		cancel_work_sync(&endless.work);
		runs = atomic_read(&endless.runs);
		EXPECT(!atomic_read(&endless.inside));
		EXPECT(!work_pending(&endless.work));
		rest_ms(2);
		EXPECT_THAT(atomic_read(&endless.runs), ==, runs);
	}
	destroy_work_on_stack(&endless.work);
	kvfree(other);
}

ON_EACH_QUEUE(requeues_itself, check_endless)

static void read_fn(struct work_struct *work)
{
	struct endless *item = container_of(work, typeof(*item), work);

	WRITE_ONCE(item->seen, READ_ONCE(item->written));
}

static void check_writes(struct workqueue_struct *wq)
{
	struct endless item = {};
	unsigned int i;

	INIT_WORK_ONSTACK(&item.work, read_fn);
	for (i = 1; i <= 600 && !has_failed(); i++) {
		WRITE_ONCE(item.written, i);
		queue_work_on(last_cpu(), wq, &item.work);
		if (i % 3)
			continue;
		flush_work(&item.work);
		EXPECT_THAT(READ_ONCE(item.seen), ==, i);
	}
	cancel_work_sync(&item.work);
	destroy_work_on_stack(&item.work);
}

ON_EACH_QUEUE(sees_last_write, check_writes)

struct one_use {
	struct work_struct work;
	atomic_t *left;
};

static void free_fn(struct work_struct *work)
{
	struct one_use *item = container_of(work, typeof(*item), work);
	atomic_t *left = item->left;

	memset(item, POISON_FREE, sizeof(*item));
	kvfree(item);
	atomic_dec(left);
}

static void check_free(struct workqueue_struct *wq)
{
	atomic_t left = ATOMIC_INIT(500);
	struct one_use *item;
	unsigned int i;

	for (i = 0; i < 500; i++) {
		item = must_alloc(sizeof(*item));
		item->left = &left;
		INIT_WORK(&item->work, free_fn);
		queue_work(wq, &item->work);
	}
	flush_workqueue(wq);
	EXPECT(!atomic_read(&left));
}

ON_EACH_QUEUE(frees_itself, check_free)

static void count_fn(struct work_struct *work)
{
	atomic_add(100, &to_probe(work)->started);
}

/* The first run stands for one that has freed its item, and goes on. */
static void check_reuse(struct workqueue_struct *wq)
{
	struct probe *probe = probes_alloc(1, true);

	queue_work_on(0, wq, work_of(probe));
	AWAIT(started(probe, 1));
	INIT_WORK(work_of(probe), count_fn);
	queue_work_on(0, wq, work_of(probe));
	AWAIT(started(probe, 1) == 101);
	release(probe, 1);
	flush_workqueue(wq);
	kvfree(probe);
}

static void address_reused(struct concds_pool *pool, unsigned long unused)
{
	with_queue(check_reuse, 0, 0);
	with_queue(check_reuse, WQ_UNBOUND, 0);
}

static void check_delay(struct workqueue_struct *wq)
{
	struct probe *probe = probes_alloc(1, false);
	struct delayed_work *dwork = &probe->dwork;
	unsigned long start = jiffies;

	EXPECT(queue_delayed_work(wq, dwork, 5));
	AWAIT(finished(probe, 1) == 1);
	EXPECT(time_after_eq(probe->started_at, start + 5));

	/* While it is pending only a change counts, not a second queueing. */
	EXPECT(queue_delayed_work(wq, dwork, 2 * PATIENCE));
	EXPECT(!queue_delayed_work(wq, dwork, 0));
	EXPECT(!queue_work(wq, &dwork->work));
	flush_workqueue(wq);
	EXPECT(delayed_work_pending(dwork));
	EXPECT(mod_delayed_work(wq, dwork, 1));
	AWAIT(finished(probe, 1) == 2);

	EXPECT(!mod_delayed_work(wq, dwork, 2 * PATIENCE));
	flush_delayed_work(dwork);
	EXPECT_THAT(finished(probe, 1), ==, 3);

	queue_delayed_work(wq, dwork, 2 * PATIENCE);
	EXPECT(cancel_delayed_work(dwork));
	EXPECT(!cancel_delayed_work(dwork));
	queue_delayed_work(wq, dwork, 2 * PATIENCE);
	EXPECT(cancel_delayed_work_sync(dwork));
	EXPECT(!flush_delayed_work(dwork));
	EXPECT_THAT(finished(probe, 1), ==, 3);

	/* A change also takes back an item that is already on its queue. */
	probe_init(probe, true);
	queue_delayed_work(wq, dwork, 0);
	AWAIT(started(probe, 1));
	queue_delayed_work(wq, dwork, 0);
	EXPECT(mod_delayed_work(wq, dwork, 2 * PATIENCE));
	release(probe, 1);
	flush_workqueue(wq);
	EXPECT(cancel_delayed_work_sync(dwork));
	EXPECT_THAT(finished(probe, 1), ==, 1);
	kvfree(probe);
}

ON_EACH_QUEUE(delayed_item, check_delay)

static atomic_t static_runs;

static void static_fn(struct work_struct *work)
{
	atomic_inc(&static_runs);
}

static void static_items(struct concds_pool *pool, unsigned long unused)
{
	static DECLARE_DEFERRABLE_WORK(deferrable, static_fn);
	static DECLARE_DELAYED_WORK(delayed, static_fn);
	static DECLARE_WORK(plain, static_fn);
	static struct delayed_work late;

	atomic_set(&static_runs, 0);
	INIT_DEFERRABLE_WORK(&late, static_fn);
	EXPECT(schedule_work(&plain));
	EXPECT(schedule_delayed_work(&delayed, 1));
	EXPECT(schedule_delayed_work_on(0, &deferrable, 1));
	EXPECT(schedule_delayed_work(&late, 1));
	flush_work(&plain);
	EXPECT(schedule_work_on(last_cpu(), &plain));
	flush_work(&plain);
	flush_delayed_work(&deferrable);
	flush_delayed_work(&late);
	AWAIT(atomic_read(&static_runs) == 5);
	cancel_delayed_work_sync(&delayed);
}

WQ_TESTS(wq_item_tests) = {
	WQ_TEST(pending_once),
	WQ_TEST(flush_item),
	WQ_TEST(cancel_item),
	WQ_TEST(requeues_itself),
	WQ_TEST(sees_last_write),
	WQ_TEST(frees_itself),
	WQ_TEST(address_reused),
	WQ_TEST(delayed_item),
	WQ_TEST(static_items),
	{}
};
