// SPDX-License-Identifier: GPL-2.0-only
/* The basket queue's parts, in the states that only a race leaves them in. */
#include "../fixture.h"
#include "queue/basket.h"
#include "queue/kbasket.h"
#include "queue/llic.h"

static void one_increment_a_ticket(struct kunit *test)
{
	struct llic llic;

	llic_init(&llic, 7);
	KUNIT_EXPECT_TRUE(test, llic_increment(&llic, 7));
	KUNIT_EXPECT_FALSE(test, llic_increment(&llic, 7));
	KUNIT_EXPECT_EQ(test, llic_load(&llic), 8);
}

static void basket_fills_and_empties(struct kunit *test)
{
	struct kbasket basket;
	u64 i, item;
	bool spent;

	kbasket_init(&basket);
	for (i = 0; i <= KBASKET_SLOTS; i++)
		KUNIT_EXPECT_EQ(test, kbasket_put(&basket, i),
				i < KBASKET_SLOTS);
	for (i = 0; i < KBASKET_SLOTS; i++) {
		KUNIT_ASSERT_TRUE(test, kbasket_take(&basket, &item, &spent));
		KUNIT_EXPECT_EQ(test, item, i);
		KUNIT_EXPECT_EQ(test, spent, i == KBASKET_SLOTS - 1);
	}
	KUNIT_EXPECT_FALSE(test, kbasket_take(&basket, &item, &spent));
}

static void take_cancels_a_stalled_put(struct kunit *test)
{
	struct kbasket basket;
	bool spent;
	u64 item;

	kbasket_init(&basket);
	atomic64_add(KBASKET_PUT, &basket.tickets);
	KUNIT_EXPECT_TRUE(test, kbasket_put(&basket, 5));

	KUNIT_ASSERT_TRUE(test, kbasket_take(&basket, &item, &spent));
	KUNIT_EXPECT_EQ(test, item, 5);
	KUNIT_EXPECT_EQ(test, basket.slots[0], KBASKET_CANCELLED);
	KUNIT_EXPECT_FALSE(test, kbasket_put(&basket, 6));
}

static void reentry_leaves_the_cursor_alone(struct kunit *test)
{
	struct basket_queue *queue =
		kunit_kzalloc(test, sizeof(*queue), GFP_KERNEL);
	struct chain_cursor spare, *cursor;
	struct chain_link *held;
	u64 i, item;

	KUNIT_ASSERT_NOT_NULL(test, queue);
	KUNIT_ASSERT_EQ(test, basket_init(queue, fixture_budget(test, 0), 2),
			0);
	KUNIT_EXPECT_EQ(test, basket_enqueue(queue, 0, GFP_KERNEL), 0);

	/* What an interrupt finds when it lands inside an operation. */
	cursor = chain_enter(&queue->chain, &spare);
	held = cursor->tail;
	for (i = 0; i < 100; i++) {
		KUNIT_EXPECT_EQ(test, basket_enqueue(queue, i + 1, GFP_ATOMIC),
				0);
		KUNIT_EXPECT_TRUE(test, basket_dequeue(queue, &item));
		KUNIT_EXPECT_EQ(test, item, i);
	}
	KUNIT_EXPECT_PTR_EQ(test, cursor->tail, held);
	KUNIT_EXPECT_EQ(test, atomic_read(&held->refs), 1);
	chain_leave(&queue->chain, cursor, &spare);

	KUNIT_EXPECT_EQ(test, basket_enqueue(queue, 101, GFP_KERNEL), 0);
	for (i = 100; basket_dequeue(queue, &item); i++)
		KUNIT_EXPECT_EQ(test, item, i);
	KUNIT_EXPECT_EQ(test, i, 102);
	basket_destroy(queue);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(one_increment_a_ticket),
	KUNIT_CASE(basket_fills_and_empties),
	KUNIT_CASE(take_cancels_a_stalled_put),
	KUNIT_CASE(reentry_leaves_the_cursor_alone),
	{}
};

static struct kunit_suite suite = { .name = "concds-basket",
				    .test_cases = cases };
kunit_test_suite(suite);
