// SPDX-License-Identifier: GPL-2.0-only
/* The modular queue's parts, in the states that only a race leaves them in. */
#include "../fixture.h"
#include "queue/kbasket.h"
#include "queue/llic.h"
#include "queue/nbasket.h"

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

static void one_store_a_ticket(struct kunit *test)
{
	struct llic_cell __percpu *cells;
	struct llic_rw llic;

	cells = alloc_percpu(struct llic_cell);
	KUNIT_ASSERT_TRUE(test, llic_rw_init(&llic, cells));
	KUNIT_EXPECT_EQ(test, llic_rw_load(&llic), 0);
	llic_rw_increment(&llic, 0);
	llic_rw_increment(&llic, 0);
	KUNIT_EXPECT_EQ(test, llic_rw_load(&llic), 1);

	/* A stale ticket must not lower it. */
	llic_rw_increment(&llic, 1);
	llic_rw_increment(&llic, 0);
	KUNIT_EXPECT_EQ(test, llic_rw_load(&llic), 2);
	llic_rw_destroy(&llic);
}

static void takes_start_at_their_own_slot(struct kunit *test)
{
	u64 slots[4], item;
	bool spent;

	nbasket_init(slots, 4);
	KUNIT_EXPECT_TRUE(test, nbasket_put(slots, 0, 10));
	KUNIT_EXPECT_TRUE(test, nbasket_put(slots, 2, 12));
	KUNIT_EXPECT_FALSE(test, nbasket_put(slots, 2, 13));

	KUNIT_ASSERT_TRUE(test, nbasket_take(slots, 4, 2, &item, &spent));
	KUNIT_EXPECT_EQ(test, item, 12);
	KUNIT_EXPECT_FALSE(test, spent);
	KUNIT_EXPECT_FALSE(test, nbasket_put(slots, 3, 14));

	KUNIT_ASSERT_TRUE(test, nbasket_take(slots, 4, 2, &item, &spent));
	KUNIT_EXPECT_EQ(test, item, 10);
	KUNIT_EXPECT_TRUE(test, spent);
	KUNIT_EXPECT_FALSE(test, nbasket_put(slots, 1, 15));
	KUNIT_EXPECT_FALSE(test, nbasket_take(slots, 4, 0, &item, &spent));
}

static struct kunit_case cases[] = {
	KUNIT_CASE(one_increment_a_ticket),
	KUNIT_CASE(basket_fills_and_empties),
	KUNIT_CASE(take_cancels_a_stalled_put),
	KUNIT_CASE(one_store_a_ticket),
	KUNIT_CASE(takes_start_at_their_own_slot),
	{}
};

static struct kunit_suite suite = { .name = "concds-modular",
				    .test_cases = cases };
kunit_test_suite(suite);
