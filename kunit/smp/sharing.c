// SPDX-License-Identifier: GPL-2.0-only
/* A pool that several users share: none of them can hold up the others. */
#include <linux/mempool.h>
#include <linux/sched/signal.h>

#include "smp.h"

/* What the manual promises, and a tick for a spare to be made and scheduled. */
#define START_TICKS 4

struct timed_item {
	struct concds_work work;
	unsigned long submitted_at, started_at;
	atomic_t inside;
	bool submitted, started;
};

static void note_start(struct concds_work *work)
{
	struct timed_item *item = container_of(work, typeof(*item), work);

	WRITE_ONCE(item->started_at, jiffies);
	WRITE_ONCE(item->started, true);
}

/*
 * Once every worker is in a piece, submit the item and compute until it runs.
 */
static int compute_until_started(unsigned long start, unsigned long end,
				 void *arg)
{
	struct timed_item *item = arg;

	if (atomic_inc_return(&item->inside) == concds_pool_workers(NULL)) {
		item->submitted_at = jiffies;
		concds_submit(NULL, &item->work);
	}
	AWAIT_BUSY(READ_ONCE(item->started));
	return 0;
}

static long loop_until_started(struct concds_worker *worker, unsigned long arg)
{
	struct concds_estimator estimator = {};
	struct concds_loop loop = {
		.fn = compute_until_started,
		.arg = (void *)arg,
		.size = 2048,
		.estimator = &estimator,
	};

	return concds_for(&loop);
}

static void time_item_beside_loop(struct samples *ticks)
{
	struct timed_item item = { .work.fn = note_start };

	run_in_worker(NULL, loop_until_started, &item);
	concds_wait(NULL, &item.work);
	sample(ticks, item.started_at - item.submitted_at);
}

static void item_beside_loop(struct concds_pool *unused, unsigned long rounds)
{
	struct samples ticks = {};

	while (rounds-- && !has_failed())
		time_item_beside_loop(&ticks);
	RETRY_UNTIL(time_item_beside_loop(&ticks),
		    percentile(&ticks, 0) <= START_TICKS);
	note("it starts after a median of %llu ticks, at worst %llu",
	     percentile(&ticks, 50), percentile(&ticks, 100));
}

/*
 * An item that takes an element from a mempool, and a later one to return it.
 */
struct borrower {
	struct concds_work borrow, give_back;
	mempool_t *elements;
	atomic_t *finished;
	void *element;
};

static void *no_element(gfp_t gfp, void *allowed)
{
	return READ_ONCE(*(bool *)allowed) ? kmalloc(8, gfp) : NULL;
}

static void borrow(struct concds_work *work)
{
	struct borrower *it = container_of(work, typeof(*it), borrow);

	it->element = mempool_alloc(it->elements, GFP_KERNEL);
	concds_submit(NULL, &it->give_back);
}

static void give_back(struct concds_work *work)
{
	struct borrower *it = container_of(work, typeof(*it), give_back);

	mempool_free(it->element, it->elements);
	atomic_inc(it->finished);
}

static void free_element(void *element, void *unused)
{
	kfree(element);
}

static void blocking_items(struct concds_pool *unused, unsigned long count)
{
	struct borrower *all = must_alloc(count * sizeof(*all));
	atomic_t finished = ATOMIC_INIT(0);
	struct concds_group group = {};
	struct batch *held;
	bool allowed = true;
	mempool_t *elements;
	unsigned long i;

	/* However many items sleep at once, each of them has a thread. */
	held = batch_hold(NULL, count);
	AWAIT(atomic_read(&held->started) == count);
	batch_finish(held);

	elements = mempool_create(4, no_element, free_element, &allowed);
	WRITE_ONCE(allowed, false);
	/* The items that return an element queue behind all that want one. */
	preempt_disable();
	for (i = 0; elements && i < count; i++) {
		all[i] = (struct borrower){ { borrow, &group },
					    { give_back, &group },
					    elements, &finished };
		concds_submit(NULL, &all[i].borrow);
	}
	preempt_enable();
	AWAIT(atomic_read(&finished) == count);
	WRITE_ONCE(allowed, true);
	concds_wait_group(NULL, &group);
	mempool_destroy(elements);
	kvfree(all);
}

