// SPDX-License-Identifier: GPL-2.0-only
/* The limits of fork and join, and what a thread takes on while it waits. */
#include <linux/mutex.h>
#include <linux/sched/task_stack.h>

#include "smp.h"

#define STACK_BUDGET (THREAD_SIZE / 2)

static unsigned long capacity(struct concds_worker *worker)
{
	return (worker->deque.end - worker->deque.base) /
	       sizeof(struct concds_frame);
}

/* A new thread's stack is zero. */
static void check_stacks(struct concds_pool *pool)
{
	struct concds_worker *worker;
	unsigned long *word, most = 0;
	unsigned int cpu;

	for_each_worker(worker, cpu, pool) {
		void *top = task_stack_page(worker->thread) + THREAD_SIZE;

		word = end_of_stack(worker->thread) + 1;
		while (!READ_ONCE_NOCHECK(*word))
			word++;
		most = max_t(unsigned long, most, top - (void *)word);
	}
	note("at most %lu bytes of a stack of %lu", most, THREAD_SIZE);
	EXPECT_THAT(most, <, STACK_BUDGET);
}

struct litter {
	unsigned long count;
	bool thieves;
	atomic_t *runs;
};

static long count_run(struct concds_worker *worker, unsigned long runs)
{
	atomic_inc((atomic_t *)runs);
	return runs;
}

static long fork_litter(struct concds_worker *worker, unsigned long arg)
{
	struct litter *litter = (struct litter *)arg;
	struct concds_task *tasks = must_alloc(litter->count * sizeof(*tasks));
	u64 surplus = counted(worker->pool, CONCDS_DEQUE_FULL);
	unsigned long i, fit = capacity(worker);
	atomic_t *runs = litter->runs;

	for (i = 0; i < litter->count; i++)
		tasks[i] =
			concds_fork(worker, count_run, (unsigned long)&runs[i]);
	surplus = counted(worker->pool, CONCDS_DEQUE_FULL) - surplus;
	if (EXPECT_THAT(surplus + fit, ==, litter->count) && litter->thieves)
		AWAIT(atomic_read(&runs[fit / 2]));
	while (i--)
		EXPECT(concds_join(worker, tasks[i]) == (long)&runs[i]);
	kvfree(tasks);
	return 0;
}

static void check_litter(struct concds_pool *pool, unsigned long count,
			 bool thieves)
{
	struct litter litter = { count, thieves,
				 must_alloc(count * sizeof(atomic_t)) };

	concds_run(pool, fork_litter, (unsigned long)&litter);
	while (count--)
		EXPECT_THAT(atomic_read(&litter.runs[count]), ==, 1);
	kvfree(litter.runs);
}

static void more_forks_than_fit(struct concds_pool *pool, unsigned long forks)
{
	struct batch *busy = occupy_workers(pool);

	check_litter(pool, forks, false);
	EXPECT_THAT(counted(pool, CONCDS_STEALS), ==, 0);
	batch_finish(busy);
	check_litter(pool, forks, true);
	EXPECT_THAT(counted(pool, CONCDS_STEALS), >, 0);
	check_all(pool);
}

static long one(struct concds_worker *worker, unsigned long unused)
{
	return 1;
}

#define LEVELS 16

static unsigned long forks_per_level(struct concds_worker *worker)
{
	return capacity(worker) / (LEVELS / 2) + 1;
}

static long descend(struct concds_worker *worker, unsigned long levels)
{
	unsigned long i, count = forks_per_level(worker);
	struct concds_task *tasks;
	long sum;

	if (!levels)
		return 0;
	tasks = must_alloc(count * sizeof(*tasks));
	for (i = 0; i < count; i++)
		tasks[i] = concds_fork(worker, one, 0);
	sum = descend(worker, levels - 1);
	while (i--)
		sum += concds_join(worker, tasks[i]);
	kvfree(tasks);
	EXPECT_THAT(sum, ==, levels * count);
	return sum;
}

static void past_deque_size(struct concds_pool *pool, unsigned long rounds)
{
	while (rounds--)
		concds_run(pool, descend, LEVELS);
	EXPECT_THAT(counted(pool, CONCDS_DEQUE_FULL), >, 0);
	EXPECT_THAT(counted(pool, CONCDS_HELP_TOO_DEEP), ==, 0);
	check_all(pool);
}

static unsigned int deepest_help;

/* Each task leaves its child to a thief, which soon has to be a joiner. */
static long hand_down(struct concds_worker *worker, unsigned long arg)
{
	struct concds_pool *pool = worker->pool;
	struct concds_task task;
	bool started = false;

	set_flag(worker, arg);
	WRITE_ONCE(deepest_help, max(READ_ONCE(deepest_help),
				     worker->help_depth));
	if (counted(pool, CONCDS_HELP_TOO_DEEP) || has_failed() ||
	    !EXPECT_THAT(worker->help_depth, <=, 16))
		return 0;
	task = concds_fork(worker, hand_down, (unsigned long)&started);
	AWAIT(READ_ONCE(started) || counted(pool, CONCDS_HELP_TOO_DEEP));
	return concds_join(worker, task);
}

static void past_help_depth(struct concds_pool *pool, unsigned long limit)
{
	bool started;

	deepest_help = 0;
	run_in_worker(pool, hand_down, &started);
	EXPECT_THAT(deepest_help, ==, limit);
	EXPECT_THAT(counted(pool, CONCDS_HELP_TOO_DEEP), >, 0);
	EXPECT_THAT(counted(pool, CONCDS_DEQUE_FULL), ==, 0);
	check_stacks(pool);
	check_all(pool);
}

