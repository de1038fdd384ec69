// SPDX-License-Identifier: GPL-2.0-only
#include <linux/rcupdate.h>

#include "fixture.h"

struct checked_budget {
	struct kunit *test;
	struct concds_budget *budget;
};

static void budget_check(void *data)
{
	struct checked_budget *checked = data;

	rcu_barrier();
	KUNIT_EXPECT_EQ_MSG(checked->test, concds_budget_used(checked->budget),
			    0, "bytes leaked");
	concds_budget_release(checked->budget);
}

/* The test fails if anything is still allocated from it at the end. */
struct concds_budget *fixture_budget(struct kunit *test, size_t limit)
{
	struct checked_budget *checked;

	checked = kunit_kzalloc(test, sizeof(*checked), GFP_KERNEL);
	KUNIT_ASSERT_NOT_NULL(test, checked);
	checked->test = test;
	checked->budget = concds_budget_create(limit, false);
	KUNIT_ASSERT_NOT_NULL(test, checked->budget);
	KUNIT_ASSERT_EQ(test, 0,
			kunit_add_action_or_reset(test, budget_check, checked));
	return checked->budget;
}

static void pool_destroy(void *pool)
{
	concds_pool_destroy(pool);
}

struct concds_pool *fixture_pool(struct kunit *test)
{
	struct concds_pool_attr attr = { .name = "kunit" };
	struct concds_pool *pool = concds_pool_create(&attr);

	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, pool);
	KUNIT_ASSERT_EQ(test, 0,
			kunit_add_action_or_reset(test, pool_destroy, pool));
	return pool;
}