static void loop_beside_blocked_workers(struct concds_pool *unused,
					unsigned long amount)
{
	struct concds_pool *pool = pool_with_spares(NULL);
	struct batch *held;
	bool ran = false;

	if (!pool)
		return;
	AWAIT(others_asleep(pool));
	held = occupy_workers(pool);
	AWAIT(others_asleep(pool));
	run_stolen(pool, set_flag, &ran);
	batch_finish(held);
	concds_pool_destroy(pool);
}

static void spares_retire(struct concds_pool *unused, unsigned long amount)
{
	struct concds_pool *pool = pool_with_spares(NULL);
	struct batch *held;

	if (!pool)
		return;
	held = batch_hold(pool, concds_pool_workers(pool) + 10);
	AWAIT(atomic_read(&held->started) == held->count);
	batch_finish(held);
	EXPECT_THAT(counted(pool, CONCDS_SPARES_MADE), >=, 10);
	AWAIT(counted(pool, CONCDS_SPARES_RETIRED) ==
	      counted(pool, CONCDS_SPARES_MADE));
	/* What the spares did is still counted. */
	EXPECT_THAT(counted(pool, CONCDS_TASKS), ==,
		    concds_pool_workers(pool) + 10);
	concds_pool_destroy(pool);
}

static void past_max_spares(struct concds_pool *unused, unsigned long limit)
{
	struct concds_pool *pool = pool_with_spares(NULL);
	unsigned int threads;
	struct batch *held;

	if (!pool)
		return;
	threads = concds_pool_workers(pool) * (1 + limit);
	held = batch_hold(pool, threads + 3);
	AWAIT(atomic_read(&held->started) == threads);
	AWAIT(counted(pool, CONCDS_OVER_MAX_SPARES));
	rest_ms(50);
	EXPECT_THAT(atomic_read(&held->started), ==, threads);
	batch_finish(held);
	concds_pool_destroy(pool);
}

/* Fault injection must be set to fail every allocation of a marked thread. */
static void no_memory_for_spares(struct concds_pool *unused,
				 unsigned long amount)
{
	struct concds_pool *pool = pool_with_spares(NULL);
	struct task_struct *kthreadd = current->real_parent;
	struct batch *held;

	if (!pool)
		return;
	allow_allocation_faults(kthreadd, true);
	held = batch_hold(pool, concds_pool_workers(pool) + 1);
	AWAIT(counted(pool, CONCDS_SPARE_FAILURES));
	EXPECT_THAT(atomic_read(&held->started), <, held->count);
	allow_allocation_faults(kthreadd, false);
	AWAIT(atomic_read(&held->started) == held->count);
	batch_finish(held);
	concds_pool_destroy(pool);
}

static void no_spares_by_default(struct concds_pool *pool, unsigned long amount)
{
	struct concds_pool_attr unknown = { .flags = CONCDS_POOL_BOUND };
	struct batch *held = batch_hold(pool, concds_pool_workers(pool) + 1);

	AWAIT(atomic_read(&held->started) == held->count - 1);
	rest_ms(100);
	EXPECT_THAT(atomic_read(&held->started), ==, held->count - 1);
	batch_finish(held);
	EXPECT_THAT(PTR_ERR(concds_pool_create(&unknown)), ==, -EINVAL);
}

static void wait_on_system_pool(void *batch)
{
	concds_wait(NULL, &((struct batch *)batch)->items[0].work);
}

static void cancel_on_system_pool(void *batch)
{
	concds_cancel(NULL, &((struct batch *)batch)->items[0].work);
}

static void wait_for_group_on_system_pool(void *batch)
{
	concds_wait_group(NULL, &((struct batch *)batch)->group);
}

