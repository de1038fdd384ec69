/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Tests of a pool that need several CPUs, interrupts or a stock kernel, none of
 * which KUnit under UML has.
 *
 * A virtual CPU can stop for long at any point. So a test asserts on events and
 * counts, and where it must bound a time, it bounds the best of many tries.
 */
#ifndef _CONCDS_SMP_TEST_H
#define _CONCDS_SMP_TEST_H

#include <linux/delay.h>
#include <linux/hrtimer.h>
#include <linux/jiffies.h>
#include <linux/sched.h>
#include <linux/slab.h>

#include <concds/loop.h>

#include "../common.h"
#include "pool/pool.h"

/*
 * A test runs in a thread of its own, and gets a new pool with every default.
 * The name of its second parameter says what that is an amount of.
 */
struct smp_test {
	const char *name;
	void (*run)(struct concds_pool *pool, unsigned long amount);
	/* It runs in the process that asks for it instead. */
	bool in_caller;
};

#define SMP_TEST(fn) { #fn, fn }

extern const struct smp_test context_tests[], cpu_tests[], join_tests[],
	lifetime_tests[], neighbour_tests[], queue_tests[],
	shard_tests[], sharing_tests[], waking_tests[];
extern const struct smp_test caller_tests[], loop_tests[], pipeline_tests[];
extern const struct smp_test kernel_wq_attribute_tests[],
	kernel_wq_item_tests[], kernel_wq_locking_tests[],
	kernel_wq_queue_tests[],
	concds_wq_attribute_tests[], concds_wq_item_tests[],
	concds_wq_locking_tests[], concds_wq_queue_tests[];

/* main.c: the report. Any context. */
__printf(1, 2) void note(const char *format, ...);
__printf(1, 2) bool fail(const char *format, ...);
bool has_failed(void);

#define EXPECT(condition) \
	((condition) ? true : fail("%s: not %s", __func__, #condition))

#define EXPECT_THAT(left, op, right)					\
({									\
	s64 __left = (left), __right = (right);				\
									\
	(__left op __right) ? true :					\
		fail("%s: not %s %s %s, with %lld and %lld", __func__,	\
		     #left, #op, #right, __left, __right);		\
})

#define PATIENCE (20 * HZ)

/* Whether to go on with something that is to last until @end. */
static inline bool before(unsigned long end)
{
	return !has_failed() && time_before(jiffies, end);
}

static inline unsigned long after_ms(unsigned long ms)
{
	return jiffies + msecs_to_jiffies(ms);
}

/* Ticks that have been seen to pass: a stop of the whole VM counts as one. */
struct patience {
	unsigned long seen;
	unsigned long ticks;
};

static inline bool still_patient(struct patience *patience)
{
	unsigned long now = jiffies;

	patience->ticks += now != patience->seen;
	patience->seen = now;
	return !has_failed() && patience->ticks < PATIENCE;
}

/* Repeat @step until @condition holds; fail if it never does. */
#define REPEAT_UNTIL(step, condition, text)				\
({									\
	struct patience __patience = {};				\
	bool __met;							\
									\
	while (!(__met = (condition)) && still_patient(&__patience))	\
		(step);							\
	__met ? true : fail("%s: never %s", __func__, text);		\
})

/* For a step that takes several ticks. */
#define RETRY_UNTIL(step, condition)					\
({									\
	unsigned int __tries = 200;					\
									\
	while (!(condition) && !has_failed() && __tries--)		\
		(step);							\
	(condition) ? true : fail("%s: never %s", __func__, #condition); \
})

#define AWAIT(cond)		REPEAT_UNTIL(rest_us(500), cond, #cond)
#define AWAIT_BUSY(cond)	REPEAT_UNTIL(cond_resched(), cond, #cond)

/* Sleep without adding to the load average. */
static inline void rest_us(unsigned long us)
{
	usleep_range_state(us, us + 50, TASK_IDLE);
}

static inline void rest_ms(unsigned long ms)
{
	rest_us(ms * USEC_PER_MSEC);
}

static inline void *must_alloc(size_t size)
{
	return kvzalloc(size, GFP_KERNEL | __GFP_NOFAIL);
}

/* helpers.c */

void run_thread(struct test_thread *thread, void (*fn)(void *arg), void *arg,
		int cpu);

/* Items that must each run once. While @held, none of them returns. */
struct batch {
	struct concds_pool *pool;
	struct concds_group group;
	bool held;
	atomic_t started;
	unsigned int count;
	struct batch_item {
		struct concds_work work;
		atomic_t runs;
		unsigned int cpu;
	} items[];
};

struct batch *batch_alloc(struct concds_pool *pool, unsigned int count);
struct batch *batch_submit(struct batch *batch);
struct batch *batch_hold(struct concds_pool *pool, unsigned int count);
void batch_release(struct batch *batch);
void batch_wait_group(void *batch);
void batch_wait_item(void *batch);
void batch_finish(struct batch *batch);
struct batch *occupy_workers(struct concds_pool *pool);

static inline struct concds_worker *next_worker(struct concds_pool *pool,
						unsigned int *cpu)
{
	struct concds_worker *worker = NULL;

	while (!worker && ++*cpu < nr_cpu_ids)
		worker = concds_worker_on(pool, *cpu);
	return worker;
}

#define for_each_worker(worker, cpu, pool) \
	for ((cpu) = -1; ((worker) = next_worker(pool, &(cpu)));)

/* A few measurements; the oldest give way. */
struct samples {
	unsigned int count;
	u64 values[64];
};

void sample(struct samples *samples, u64 value);
u64 percentile(struct samples *samples, unsigned int percent);

struct concds_pool *pool_on(const struct cpumask *cpus, int nice);
struct concds_pool *pool_with_spares(const struct cpumask *cpus);
u64 counted(struct concds_pool *pool, enum concds_counter counter);
u64 workers_cpu_ns(struct concds_pool *pool);
bool others_asleep(struct concds_pool *pool);
void move_to(unsigned int cpu);
void hard_timer_init(struct hrtimer *timer, typeof(timer->function) fn);
void hard_timer_start(struct hrtimer *timer, u64 ns);

long set_flag(struct concds_worker *worker, unsigned long flag);
void run_in_worker(struct concds_pool *pool, concds_task_fn fn, void *arg);
void run_stolen(struct concds_pool *pool, concds_task_fn fn, void *arg);

/* These check that each piece runs once. The first two do not allocate. */
void check_forks(struct concds_pool *pool);
void check_loop(struct concds_pool *pool);
void check_all(struct concds_pool *pool);

#endif /* _CONCDS_SMP_TEST_H */
