// SPDX-License-Identifier: GPL-2.0-only
/* Who gets an item again when a late store has moved the shared head back. */
#include "deque/wmult.h"
#include "items.h"

static void fall_back(struct deque_fixture *f)
{
	struct wmult *deque = concds_deque_state(f->deque);

	WRITE_ONCE(deque->head, CONCDS_FIRST_INDEX);
}

static void who_repeats(struct kunit *test)
{
	static const struct {
		const char *kind;
		u64 first;
		/* What the second thief and then the owner get, less @first. */
		u64 stolen, taken;
	} cases[] = {
		{ "wmult", CONCDS_ITEM_ONCE, 0, 0 },
		{ "wmult-bounded", 0, 1, 0 },
		{ "wmult-exact", 0, 1, 2 },
		{ "wmult-demand", 0, 0, 0 },
		{ "wmult-demand", CONCDS_ITEM_ONCE, 1, 2 },
	};
	int i;

	for (i = 0; i < ARRAY_SIZE(cases); i++) {
		struct deque_fixture *f =
			fixture_deque(test, cases[i].kind, 4, 0);
		u64 first = cases[i].first;

		put_range(test, f, first, first + 3);
		KUNIT_EXPECT_EQ(test, steal(f, 0), first);
		fall_back(f);
		KUNIT_EXPECT_EQ_MSG(test, steal(f, 1) - first, cases[i].stolen,
				    "case %d", i);
		fall_back(f);
		KUNIT_EXPECT_EQ_MSG(test, take(f) - first, cases[i].taken,
				    "case %d", i);
	}
}

static void one_batch_of_both_sorts(struct kunit *test)
{
	struct deque_fixture *f = fixture_deque(test, "wmult-demand", 4, 0);
	u64 items[] = { CONCDS_ITEM_ONCE, 1, CONCDS_ITEM_ONCE + 2, 3 };

	KUNIT_ASSERT_EQ(test, concds_deque_put(f->deque, items, 4, GFP_KERNEL),
			4);
	KUNIT_EXPECT_EQ(test, concds_deque_steal(f->thieves[0], items, 4), 4);
	fall_back(f);
	KUNIT_EXPECT_EQ(test, concds_deque_take(f->deque, items, 4), 2);
	KUNIT_EXPECT_EQ(test, items[0], 1);
	KUNIT_EXPECT_EQ(test, items[1], 3);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(who_repeats),
	KUNIT_CASE(one_batch_of_both_sorts),
	{}
};

static struct kunit_suite suite = {
	.name = "concds-deque-claim",
	.test_cases = cases,
};

kunit_test_suite(suite);