static void wait_in_wrong_pool(struct concds_pool *unused, unsigned long amount)
{
	static void (*const waits[])(void *batch) = {
		wait_on_system_pool, cancel_on_system_pool,
		wait_for_group_on_system_pool,
	};
	struct concds_pool *pool = pool_on(NULL, 0);
	struct test_thread waiters[ARRAY_SIZE(waits)];
	struct batch *held;
	unsigned int i;

	if (!pool)
		return;
	held = batch_hold(pool, 1);
	AWAIT(atomic_read(&held->started));
	for (i = 0; i < ARRAY_SIZE(waits); i++)
		run_thread(&waiters[i], waits[i], held, ANY_CPU);
	rest_ms(50);
	for (i = 0; i < ARRAY_SIZE(waits); i++)
		EXPECT(!READ_ONCE(waiters[i].done));
	batch_release(held);
	for (i = 0; i < ARRAY_SIZE(waits); i++)
		test_thread_join(&waiters[i]);

	/* The item outlives the pool that it remembers. */
	concds_pool_destroy(pool);
	held->pool = NULL;
	wait_on_system_pool(held);
	batch_finish(held);
}

struct twice {
	struct concds_work work;
	struct concds_pool *pool;
	atomic_t runs;
	bool release;
};

static void first_run_lingers(struct concds_work *work)
{
	struct twice *item = container_of(work, typeof(*item), work);

	if (atomic_inc_return(&item->runs) == 1)
		AWAIT(READ_ONCE(item->release));
}

static void wait_for_both_runs(void *arg)
{
	struct twice *item = arg;

	concds_wait(item->pool, &item->work);
}

static void wait_for_overlapping_runs(struct concds_pool *pool,
				      unsigned long amount)
{
	struct twice item = { .work.fn = first_run_lingers, .pool = pool };
	struct test_thread waiter;

	concds_submit(pool, &item.work);
	AWAIT(atomic_read(&item.runs) == 1);
	concds_submit(pool, &item.work);
	AWAIT(atomic_read(&item.runs) == 2);
	run_thread(&waiter, wait_for_both_runs, &item, ANY_CPU);
	rest_ms(50);
	EXPECT(!READ_ONCE(waiter.done));
	WRITE_ONCE(item.release, true);
	test_thread_join(&waiter);
	concds_flush(pool);
}

static void cancel_all(void *arg)
{
	struct batch *batch = arg;

	/* The middle one first, so that it is taken from inside the list. */
	EXPECT(concds_cancel(batch->pool, &batch->items[1].work));
	EXPECT(concds_cancel_pending(&batch->items[2].work));
	EXPECT(!concds_cancel_pending(&batch->items[2].work));
	EXPECT(concds_cancel(batch->pool, &batch->items[0].work));
	batch_wait_group(batch);
}

static void cancel_behind_other_items(struct concds_pool *pool,
				      unsigned long amount)
{
	struct batch *others = occupy_workers(pool);
	struct batch *ours = batch_submit(batch_alloc(pool, 3));
	struct test_thread canceller;

	run_thread(&canceller, cancel_all, ours, ANY_CPU);
	AWAIT(READ_ONCE(canceller.done));
	batch_finish(others);
	test_thread_join(&canceller);
	concds_flush(pool);
	EXPECT_THAT(atomic_read(&ours->started), ==, 0);
	batch_finish(batch_submit(ours));
}

struct killed_wait {
	struct test_thread thread;
	struct batch *batch;
	unsigned int way;
	bool ready;
	int err;
};

static void wait_killably(void *arg)
{
	struct killed_wait *wait = arg;
	struct batch *batch = wait->batch;

	allow_signal(SIGKILL);
	WRITE_ONCE(wait->ready, true);
	if (wait->way == 0)
		wait->err = concds_wait_killable(batch->pool,
						 &batch->items[0].work);
	else if (wait->way == 1)
		wait->err = concds_wait_group_killable(batch->pool,
						       &batch->group);
	else
		wait->err = concds_flush_killable(batch->pool);
}

static void flush_batch(void *batch)
{
	concds_flush(((struct batch *)batch)->pool);
}

