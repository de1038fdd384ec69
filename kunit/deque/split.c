// SPDX-License-Identifier: GPL-2.0-only
/* The split deque, with one thread playing both owner and thief. */
#include <kunit/test.h>
#include <linux/sched.h>

#include "deque/split.h"

#define SIZE 8
#define NONE U64_MAX

struct fixture {
	struct concds_split deque;
	u64 entries[SIZE];
};

static int init(struct kunit *test)
{
	struct fixture *f = kunit_kzalloc(test, sizeof(*f), GFP_KERNEL);

	if (!f)
		return -ENOMEM;
	concds_split_init(&f->deque, f->entries, sizeof(u64), SIZE);
	RCU_INIT_POINTER(f->deque.owner, current);
	test->priv = f;
	return 0;
}

static void push_range(struct concds_split *deque, u64 from, u64 to)
{
	for (; from < to; from++) {
		unsigned long entry = concds_split_bottom(deque);
		bool fast = concds_split_can_push(deque, entry);

		if (entry < deque->end)
			*(u64 *)entry = from;
		concds_split_push(deque, entry, sizeof(u64));
		if (!fast)
			concds_split_expose(deque);
	}
}

static u64 pop(struct concds_split *deque)
{
	unsigned long entry = concds_split_bottom(deque) - sizeof(u64);

	if (!concds_split_pop(deque, entry)) {
		if (!concds_split_pop_slow(deque, entry))
			return NONE;
		concds_split_expose(deque);
	}
	return *(u64 *)entry;
}

static u64 steal(struct concds_split *deque)
{
	struct concds_split_peek peek;

	if (!concds_split_peek(deque, &peek) ||
	    !concds_split_steal(deque, &peek))
		return NONE;
	return *(u64 *)peek.entry;
}

static void private_until_requested(struct kunit *test)
{
	struct concds_split *deque = test->priv;

	push_range(deque, 0, 3);
	KUNIT_EXPECT_EQ(test, steal(deque), NONE);
	push_range(deque, 3, 4);
	KUNIT_EXPECT_EQ(test, steal(deque), 0);
	KUNIT_EXPECT_EQ(test, steal(deque), 1);
	KUNIT_EXPECT_EQ(test, steal(deque), NONE);

	/* A pop answers too. */
	KUNIT_EXPECT_EQ(test, pop(deque), 3);
	KUNIT_EXPECT_EQ(test, steal(deque), 2);
	KUNIT_EXPECT_EQ(test, pop(deque), NONE);
}

static void owner_takes_back_public_entries_once(struct kunit *test)
{
	struct concds_split *deque = test->priv;
	u64 i;

	push_range(deque, 0, 3);
	concds_split_request(deque);
	push_range(deque, 3, 4);
	for (i = 4; i--;)
		KUNIT_EXPECT_EQ(test, pop(deque), i);
	KUNIT_EXPECT_EQ(test, pop(deque), NONE);
	KUNIT_EXPECT_EQ(test, steal(deque), NONE);
}

static void forced_exposure(struct kunit *test)
{
	struct concds_split *deque = test->priv;

	KUNIT_EXPECT_FALSE(test, concds_split_force(deque));
	push_range(deque, 0, 1);
	KUNIT_EXPECT_TRUE(test, concds_split_force(deque));
	KUNIT_EXPECT_EQ(test, steal(deque), 0);
	KUNIT_EXPECT_EQ(test, pop(deque), NONE);
}

static void stale_peek_loses(struct kunit *test)
{
	struct concds_split *deque = test->priv;
	struct concds_split_peek peek;

	concds_split_request(deque);
	push_range(deque, 0, 1);
	KUNIT_ASSERT_TRUE(test, concds_split_peek(deque, &peek));
	KUNIT_EXPECT_EQ(test, pop(deque), 0);
	concds_split_request(deque);
	push_range(deque, 1, 2);
	KUNIT_EXPECT_FALSE(test, concds_split_steal(deque, &peek));

	/* The same, with the entry reused after a steal and a rewind. */
	KUNIT_ASSERT_TRUE(test, concds_split_peek(deque, &peek));
	KUNIT_EXPECT_EQ(test, steal(deque), 1);
	KUNIT_EXPECT_EQ(test, pop(deque), NONE);
	concds_split_rewind(deque, deque->base);
	concds_split_request(deque);
	push_range(deque, 2, 3);
	KUNIT_EXPECT_FALSE(test, concds_split_steal(deque, &peek));
	KUNIT_EXPECT_EQ(test, steal(deque), 2);
}

static void nothing_past_the_end_is_exposed(struct kunit *test)
{
	struct concds_split *deque = test->priv;
	u64 i;

	push_range(deque, 0, 3 * SIZE);
	for (i = 0; i < SIZE; i++) {
		concds_split_force(deque);
		KUNIT_EXPECT_EQ(test, steal(deque), i);
	}
	KUNIT_EXPECT_FALSE(test, concds_split_force(deque));
	KUNIT_EXPECT_EQ(test, steal(deque), NONE);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(private_until_requested),
	KUNIT_CASE(owner_takes_back_public_entries_once),
	KUNIT_CASE(forced_exposure),
	KUNIT_CASE(stale_peek_loses),
	KUNIT_CASE(nothing_past_the_end_is_exposed),
	{}
};

static struct kunit_suite suite = {
	.name = "concds-split",
	.init = init,
	.test_cases = cases,
};

kunit_test_suite(suite);
