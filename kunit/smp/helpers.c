// SPDX-License-Identifier: GPL-2.0-only
/* What several tests need: threads, items, measurements and small loads. */
#include <linux/bitmap.h>
#include <linux/sort.h>

#include "smp.h"

static DECLARE_WAIT_QUEUE_HEAD(changes);

void run_thread(struct test_thread *thread, void (*fn)(void *arg), void *arg,
		int cpu)
{
	EXPECT(test_thread_start(thread, fn, arg, cpu));
}

static void batch_run(struct concds_work *work)
{
	struct batch_item *item = container_of(work, struct batch_item, work);
	struct batch *batch = container_of(work->group, struct batch, group);

	item->cpu = raw_smp_processor_id();
	atomic_inc(&item->runs);
	atomic_inc(&batch->started);
	wait_event_idle(changes, !READ_ONCE(batch->held));
}

struct batch *batch_alloc(struct concds_pool *pool, unsigned int count)
{
	struct batch *batch = must_alloc(struct_size(batch, items, count));

	batch->pool = pool;
	batch->count = count;
	while (count--)
		concds_work_init(&batch->items[count].work, batch_run,
				 &batch->group);
	return batch;
}

/* Any context. */
struct batch *batch_submit(struct batch *batch)
{
	unsigned int i;

	for (i = 0; i < batch->count; i++)
		EXPECT(concds_submit(batch->pool, &batch->items[i].work));
	return batch;
}

struct batch *batch_hold(struct concds_pool *pool, unsigned int count)
{
	struct batch *batch = batch_alloc(pool, count);

	batch->held = true;
	return batch_submit(batch);
}

void batch_release(struct batch *batch)
{
	WRITE_ONCE(batch->held, false);
	wake_up_all(&changes);
}

void batch_wait_group(void *arg)
{
	struct batch *batch = arg;

	concds_wait_group(batch->pool, &batch->group);
}

void batch_wait_item(void *arg)
{
	struct batch *batch = arg;

	concds_wait(batch->pool, &batch->items[0].work);
}

void batch_finish(struct batch *batch)
{
	unsigned int i;

	batch_release(batch);
	batch_wait_group(batch);
	for (i = 0; i < batch->count; i++)
		EXPECT_THAT(atomic_read(&batch->items[i].runs), ==, 1);
	kvfree(batch);
}

struct batch *occupy_workers(struct concds_pool *pool)
{
	struct batch *batch = batch_hold(pool, concds_pool_workers(pool));

	AWAIT(atomic_read(&batch->started) == batch->count);
	return batch;
}

void sample(struct samples *samples, u64 value)
{
	samples->values[samples->count++ % ARRAY_SIZE(samples->values)] = value;
}

static int compare(const void *left, const void *right)
{
	const u64 *a = left, *b = right;

	return (*a > *b) - (*a < *b);
}

u64 percentile(struct samples *samples, unsigned int percent)
{
	size_t count =
		min_t(size_t, samples->count, ARRAY_SIZE(samples->values));

	if (!EXPECT(count))
		return 0;
	sort(samples->values, count, sizeof(u64), compare, NULL);
	return samples->values[(count - 1) * percent / 100];
}

/* NULL after a failure. */
struct concds_pool *pool_on(const struct cpumask *cpus, int nice)
{
	struct concds_pool_attr attr = { "test", cpus, nice };
	struct concds_pool *pool = concds_pool_create(&attr);

	return EXPECT_THAT(PTR_ERR_OR_ZERO(pool), ==, 0) ? pool : NULL;
}

struct concds_pool *pool_with_spares(const struct cpumask *cpus)
{
	struct concds_pool_attr attr = { "test", cpus, 0, CONCDS_POOL_SPARES };
	struct concds_pool *pool = concds_pool_create(&attr);

	return EXPECT_THAT(PTR_ERR_OR_ZERO(pool), ==, 0) ? pool : NULL;
}

/* By all workers and guests. */
u64 counted(struct concds_pool *pool, enum concds_counter counter)
{
	u64 counters[CONCDS_NR_COUNTERS], sum = 0;
	int cpu;

	for (cpu = CONCDS_GUESTS; cpu < (int)nr_cpu_ids; cpu++)
		if (concds_pool_counters(pool, cpu, counters))
			sum += counters[counter];
	return sum;
}

