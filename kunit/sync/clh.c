// SPDX-License-Identifier: GPL-2.0-only
/*
 * With one CPU no one can wait; the model and the torture module see to that.
 */
#include <kunit/test.h>

#include "sync/clh.h"

#define HANDLES 3

static void nodes_change_hands_and_turns_count_up(struct kunit *test)
{
	static struct clh_node nodes[HANDLES + 1];
	struct clh_handle handles[HANDLES];
	struct clh_lock lock;
	unsigned long turn, i;

	clh_init(&lock, &nodes[HANDLES]);
	for (i = 0; i < HANDLES; i++)
		clh_handle_init(&handles[i], &nodes[i]);
	for (turn = 0; turn < 50; turn++) {
		struct clh_handle *handle = &handles[turn * turn % 7 % HANDLES];
		unsigned long owned;

		KUNIT_ASSERT_FALSE(test, lock.last->locked);
		KUNIT_EXPECT_EQ(test, clh_lock(&lock, handle), turn);
		KUNIT_EXPECT_TRUE(test, lock.last->locked);
		clh_unlock(handle);

		owned = BIT(lock.last - nodes);
		for (i = 0; i < HANDLES; i++)
			owned |= BIT(handles[i].own - nodes);
		KUNIT_ASSERT_EQ(test, owned, BIT(HANDLES + 1) - 1);
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE(nodes_change_hands_and_turns_count_up),
	{}
};

static struct kunit_suite suite = { .name = "concds-clh", .test_cases = cases };

kunit_test_suite(suite);
