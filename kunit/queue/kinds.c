// SPDX-License-Identifier: GPL-2.0-only
/* What <concds/queue.h> promises of every kind. */
#include <linux/delay.h>
#include <linux/prandom.h>

#include "../fixture.h"
#include "queue/kind.h"

#define TINY	4
#define ITEMS	5000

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

static struct concds_queue *build(struct kunit *test,
				  struct concds_budget *budget)
{
	const char *name =
		concds_queue_kind((unsigned long)test->param_value - 1);
	struct concds_queue_config config = { .budget = budget,
					      .granule = TINY };
	struct concds_queue *queue;

	queue = concds_queue_build(concds_queue_find(name), &config);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, queue);
	kunit_add_action(test, queue_free, queue);
	return queue;
}

static int enqueue(struct concds_queue *queue, u64 item)
{
	return concds_enqueue(queue, &item, 1, GFP_KERNEL);
}

static void expect_range(struct kunit *test, struct concds_queue *queue,
			 u64 from, u64 to)
{
	u64 item;

	for (; from < to; from++) {
		KUNIT_ASSERT_EQ(test, concds_dequeue(queue, &item, 1), 1);
		KUNIT_ASSERT_EQ(test, item, from);
	}
	KUNIT_ASSERT_EQ(test, concds_dequeue(queue, &item, 1), 0);
}

static void fifo_in_batches(struct kunit *test)
{
	struct concds_queue *queue = build(test, fixture_budget(test, 0));
	u64 items[11], in = 0, out = 0;
	struct rnd_state random;

	prandom_seed_state(&random, 1);
	while (in < ITEMS) {
		u32 dice = prandom_u32_state(&random);
		int i, count = 1 + (dice >> 8) % 11;

		if (dice % 2) {
			for (i = 0; i < count; i++)
				items[i] = in++;
			KUNIT_ASSERT_EQ(test, count,
					concds_enqueue(queue, items, count,
						       GFP_KERNEL));
			continue;
		}
		KUNIT_ASSERT_EQ(test, concds_dequeue(queue, items, count),
				min_t(int, count, in - out));
		for (i = 0; i < count && out < in; i++)
			KUNIT_ASSERT_EQ(test, items[i], out++);
	}
	expect_range(test, queue, out, in);
}

static void refuses_markers(struct kunit *test)
{
	struct concds_queue *queue = build(test, fixture_budget(test, 0));
	u64 items[] = { CONCDS_ITEM_MAX, CONCDS_ITEM_MAX + 1, 0 };

	KUNIT_EXPECT_EQ(test, enqueue(queue, U64_MAX), -EINVAL);
	KUNIT_EXPECT_EQ(test, concds_enqueue(queue, items, 3, GFP_KERNEL), 1);
	expect_range(test, queue, CONCDS_ITEM_MAX, CONCDS_ITEM_MAX + 1);
}

static void failed_growth_loses_nothing(struct kunit *test)
{
	struct concds_queue *queue = build(test, fixture_budget(test, 4096));
	u64 count = 0;

	while (count < ITEMS && enqueue(queue, count) == 1)
		count++;
	KUNIT_EXPECT_GT(test, count, TINY);
	KUNIT_EXPECT_EQ(test, enqueue(queue, count), -ENOMEM);
	expect_range(test, queue, 0, count);
	KUNIT_EXPECT_EQ(test, enqueue(queue, 0), 1);
}

static void churn_allocates_nothing(struct kunit *test)
{
	struct concds_budget *budget = fixture_budget(test, 0);
	struct concds_queue *queue = build(test, budget);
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
	struct concds_budget *budget = fixture_budget(test, 0);
	struct concds_queue *queue = build(test, budget);
	size_t full;
	int i;

	for (i = 0; i < ITEMS; i++)
		KUNIT_ASSERT_EQ(test, enqueue(queue, i), 1);
	full = concds_budget_used(budget);
	expect_range(test, queue, 0, ITEMS);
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
	KUNIT_CASE_PARAM(fifo_in_batches, each_kind),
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
