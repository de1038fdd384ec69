// SPDX-License-Identifier: GPL-2.0-only
/* WS-WMULT, with a stalled thief played by storing the shared head by hand. */
#include "deque/wmult.h"
#include "../fixture.h"

#define SLOTS 2
#define NONE U64_MAX

static int init(struct kunit *test)
{
	test->priv = kunit_kzalloc(test, sizeof(struct wmult), GFP_KERNEL);
	if (!test->priv)
		return -ENOMEM;
	return wmult_init(test->priv, fixture_budget(test, 0), SLOTS, 0);
}

static void leave(struct kunit *test)
{
	wmult_destroy(test->priv);
}

static void put_range(struct kunit *test, u64 from, u64 to)
{
	for (; from < to; from++)
		KUNIT_ASSERT_EQ(test, 1,
				wmult_put(test->priv, &from, 1, GFP_KERNEL));
}

static u64 take(struct kunit *test)
{
	u64 item;

	return wmult_take(test->priv, &item, 1) ? item : NONE;
}

static u64 steal(struct kunit *test, struct wmult_thief *thief)
{
	u64 item;

	return wmult_steal(test->priv, thief, &item, 1) > 0 ? item : NONE;
}

static void stale_store(struct kunit *test, unsigned long position)
{
	struct wmult *deque = test->priv;

	WRITE_ONCE(deque->head, CONCDS_FIRST_INDEX + position);
}

static void fifo_across_the_wrap(struct kunit *test)
{
	struct wmult_thief thief;
	u64 i;

	wmult_thief_init(&thief, test->priv);
	put_range(test, 0, 20);
	for (i = 0; i < 20; i++)
		KUNIT_EXPECT_EQ(test, i % 3 ? take(test) : steal(test, &thief),
				i);
	KUNIT_EXPECT_EQ(test, take(test), NONE);
	KUNIT_EXPECT_EQ(test, steal(test, &thief), NONE);
}

static void repeats_only_for_others(struct kunit *test)
{
	struct wmult_thief first, second;

	wmult_thief_init(&first, test->priv);
	wmult_thief_init(&second, test->priv);
	put_range(test, 0, 4);
	KUNIT_EXPECT_EQ(test, steal(test, &first), 0);
	stale_store(test, 0);
	KUNIT_EXPECT_EQ(test, take(test), 0);
	stale_store(test, 0);
	KUNIT_EXPECT_EQ(test, steal(test, &second), 0);
	stale_store(test, 0);
	KUNIT_EXPECT_EQ(test, steal(test, &first), 1);
	stale_store(test, 0);
	KUNIT_EXPECT_EQ(test, take(test), 1);
}

static void thief_skips_freed_segments(struct kunit *test)
{
	struct wmult_thief thief;
	u64 i;

	wmult_thief_init(&thief, test->priv);
	put_range(test, 0, 101);
	KUNIT_EXPECT_EQ(test, steal(test, &thief), 0);
	for (i = 1; i < 101; i++)
		KUNIT_EXPECT_EQ(test, take(test), i);
	rcu_barrier();

	/*
	 * Both of the thief's heads now lie in freed memory, past what it
	 * copied.
	 */
	stale_store(test, SLOTS);
	KUNIT_EXPECT_EQ(test, steal(test, &thief), 100);
}

static void short_queue_allocates_nothing(struct kunit *test)
{
	struct wmult *deque = test->priv;
	size_t used = 0;
	u64 i;

	for (i = 0; i < 1000; i++) {
		if (i == 10)
			used = concds_budget_used(deque->budget);
		put_range(test, i, i + 1);
		KUNIT_ASSERT_EQ(test, take(test), i);
	}
	KUNIT_EXPECT_EQ(test, concds_budget_used(deque->budget), used);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(fifo_across_the_wrap),
	KUNIT_CASE(repeats_only_for_others),
	KUNIT_CASE(thief_skips_freed_segments),
	KUNIT_CASE(short_queue_allocates_nothing),
	{}
};

static struct kunit_suite suite = {
	.name = "concds-wmult",
	.init = init,
	.exit = leave,
	.test_cases = cases,
};

kunit_test_suite(suite);