struct jobs {
	struct concds_pool *pool;
	struct concds_group group;
	unsigned long count;
	atomic_t running;
	atomic_t finished;
	struct concds_work items[];
};

static int job_body(unsigned long start, unsigned long end, void *unused)
{
	udelay(end - start);
	return 0;
}

static void run_job(struct concds_work *work)
{
	struct jobs *jobs = container_of(work->group, struct jobs, group);
	/* A new estimator has the range cut as finely as it can be. */
	struct concds_estimator estimator = {};
	struct concds_loop loop = {
		.fn = job_body,
		.size = 16,
		.pool = jobs->pool,
		.estimator = &estimator,
	};

	/* More would mean that one is running on top of another. */
	EXPECT_THAT(atomic_inc_return(&jobs->running), <=,
		    concds_pool_workers(jobs->pool));
	EXPECT(!concds_for(&loop));
	atomic_dec(&jobs->running);
	atomic_inc(&jobs->finished);
}

/* Workers steal only while no item is queued, so it is a thief that queues. */
static long queue_jobs(struct concds_worker *worker, unsigned long arg)
{
	struct jobs *jobs = (struct jobs *)arg;
	unsigned long i;

	atomic_inc(&jobs->running);
	for (i = 0; i < jobs->count; i++) {
		concds_work_init(&jobs->items[i], run_job, &jobs->group);
		concds_submit(jobs->pool, &jobs->items[i]);
	}
	rest_ms(20);
	atomic_dec(&jobs->running);
	return 0;
}

static long first_job(struct concds_worker *worker, unsigned long arg)
{
	struct jobs *jobs = (struct jobs *)arg;

	atomic_inc(&jobs->running);
	run_stolen(jobs->pool, queue_jobs, jobs);
	atomic_dec(&jobs->running);
	return 0;
}

static void many_looping_jobs(struct concds_pool *pool, unsigned long count)
{
	struct jobs *jobs = must_alloc(struct_size(jobs, items, count));

	jobs->pool = pool;
	jobs->count = count;
	run_in_worker(pool, first_job, jobs);
	concds_wait_group(pool, &jobs->group);
	EXPECT_THAT(atomic_read(&jobs->finished), ==, count);
	check_stacks(pool);
	kvfree(jobs);
}

static DEFINE_MUTEX(shared_lock);

struct nest {
	struct concds_pool *pool;
	struct task_struct *holder;
	atomic_t helped;
};

static int inner_body(unsigned long start, unsigned long end, void *arg)
{
	struct nest *nest = arg;

	if (current != READ_ONCE(nest->holder)) {
		atomic_inc(&nest->helped);
		/* Long enough for the holder to run out of work. */
		rest_ms(2);
	}
	rest_us(200 * (end - start));
	return 0;
}

static int outer_body(unsigned long start, unsigned long end, void *arg)
{
	struct nest *nest = arg;
	struct concds_loop inner = {
		.fn = inner_body, .arg = nest, .size = 4, .pool = nest->pool
	};

	for (; start < end; start++) {
		if (!EXPECT(READ_ONCE(nest->holder) != current))
			return -EDEADLK;
		mutex_lock(&shared_lock);
		WRITE_ONCE(nest->holder, current);
		concds_for(&inner);
		WRITE_ONCE(nest->holder, NULL);
		mutex_unlock(&shared_lock);
	}
	return 0;
}

static void loops_under_a_mutex(struct concds_pool *pool, unsigned long rounds)
{
	struct nest nest = { .pool = pool };
	struct concds_loop outer = {
		.fn = outer_body, .arg = &nest, .size = 3, .pool = pool
	};

	while (rounds--) {
		atomic_set(&nest.helped, 0);
		RETRY_UNTIL(concds_for(&outer), atomic_read(&nest.helped));
	}
}

static long submit_and_linger(struct concds_worker *worker, unsigned long batch)
{
	batch_submit((struct batch *)batch);
	rest_ms(10);
	return 0;
}

static void join_beside_other_items(void *arg)
{
	struct batch *others = arg;

	run_stolen(others->pool, submit_and_linger, others);
}

/* The long items start as soon as the short one ends, and outlast the wait. */
static void wait_before_other_items(struct concds_pool *pool,
				    void (*wait)(void *batch))
{
	struct batch *brief = batch_hold(pool, 1), *others;
	struct test_thread waiter;

	AWAIT(atomic_read(&brief->started));
	others = batch_hold(pool, concds_pool_workers(pool) + 1);
	run_thread(&waiter, wait, brief, ANY_CPU);
	rest_ms(10);
	EXPECT(!READ_ONCE(waiter.done));
	batch_release(brief);
	AWAIT(READ_ONCE(waiter.done));
	batch_finish(others);
	test_thread_join(&waiter);
	batch_finish(brief);
}

static void short_beside_long(struct concds_pool *pool, unsigned long rounds)
{
	struct test_thread joiner;
	struct batch *others;

	while (rounds-- && !has_failed()) {
		wait_before_other_items(pool, batch_wait_group);
		wait_before_other_items(pool, batch_wait_item);

		others = batch_alloc(pool, concds_pool_workers(pool) + 1);
		others->held = true;
		run_thread(&joiner, join_beside_other_items, others, ANY_CPU);
		AWAIT(READ_ONCE(joiner.done));
		batch_release(others);
		test_thread_join(&joiner);
		batch_finish(others);
	}
}

const struct smp_test join_tests[] = { SMP_TEST(more_forks_than_fit),
				      SMP_TEST(past_deque_size),
				      SMP_TEST(past_help_depth),
				      SMP_TEST(many_looping_jobs),
				      SMP_TEST(loops_under_a_mutex),
				      SMP_TEST(short_beside_long),
				      {} };