u64 workers_cpu_ns(struct concds_pool *pool)
{
	struct concds_worker *worker;
	unsigned int cpu;
	u64 sum = 0;

	for_each_worker(worker, cpu, pool)
		sum += READ_ONCE(worker->thread->se.sum_exec_runtime);
	return sum;
}

/* Whether every worker, unless it is the caller, has left its CPU to sleep. */
bool others_asleep(struct concds_pool *pool)
{
	struct concds_worker *worker;
	unsigned int cpu;

	for_each_worker(worker, cpu, pool)
		if (worker->thread != current &&
		    (task_is_running(worker->thread) ||
		     READ_ONCE(worker->thread->on_cpu)))
			return false;
	return true;
}

void move_to(unsigned int cpu)
{
	EXPECT(!set_cpus_allowed_ptr(current, cpumask_of(cpu)));
}

/* Fires in a hard interrupt even on PREEMPT_RT, on the CPU that starts it. */
void hard_timer_init(struct hrtimer *timer, typeof(timer->function) fn)
{
	hrtimer_setup(timer, fn, CLOCK_MONOTONIC, HRTIMER_MODE_REL_PINNED_HARD);
}

void hard_timer_start(struct hrtimer *timer, u64 ns)
{
	hrtimer_start(timer, ns, HRTIMER_MODE_REL_PINNED_HARD);
}

long set_flag(struct concds_worker *worker, unsigned long flag)
{
	WRITE_ONCE(*(bool *)flag, true);
	return 0;
}

struct remote {
	struct concds_work work;
	struct concds_pool *pool;
	concds_task_fn fn;
	void *arg;
	bool started;
};

static long remote_task(struct concds_worker *worker, unsigned long arg)
{
	struct remote *remote = (struct remote *)arg;

	WRITE_ONCE(remote->started, true);
	return remote->fn(worker, (unsigned long)remote->arg);
}

static void remote_item(struct concds_work *work)
{
	struct remote *remote = container_of(work, struct remote, work);

	concds_run(remote->pool, remote_task, (unsigned long)remote);
}

void run_in_worker(struct concds_pool *pool, concds_task_fn fn, void *arg)
{
	struct remote remote = { { .fn = remote_item }, pool, fn, arg };

	concds_submit(pool, &remote.work);
	concds_wait(pool, &remote.work);
}

static long remote_parent(struct concds_worker *worker, unsigned long arg)
{
	struct concds_task task = concds_fork(worker, remote_task, arg);

	AWAIT(READ_ONCE(((struct remote *)arg)->started));
	return concds_join(worker, task);
}

/* Run a task in a thief, while the caller waits for it in a join. */
void run_stolen(struct concds_pool *pool, concds_task_fn fn, void *arg)
{
	struct remote remote = { .fn = fn, .arg = arg };

	concds_run(pool, remote_parent, (unsigned long)&remote);
}

#define PIECES 256

struct span {
	unsigned long *seen;
	unsigned long start;
	unsigned long end;
};

static int visit(unsigned long start, unsigned long end, void *seen)
{
	for (; start < end; start++) {
		EXPECT(!test_and_set_bit(start, seen));
		udelay(2);
	}
	return 0;
}

static long visit_halves(struct concds_worker *worker, unsigned long arg)
{
	struct span lower = *(struct span *)arg, upper = lower;
	struct concds_task task;

	if (lower.end - lower.start == 1)
		return visit(lower.start, lower.end, lower.seen);
	lower.end = (lower.start + lower.end) / 2;
	upper.start = lower.end;
	task = concds_fork(worker, visit_halves, (unsigned long)&upper);
	visit_halves(worker, (unsigned long)&lower);
	return concds_join(worker, task);
}

void check_forks(struct concds_pool *pool)
{
	DECLARE_BITMAP(seen, PIECES) = {};
	struct span all = { seen, 0, PIECES };

	concds_run(pool, visit_halves, (unsigned long)&all);
	EXPECT(bitmap_full(seen, PIECES));
}

void check_loop(struct concds_pool *pool)
{
	DECLARE_BITMAP(seen, PIECES) = {};
	struct concds_loop loop = {
		.fn = visit, .arg = seen, .size = PIECES, .pool = pool
	};

	EXPECT_THAT(concds_for(&loop), ==, 0);
	EXPECT(bitmap_full(seen, PIECES));
}

void check_all(struct concds_pool *pool)
{
	struct batch *batch = batch_submit(batch_alloc(pool, PIECES));

	check_forks(pool);
	check_loop(pool);
	batch_finish(batch);
}
