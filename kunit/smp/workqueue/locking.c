// SPDX-License-Identifier: GPL-2.0-only
/*
 * What lockdep makes of waits. None of these deadlocks, but each misuse could
 * with other timing, and the caller looks for its report in the kernel's log.
 */
#include "suite.h"

static DEFINE_MUTEX(item_lock);

static void locking_fn(struct work_struct *work)
{
	mutex_lock(&item_lock);
	mutex_unlock(&item_lock);
	probe_fn(work);
}

/* Start an item that has taken the lock and let it go, and call @wait. */
static void wait_under_lock(struct workqueue_struct *wq,
			    void (*wait)(struct workqueue_struct *wq,
					 struct probe *probes))
{
	struct probe *probes = probes_alloc(2, false);
	struct test_thread releaser;

	probes[0].held = true;
	INIT_WORK(work_of(&probes[0]), locking_fn);
	queue_work(wq, work_of(&probes[0]));
	AWAIT(started(probes, 1));
	run_thread(&releaser, release_soon, probes, ANY_CPU);
	mutex_lock(&item_lock);
	wait(wq, probes);
	mutex_unlock(&item_lock);
	test_thread_join(&releaser);
	flush_workqueue(wq);
	kvfree(probes);
}

static void flush_locker(struct workqueue_struct *wq, struct probe *probes)
{
	flush_work(work_of(&probes[0]));
}

static void flush_all(struct workqueue_struct *wq, struct probe *probes)
{
	flush_workqueue(wq);
}

static void wait_for_other(struct workqueue_struct *wq, struct probe *probes,
			   bool (*wait)(struct work_struct *work))
{
	struct test_thread releaser;

	probes[1].held = true;
	queue_work(wq, work_of(&probes[1]));
	AWAIT(started(&probes[1], 1));
	run_thread(&releaser, release_soon, &probes[1], ANY_CPU);
	wait(work_of(&probes[1]));
	test_thread_join(&releaser);
}

static void flush_other(struct workqueue_struct *wq, struct probe *probes)
{
	wait_for_other(wq, probes, flush_work);
}

static void cancel_other(struct workqueue_struct *wq, struct probe *probes)
{
	wait_for_other(wq, probes, cancel_work_sync);
}

static void check_flush_locker(struct workqueue_struct *wq)
{
	wait_under_lock(wq, flush_locker);
}

static void check_flush_all(struct workqueue_struct *wq)
{
	wait_under_lock(wq, flush_all);
}

static void check_flush_other(struct workqueue_struct *wq)
{
	wait_under_lock(wq, flush_other);
}

static void check_cancel_other(struct workqueue_struct *wq)
{
	wait_under_lock(wq, cancel_other);
}

static struct workqueue_struct *flushed;

static void sleeping_fn(struct work_struct *work)
{
	schedule_timeout_uninterruptible(HZ / 2);
}

/* The kernel checks a flush only when it has an item to wait for. */
static void flushing_fn(struct work_struct *work)
{
	struct work_struct sleeper;

	INIT_WORK_ONSTACK(&sleeper, sleeping_fn);
	queue_work(flushed, &sleeper);
	flush_workqueue(flushed);
	destroy_work_on_stack(&sleeper);
}

static void flush_from(struct workqueue_struct *wq)
{
	struct work_struct work;

	INIT_WORK_ONSTACK(&work, flushing_fn);
	queue_work(wq, &work);
	flush_work(&work);
	destroy_work_on_stack(&work);
}

static void flush_from_plain(struct workqueue_struct *wq)
{
	flushed = wq;
	with_queue(flush_from, 0, 0);
}

static void flush_from_reclaim(struct workqueue_struct *wq)
{
	flushed = wq;
	with_queue(flush_from, WQ_MEM_RECLAIM, 0);
}

static void safe_waits(struct concds_pool *pool, unsigned long unused)
{
	with_queue(check_flush_other, 0, 0);
	with_ordered(check_cancel_other);
	with_queue(flush_from_plain, 0, 0);
	with_queue(flush_from_reclaim, WQ_MEM_RECLAIM, 0);
}

static void misuse_flush_item(struct concds_pool *pool, unsigned long unused)
{
	with_queue(check_flush_locker, 0, 0);
}

static void misuse_flush_queue(struct concds_pool *pool, unsigned long unused)
{
	with_queue(check_flush_all, 0, 0);
}

static void misuse_flush_ordered(struct concds_pool *pool, unsigned long unused)
{
	with_ordered(check_flush_other);
}

static void misuse_reclaim(struct concds_pool *pool, unsigned long unused)
{
	with_queue(flush_from_reclaim, 0, 0);
}

WQ_TESTS(wq_locking_tests) = {
	WQ_TEST(safe_waits),
	WQ_TEST(misuse_flush_item),
	WQ_TEST(misuse_flush_queue),
	WQ_TEST(misuse_flush_ordered),
	WQ_TEST(misuse_reclaim),
	{}
};