static void killed_waits(struct concds_pool *pool, unsigned long amount)
{
	struct batch *held = batch_hold(pool, 1);
	struct killed_wait waits[3];
	struct test_thread flusher;
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(waits); i++) {
		waits[i] = (struct killed_wait){ .batch = held, .way = i };
		run_thread(&waits[i].thread, wait_killably, &waits[i], ANY_CPU);
		if (!AWAIT(READ_ONCE(waits[i].ready)))
			continue;
		rest_ms(10);
		send_sig(SIGKILL, waits[i].thread.task, 1);
		AWAIT(READ_ONCE(waits[i].thread.done));
	}

	/* The flush that was killed has not hidden the item from the next. */
	run_thread(&flusher, flush_batch, held, ANY_CPU);
	rest_ms(50);
	EXPECT(!READ_ONCE(flusher.done));
	batch_release(held);
	test_thread_join(&flusher);
	for (i = 0; i < ARRAY_SIZE(waits); i++) {
		test_thread_join(&waits[i].thread);
		EXPECT_THAT(waits[i].err, ==, -EINTR);
	}
	EXPECT_THAT(concds_flush_killable(pool), ==, 0);
	batch_finish(held);
}

static noinline void leak_in_item(struct concds_work *work)
{
	rcu_read_lock();
	__release(RCU);
}

static noinline long leak_in_task(struct concds_worker *worker,
				  unsigned long started)
{
	preempt_disable();
	return set_flag(worker, started);
}

static noinline int leak_in_body(unsigned long start, unsigned long end,
				 void *unused)
{
	preempt_disable();
	return 0;
}

static long fork_leaking_task(struct concds_worker *worker, unsigned long arg)
{
	bool started = false;
	struct concds_task task =
		concds_fork(worker, leak_in_task, (unsigned long)&started);

	AWAIT(READ_ONCE(started));
	return concds_join(worker, task);
}

static long expect_clean(struct concds_worker *worker, unsigned long unused)
{
	return EXPECT(!preempt_count() && !rcu_preempt_depth());
}

/* The caller looks for the reports in the log. */
static void leaking_callbacks(struct concds_pool *wide, unsigned long amount)
{
	struct concds_pool *pool =
		pool_on(cpumask_of(cpumask_last(wide->online)), 0);
	struct concds_loop loop = { .fn = leak_in_body, .size = 1 };
	struct concds_estimator estimator = {};
	struct concds_work work = { leak_in_item };

	if (!pool)
		return;
	move_to(cpumask_first(wide->online));
	concds_submit(pool, &work);
	run_in_worker(pool, expect_clean, NULL);
	concds_run(pool, fork_leaking_task, 0);
	run_in_worker(pool, expect_clean, NULL);
	loop.estimator = &estimator;
	concds_for(&loop);
	expect_clean(NULL, 0);
	concds_pool_destroy(pool);
}

static DEFINE_MUTEX(leaked_mutex);

static noinline void leak_mutex(struct concds_work *work)
{
	mutex_lock(&leaked_mutex);
}

static void unlock_mutex(struct concds_work *work)
{
	mutex_unlock(&leaked_mutex);
}

/*
 * With lockdep. The one worker unlocks it again, outside the pool's own lock.
 */
static void leaking_mutex(struct concds_pool *wide, unsigned long amount)
{
	struct concds_pool *pool =
		pool_on(cpumask_of(cpumask_last(wide->online)), 0);
	struct concds_work unlock = { unlock_mutex, .own_lockdep = true };
	struct concds_work lock = { leak_mutex };

	if (!pool)
		return;
	concds_submit(pool, &lock);
	concds_submit_near(pool, 0, &unlock);
	concds_pool_destroy(pool);
}

const struct smp_test sharing_tests[] = {
	SMP_TEST(item_beside_loop),
	SMP_TEST(blocking_items),
	SMP_TEST(loop_beside_blocked_workers),
	SMP_TEST(spares_retire),
	SMP_TEST(past_max_spares),
	SMP_TEST(no_memory_for_spares),
	SMP_TEST(no_spares_by_default),
	SMP_TEST(wait_in_wrong_pool),
	SMP_TEST(wait_for_overlapping_runs),
	SMP_TEST(cancel_behind_other_items),
	SMP_TEST(killed_waits),
	SMP_TEST(leaking_callbacks),
	SMP_TEST(leaking_mutex),
	{}
};
