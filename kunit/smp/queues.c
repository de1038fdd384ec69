// SPDX-License-Identifier: GPL-2.0-only
/*
 * What goes wrong in concurrent queues, tried on every kind. Segments are tiny,
 * and a timer holds up one thread in the middle of its calls.
 */
#include <linux/nmi.h>
#include <linux/poison.h>
#include <linux/sizes.h>

#include "queue/kind.h"
#include "smp.h"

#define MAX_KINDS	32
#define CROWD		4
#define GAP_NS		(200 * NSEC_PER_USEC)
#define STALL_NS	(100 * NSEC_PER_USEC)
#define MIN_STALLS	10

/* One queue, and what the threads around it share. */
struct stage {
	const char *kind;
	struct concds_budget *budget;
	struct concds_queue *queue;
	size_t baseline;
	atomic_t held;

	void (*step)(struct stage *stage);
	void (*stall)(struct stage *stage);
	struct hrtimer timer;
	atomic_t stalls;
	bool stepping;
	bool over;
};

struct stages {
	unsigned int count;
	struct stage all[MAX_KINDS];
};

#define for_each_stage(stage, stages)	\
	for (stage = (stages)->all;	\
	     stage < (stages)->all + (stages)->count; stage++)

#define EXPECT_OF(stage, left, op, right)	\
	(EXPECT_THAT(left, op, right) || (note("on %s", (stage)->kind), false))

static bool stage_open(struct stage *stage, struct concds_queue_attr attr)
{
	struct concds_queue_config config = { .granule = 2, .attr = attr };

	config.budget = concds_budget_create(attr.max_bytes, false);
	if (!EXPECT(config.budget))
		return false;
	stage->queue =
		concds_queue_build(concds_queue_find(stage->kind), &config);
	if (!EXPECT(!IS_ERR(stage->queue))) {
		concds_budget_release(config.budget);
		return false;
	}
	stage->budget = config.budget;
	stage->baseline = concds_budget_used(config.budget);
	return true;
}

static struct stages *stages_open(size_t capacity, size_t max_bytes)
{
	struct concds_queue_attr attr = {
		.capacity = capacity,
		.max_bytes = max_bytes,
		.stickiness = 2,
	};
	struct stages *stages = must_alloc(sizeof(*stages));
	struct stage *stage = stages->all;
	const char *kind;

	while ((kind = concds_queue_kind(stages->count)) &&
	       EXPECT_THAT(stages->count, <, MAX_KINDS)) {
		stage->kind = kind;
		if (!stage_open(stage++, attr))
			break;
		stages->count++;
	}
	return stages;
}

/* All that was allocated must have been freed. */
static void stages_close(struct stages *stages)
{
	struct stage *stage;

	for_each_stage(stage, stages)
		concds_queue_destroy(stage->queue);
	rcu_barrier();
	for_each_stage(stage, stages) {
		EXPECT_OF(stage, concds_budget_used(stage->budget), ==, 0);
		concds_budget_release(stage->budget);
	}
	kvfree(stages);
}

static int put(struct stage *stage, u64 item, gfp_t gfp)
{
	return concds_enqueue(stage->queue, &item, 1, gfp);
}

static int take(struct stage *stage)
{
	u64 item;

	return concds_dequeue(stage->queue, &item, 1);
}

static unsigned int drain(struct stage *stage)
{
	unsigned int count = 0;

	while (take(stage))
		count++;
	return count;
}

/* Put items until the queue refuses with @error, and return how many. */
static unsigned int fill(struct stage *stage, unsigned int most, int error)
{
	unsigned int count = 0;
	int result;

	while ((result = put(stage, 0, GFP_NOWAIT)) > 0 && count <= most)
		count++;
	EXPECT_OF(stage, result, ==, error);
	return count;
}

static unsigned int nth_cpu(unsigned int n)
{
	return cpumask_local_spread(n, NUMA_NO_NODE);
}

static enum hrtimer_restart interrupt(struct hrtimer *timer)
{
	struct stage *stage = container_of(timer, struct stage, timer);

	if (READ_ONCE(stage->stepping)) {
		stage->stall(stage);
		atomic_inc(&stage->stalls);
	}
	hrtimer_set_expires(timer, ktime_add_ns(ktime_get(), GAP_NS));
	return HRTIMER_RESTART;
}

static void stand_still(struct stage *stage)
{
	u64 end = ktime_get_ns() + STALL_NS;

	while (ktime_get_ns() < end)
		cpu_relax();
}

static void bystander(void *arg)
{
	struct stage *stage = arg;

	while (!READ_ONCE(stage->over) && !has_failed()) {
		stage->step(stage);
		cond_resched();
	}
}

