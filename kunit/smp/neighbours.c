// SPDX-License-Identifier: GPL-2.0-only
/* What the rest of the system sees of a pool that is idle, or flooded. */
#include "smp.h"

/* Such a sleep counts neither as load nor as a hung task. */
static bool sleeps_idle(struct task_struct *thread)
{
	return thread && READ_ONCE(thread->__state) == TASK_IDLE;
}

static void wait_by_flush(void *batch)
{
	concds_flush(((struct batch *)batch)->pool);
}

static void wait_by_cancel(void *arg)
{
	struct batch *batch = arg;

	EXPECT(!concds_cancel(batch->pool, &batch->items[0].work));
}

static long await_release(struct concds_worker *worker, unsigned long batch)
{
	while (READ_ONCE(((struct batch *)batch)->held))
		rest_ms(20);
	return 0;
}

static void wait_by_join(void *batch)
{
	run_stolen(NULL, await_release, batch);
}

static void wait_by_destroy(void *pool)
{
	concds_pool_destroy(pool);
}

/* The second flush waits for the first. */
static void (*const waits[])(void *batch) = {
	batch_wait_item, batch_wait_group, wait_by_flush,
	wait_by_flush,	 wait_by_cancel,   wait_by_join,
};

static void wait_every_way(struct concds_pool *pool, struct concds_pool *doomed,
			   unsigned long ms)
{
	struct batch *job = batch_hold(pool, 1), *last = batch_hold(doomed, 1);
	struct test_thread waiters[ARRAY_SIZE(waits) + 1];
	unsigned int i;

	AWAIT(atomic_read(&job->started));
	for (i = 0; i < ARRAY_SIZE(waits); i++)
		run_thread(&waiters[i], waits[i], job, ANY_CPU);
	run_thread(&waiters[i], wait_by_destroy, doomed, ANY_CPU);
	rest_ms(ms);
	for (i = 0; i < ARRAY_SIZE(waiters); i++)
		AWAIT(sleeps_idle(waiters[i].task));

	batch_release(job);
	batch_release(last);
	for (i = 0; i < ARRAY_SIZE(waiters); i++)
		test_thread_join(&waiters[i]);
	batch_finish(job);
	kvfree(last);
}

static void long_waits(struct concds_pool *fresh, unsigned long ms)
{
	struct concds_pool *pool = pool_on(NULL, 0), *doomed = pool_on(NULL, 0);
	struct concds_worker *worker;
	unsigned int cpu;

	if (pool && doomed)
		wait_every_way(pool, doomed, ms);
	else
		concds_pool_destroy(doomed);
	concds_pool_destroy(pool);
	for_each_worker(worker, cpu, fresh)
		AWAIT(sleeps_idle(worker->thread));
}

/*
 * A flood lasts until its time is up and a thread on every CPU has had some
 * turns. Nothing in it gives up the CPU, unless the pool does.
 */
struct flood {
	struct concds_pool *pool;
	struct concds_group group;
	unsigned long end;
	atomic_t starving;
	atomic_long_t pieces;
	struct concds_work items[];
};

#define TURNS 10

static bool flood_goes_on(struct flood *flood)
{
	atomic_long_inc(&flood->pieces);
	if (!atomic_read(&flood->starving))
		return before(flood->end);
	return EXPECT(before(flood->end + 6 * PATIENCE));
}

static void bystander(void *arg)
{
	struct flood *flood = arg;
	unsigned int turns = 0;

	while (turns < TURNS) {
		long pieces = atomic_long_read(&flood->pieces);

		rest_ms(1);
		turns += atomic_long_read(&flood->pieces) != pieces ||
			 has_failed();
	}
	atomic_dec(&flood->starving);
}

static void flood_item(struct concds_work *work)
{
	struct flood *flood = container_of(work->group, struct flood, group);

	udelay(5);
	if (flood_goes_on(flood))
		concds_submit(flood->pool, work);
}

static unsigned int flood_items(struct concds_pool *pool)
{
	return 8 * concds_pool_workers(pool);
}

static struct flood *flood_alloc(struct concds_pool *pool, unsigned long ms)
{
	struct flood *flood;

	flood = must_alloc(struct_size(flood, items, flood_items(pool)));
	flood->pool = pool;
	flood->end = after_ms(ms);
	return flood;
}

static void pour_items(struct flood *flood)
{
	unsigned int i;

	for (i = 0; i < flood_items(flood->pool); i++) {
		concds_work_init(&flood->items[i], flood_item, &flood->group);
		concds_submit(flood->pool, &flood->items[i]);
	}
}

static int flood_body(unsigned long start, unsigned long end, void *flood)
{
	for (; start < end; start++)
		udelay(1);
	return flood_goes_on(flood) ? 0 : -ECANCELED;
}

static void pour_loop(struct flood *flood)
{
	struct concds_loop loop = {
		.fn = flood_body,
		.arg = flood,
		.size = 1UL << 40,
		.pool = flood->pool,
	};

	EXPECT_THAT(concds_for(&loop), ==, -ECANCELED);
}

static void flood_bystanders(struct concds_pool *pool, unsigned long ms,
			     void (*pour)(struct flood *flood))
{
	struct test_thread *threads = must_alloc(nr_cpu_ids * sizeof(*threads));
	struct flood *flood = flood_alloc(pool, ms);
	unsigned int cpu;

	atomic_set(&flood->starving, cpumask_weight(pool->online));
	for_each_cpu(cpu, pool->online)
		run_thread(&threads[cpu], bystander, flood, cpu);
	pour(flood);
	concds_wait_group(pool, &flood->group);
	for_each_cpu(cpu, pool->online)
		test_thread_join(&threads[cpu]);
	kvfree(flood);
	kvfree(threads);
}

static void flood_of_items(struct concds_pool *pool, unsigned long ms)
{
	flood_bystanders(pool, ms, pour_items);
}

static void one_huge_loop(struct concds_pool *pool, unsigned long ms)
{
	flood_bystanders(pool, ms, pour_loop);
}

#define SMALL 8

struct small {
	struct task_struct *caller;
	unsigned long whole;
};

static int small_body(unsigned long start, unsigned long end, void *arg)
{
	struct small *small = arg;

	if (end - start == SMALL && EXPECT(current == small->caller))
		small->whole++;
	return 0;
}

static void run_small_loops(struct concds_pool *pool, unsigned long count)
{
	struct small small = { .caller = current };
	struct concds_loop loop = {
		.fn = small_body, .arg = &small, .size = SMALL, .pool = pool
	};
	unsigned long i;

	for (i = 0; i < count; i++)
		EXPECT(!concds_for(&loop));
	note("%lu of %lu ran whole in the caller", small.whole, count);
	/* The first few teach the estimator, as do those after a stall. */
	EXPECT_THAT(small.whole, >=, count - count / 10);
}

static void small_loops(struct concds_pool *pool, unsigned long count)
{
	struct flood *flood = flood_alloc(pool, 0);

	run_small_loops(pool, count);
	atomic_set(&flood->starving, 1);
	pour_items(flood);
	AWAIT(atomic_long_read(&flood->pieces));
	run_small_loops(pool, count);
	atomic_set(&flood->starving, 0);
	concds_wait_group(pool, &flood->group);
	kvfree(flood);
}

const struct smp_test neighbour_tests[] = { SMP_TEST(long_waits),
					   SMP_TEST(flood_of_items),
					   SMP_TEST(one_huge_loop),
					   SMP_TEST(small_loops),
					   {} };
