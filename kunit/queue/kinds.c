// SPDX-License-Identifier: GPL-2.0-only
/* What <concds/queue.h> promises of every kind. */
#include <linux/bitmap.h>
#include <linux/delay.h>
#include <linux/prandom.h>

#include "queue.h"

#define TINY	4
#define ITEMS	5000
#define BATCH	11

static const void *each_kind(const void *previous, char *description)
{
	unsigned long index = (unsigned long)previous;
	const char *name = concds_queue_kind(index);

	if (!name)
		return NULL;
	strscpy(description, name, KUNIT_PARAM_DESC_SIZE);
	return (const void *)(index + 1);
}

static void queue_free(void *queue)
{
	concds_queue_destroy(queue);
}

struct concds_queue *tiny_queue(struct kunit *test,
				struct concds_queue_attr attr,
				struct concds_budget *budget)
{
	struct concds_queue_config config = { budget, TINY, .attr = attr };
	struct concds_queue *queue;

	queue = concds_queue_build(concds_queue_find(attr.kind), &config);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, queue);
	kunit_add_action(test, queue_free, queue);
	return queue;
}

/* A queue of the numbers from 0 up, and which of them have come out. */
struct subject {
	struct kunit *test;
	struct concds_budget *budget;
	struct concds_queue *queue;
	bool strict;
	u64 in, out;
	DECLARE_BITMAP(seen, ITEMS + BATCH);
};

static struct subject *build(struct kunit *test, size_t limit, size_t capacity)
{
	struct subject *s = kunit_kzalloc(test, sizeof(*s), GFP_KERNEL);
	struct concds_queue_attr attr = {
		.kind = concds_queue_kind((unsigned long)test->param_value - 1),
		.capacity = capacity,
	};

	KUNIT_ASSERT_NOT_NULL(test, s);
	s->test = test;
	s->strict = concds_queue_find(attr.kind)->drained;
	s->budget = fixture_budget(test, limit);
	s->queue = tiny_queue(test, attr, s->budget);
	return s;
}

static int enqueue(struct subject *s, unsigned int count)
{
	u64 items[BATCH];
	int i, done;

	for (i = 0; i < count; i++)
		items[i] = s->in + i;
	done = concds_enqueue(s->queue, items, count, GFP_KERNEL);
	s->in += max(done, 0);
	return done;
}

static int dequeue(struct subject *s, unsigned int max)
{
	u64 items[BATCH];
	int i, count = concds_dequeue(s->queue, items, max);

	KUNIT_ASSERT_EQ(s->test, count, min_t(int, max, s->in - s->out));
	for (i = 0; i < count; i++, s->out++) {
		KUNIT_ASSERT_LT(s->test, items[i], s->in);
		KUNIT_ASSERT_FALSE(s->test,
				   __test_and_set_bit(items[i], s->seen));
		if (s->strict)
			KUNIT_ASSERT_EQ(s->test, items[i], s->out);
	}
	return count;
}

static void drain(struct subject *s)
{
	while (dequeue(s, 1))
		;
	KUNIT_EXPECT_TRUE(s->test, concds_queue_empty(s->queue));
}

static void in_batches(struct kunit *test, size_t capacity)
{
	struct subject *s = build(test, 0, capacity);
	struct rnd_state random;

	prandom_seed_state(&random, 1);
	while (s->in < ITEMS) {
		u32 dice = prandom_u32_state(&random);
		int count = 1 + (dice >> 8) % BATCH;
		int room = capacity ? capacity - (s->in - s->out) : count;

		if (dice % 2)
			KUNIT_ASSERT_EQ(test, enqueue(s, count),
					min(count, room) ?: -ENOSPC);
		else
			dequeue(s, count);
	}
	drain(s);
}

static void batches(struct kunit *test)
{
	in_batches(test, 0);
}

static void full_at_capacity(struct kunit *test)
{
	in_batches(test, 2 * BATCH);
}

static void refuses_markers(struct kunit *test)
{
	u64 items[] = { CONCDS_ITEM_MAX, CONCDS_ITEM_MAX + 1, U64_MAX };
	struct concds_queue *queue = build(test, 0, 0)->queue;

	KUNIT_EXPECT_EQ(test, concds_enqueue(queue, items + 2, 1, GFP_KERNEL),
			-EINVAL);
	KUNIT_EXPECT_EQ(test, concds_enqueue(queue, items, 3, GFP_KERNEL), 1);
	KUNIT_EXPECT_EQ(test, concds_dequeue(queue, items + 1, 2), 1);
	KUNIT_EXPECT_EQ(test, items[1], CONCDS_ITEM_MAX);
}

/* Nor does it use up any capacity. */
static void failed_growth_loses_nothing(struct kunit *test)
{
	struct subject *s = build(test, 4096, ITEMS);
	int i;

	while (enqueue(s, BATCH) > 0)
		;
	KUNIT_EXPECT_GT(test, s->in, TINY);
	for (i = 0; i < ITEMS / BATCH; i++)
		KUNIT_ASSERT_EQ(test, enqueue(s, BATCH), -ENOMEM);
	drain(s);
	KUNIT_EXPECT_EQ(test, enqueue(s, 1), 1);
}

static void churn_allocates_nothing(struct kunit *test)
{
	struct subject *s = build(test, 0, 0);
	struct concds_budget *budget = s->budget;
	struct concds_queue *queue = s->queue;
	size_t used = 0;
	u64 i;

	/* Even though no grace period can end. */
	rcu_read_lock();
	for (i = 0; i < ITEMS; i++) {
		u64 item = i;

		if (i == 10 * TINY)
			used = concds_budget_used(budget);
		KUNIT_EXPECT_EQ(test,
				concds_enqueue(queue, &item, 1, GFP_ATOMIC), 1);
		KUNIT_EXPECT_EQ(test, concds_dequeue(queue, &item, 1), 1);
	}
	rcu_read_unlock();
	KUNIT_EXPECT_EQ(test, concds_budget_used(budget), used);
}

static void memory_comes_back(struct kunit *test)
{
	struct subject *s = build(test, 0, 0);
	struct concds_budget *budget = s->budget;
	size_t full;
	int i;

	for (i = 0; i < ITEMS; i++)
		KUNIT_ASSERT_EQ(test, enqueue(s, 1), 1);
	full = concds_budget_used(budget);
	drain(s);
	for (i = 0; i < 300 && concds_budget_used(budget) >= full / 20; i++)
		msleep(100);
	KUNIT_EXPECT_LT(test, concds_budget_used(budget), full / 20);
}

static void unknown_kind(struct kunit *test)
{
	struct concds_queue_attr attr = { .kind = "nonesuch" };

	KUNIT_EXPECT_EQ(test, PTR_ERR(concds_queue_create(&attr)), -ENOENT);
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(batches, each_kind),
	KUNIT_CASE_PARAM(full_at_capacity, each_kind),
	KUNIT_CASE_PARAM(refuses_markers, each_kind),
	KUNIT_CASE_PARAM(failed_growth_loses_nothing, each_kind),
	KUNIT_CASE_PARAM(churn_allocates_nothing, each_kind),
	KUNIT_CASE_PARAM(memory_comes_back, each_kind),
	KUNIT_CASE(unknown_kind),
	{}
};

static struct kunit_suite suite = { .name = "concds-queue",
				    .test_cases = cases };
kunit_test_suite(suite);