/* Have a crowd take steps, of which ours are stalled, for at least @ms. */
static void perform(struct stage *stage, void (*step)(struct stage *stage),
		    void (*stall)(struct stage *stage), unsigned long ms)
{
	unsigned long end = after_ms(ms);
	struct test_thread others[CROWD - 1];
	unsigned int i;

	stage->step = step;
	stage->stall = stall;
	move_to(nth_cpu(0));
	for (i = 0; i < ARRAY_SIZE(others); i++)
		run_thread(&others[i], bystander, stage, nth_cpu(i + 1));
	hard_timer_init(&stage->timer, interrupt);
	hard_timer_start(&stage->timer, GAP_NS);

	while (before(end) ||
	       (!has_failed() && atomic_read(&stage->stalls) < MIN_STALLS)) {
		WRITE_ONCE(stage->stepping, true);
		step(stage);
		WRITE_ONCE(stage->stepping, false);
		cond_resched();
	}

	hrtimer_cancel(&stage->timer);
	WRITE_ONCE(stage->over, true);
	for (i = 0; i < ARRAY_SIZE(others); i++)
		test_thread_join(&others[i]);
}

/* A dequeue follows only a token, which follows the return of an enqueue. */
static void trade_tokens(struct stage *stage)
{
	if (atomic_dec_if_positive(&stage->held) >= 0)
		EXPECT_OF(stage, take(stage), ==, 1);
	else if (EXPECT_OF(stage, put(stage, 0, GFP_KERNEL), ==, 1))
		atomic_inc_return(&stage->held);
}

static void never_falsely_empty(struct concds_pool *unused, unsigned long ms)
{
	struct stages *stages = stages_open(0, 0);
	struct stage *stage;

	for_each_stage(stage, stages) {
		perform(stage, trade_tokens, stand_still, ms);
		EXPECT_OF(stage, drain(stage), ==, atomic_read(&stage->held));
	}
	stages_close(stages);
}

#define CAPACITY	100
#define WAVE		20

static void put_one_in_each(void *arg)
{
	struct stages *stages = arg;
	struct stage *stage;
	int result;

	for_each_stage(stage, stages) {
		AWAIT((result = put(stage, 0, GFP_KERNEL)) != -ENOSPC);
		EXPECT_OF(stage, result, ==, 1);
	}
}

static void drain_each(void *arg)
{
	struct stages *stages = arg;
	struct stage *stage;

	while (!READ_ONCE(stages->all->over)) {
		for_each_stage(stage, stages)
			atomic_add(take(stage), &stage->held);
		rest_us(500);
	}
}

/* The consumers are slow, and the queues start full. */
static void capacity_comes_back(struct concds_pool *unused, unsigned long waves)
{
	struct stages *stages = stages_open(CAPACITY, 0);
	struct test_thread consumers[2], producers[WAVE];
	struct stage *stage;
	unsigned int i, wave;

	for_each_stage(stage, stages)
		EXPECT_OF(stage, fill(stage, CAPACITY, -ENOSPC), ==, CAPACITY);
	for (i = 0; i < ARRAY_SIZE(consumers); i++)
		run_thread(&consumers[i], drain_each, stages, nth_cpu(i));
	for (wave = 0; wave < waves; wave++) {
		for (i = 0; i < WAVE; i++)
			run_thread(&producers[i], put_one_in_each, stages,
				   nth_cpu(i));
		for (i = 0; i < WAVE; i++)
			test_thread_join(&producers[i]);
	}
	WRITE_ONCE(stages->all->over, true);
	for (i = 0; i < ARRAY_SIZE(consumers); i++)
		test_thread_join(&consumers[i]);

	move_to(nth_cpu(0));
	for_each_stage(stage, stages) {
		EXPECT_OF(stage, drain(stage) + atomic_read(&stage->held), ==,
			  CAPACITY + waves * WAVE);
		EXPECT_OF(stage, fill(stage, CAPACITY, -ENOSPC), ==, CAPACITY);
	}
	stages_close(stages);
}

/* Each of the crowd and the interrupt has at most one item in the ring. */
#define RING	(2 * (CROWD + 1) + 1)
#define LAPS	4

static void pass_one(struct stage *stage)
{
	int result = put(stage, 0, in_task() ? GFP_KERNEL : GFP_NOWAIT);

	if (result == -ENOMEM && !in_task())
		return;
	if (EXPECT_OF(stage, result, ==, 1))
		EXPECT_OF(stage, take(stage), ==, 1);
}

static void run_laps(struct stage *stage)
{
	unsigned int i;

	for (i = 0; i < LAPS * RING; i++)
		pass_one(stage);
}

static void lapped_but_not_full(struct concds_pool *unused, unsigned long ms)
{
	struct stages *stages = stages_open(RING, 0);
	struct stage *stage;

	for_each_stage(stage, stages)
		perform(stage, pass_one, run_laps, ms);
	stages_close(stages);
}

