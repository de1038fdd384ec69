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

static void deque_free(void *data)
{
	struct deque_fixture *f = data;

	concds_thief_destroy(f->thieves[0]);
	concds_thief_destroy(f->thieves[1]);
	concds_deque_destroy(f->deque);
}

struct deque_fixture *fixture_deque(struct kunit *test, const char *kind,
				    size_t granule, size_t limit)
{
	struct deque_fixture *f = kunit_kzalloc(test, sizeof(*f), GFP_KERNEL);
	struct concds_deque_config config = {
		.budget = fixture_budget(test, limit),
		.granule = granule,
	};
	int i;

	KUNIT_ASSERT_NOT_NULL(test, f);
	f->budget = config.budget;
	f->deque = concds_deque_build(concds_deque_find(kind, true), &config);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, f->deque);
	for (i = 0; i < 2; i++) {
		f->thieves[i] = concds_thief_create(f->deque);
		KUNIT_ASSERT_NOT_ERR_OR_NULL(test, f->thieves[i]);
	}
	kunit_add_action(test, deque_free, f);
	return f;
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