#define MAX_BYTES SZ_256K

/* It stays where it last was in each queue, and lets no grace period end. */
static void held_reader(void *arg)
{
	struct stages *stages = arg;
	struct stage *stage;

	rcu_read_lock();
	for_each_stage(stage, stages) {
		put(stage, 0, GFP_NOWAIT);
		take(stage);
	}
	WRITE_ONCE(stages->all->stepping, true);
	while (!READ_ONCE(stages->all->over)) {
		touch_softlockup_watchdog();
		cpu_relax();
	}
	rcu_read_unlock();
}

/* Whether it uses at most @bytes, beyond its spares and what the CPUs hold. */
static bool uses_at_most(struct stage *stage, size_t bytes)
{
	return concds_budget_used(stage->budget) <=
	       bytes + stage->baseline * (4 + num_possible_cpus());
}

static void churn(struct stage *stage)
{
	unsigned int i;

	for (i = 0; i < 100; i++) {
		int result = put(stage, 0, GFP_NOWAIT);

		if (result != -ENOMEM)
			EXPECT_OF(stage, result + take(stage), ==, 2);
	}
	EXPECT_OF(stage, uses_at_most(stage, MAX_BYTES), ==, true);
	cond_resched();
}

/* A flood comes first, so that there is memory to give back. */
static void reader_held_up(struct concds_pool *unused, unsigned long ms)
{
	struct stages *stages = stages_open(0, MAX_BYTES);
	unsigned long end, grace;
	struct test_thread reader;
	struct stage *stage;

	move_to(nth_cpu(0));
	run_thread(&reader, held_reader, stages, nth_cpu(1));
	AWAIT(READ_ONCE(stages->all->stepping));
	grace = start_poll_synchronize_rcu();
	for_each_stage(stage, stages) {
		unsigned int count = fill(stage, MAX_BYTES, -ENOMEM);

		EXPECT_OF(stage, uses_at_most(stage, 0), ==, false);
		EXPECT_OF(stage, drain(stage), ==, count);
		cond_resched();
	}
	for (end = after_ms(ms); before(end);)
		for_each_stage(stage, stages)
			churn(stage);
	EXPECT(!poll_state_synchronize_rcu(grace));
	WRITE_ONCE(stages->all->over, true);
	test_thread_join(&reader);

	for_each_stage(stage, stages) {
		RETRY_UNTIL(rest_ms(50), uses_at_most(stage, 0));
		EXPECT_OF(stage, put(stage, 0, GFP_KERNEL), ==, 1);
	}
	stages_close(stages);
}

/* Few come out, so that most segments are new and are left to the destroy. */
static void race_to_append(struct stage *stage)
{
	if (atomic_read(&stage->held) > SZ_16K)
		atomic_sub(take(stage), &stage->held);
	else if (EXPECT_OF(stage, put(stage, 0, GFP_KERNEL), ==, 1))
		atomic_inc(&stage->held);
}

static void losers_leak_nothing(struct concds_pool *unused, unsigned long ms)
{
	struct stages *stages = stages_open(0, 0);
	struct stage *stage;

	for_each_stage(stage, stages)
		perform(stage, race_to_append, stand_still, ms);
	stages_close(stages);
}

/* KASAN sees any later access; without it, an item that comes again shows. */
static bool take_and_free(struct stage *stage)
{
	u64 item, *node;

	if (!concds_dequeue(stage->queue, &item, 1))
		return false;
	node = (u64 *)item;
	if (EXPECT_OF(stage, *node, ==, item)) {
		WRITE_ONCE(*node, POISON_FREE);
		kfree(node);
	}
	atomic_dec(&stage->held);
	return true;
}

static void pass_nodes(struct stage *stage)
{
	unsigned int i;

	for (i = 0; i < 3; i++) {
		u64 *node = must_alloc(sizeof(*node));

		*node = (u64)node;
		atomic_inc(&stage->held);
		if (!EXPECT_OF(stage, put(stage, *node, GFP_KERNEL), ==, 1))
			kfree(node);
	}
	while (take_and_free(stage))
		;
}

static void items_freed_at_once(struct concds_pool *unused, unsigned long ms)
{
	struct stages *stages = stages_open(0, 0);
	struct stage *stage;

	for_each_stage(stage, stages) {
		perform(stage, pass_nodes, stand_still, ms);
		EXPECT_OF(stage, atomic_read(&stage->held), ==, 0);
	}
	stages_close(stages);
}

const struct smp_test queue_tests[] = { SMP_TEST(never_falsely_empty),
				       SMP_TEST(capacity_comes_back),
				       SMP_TEST(lapped_but_not_full),
				       SMP_TEST(reader_held_up),
				       SMP_TEST(losers_leak_nothing),
				       SMP_TEST(items_freed_at_once),
				       {} };
