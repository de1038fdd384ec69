// SPDX-License-Identifier: GPL-2.0-only
/* Fail each allocation of a call in turn, while KASAN watches the way out. */
#include <linux/sched.h>

#include <concds/connectivity.h>
#include <concds/pqueue.h>
#include <concds/queue.h>

#include "fixture.h"
#include "set/kind.h"

/* Have this task's @nth allocation fail. Return whether the last one has. */
static bool fail_nth(unsigned int nth)
{
#ifdef CONFIG_FAULT_INJECTION
	return !xchg(&current->fail_nth, nth);
#else
	return false;
#endif
}

static int need_failslab(struct kunit *test)
{
	fail_nth(1);
	kfree(kstrdup("probe", GFP_KERNEL));
	if (!fail_nth(0))
		kunit_skip(test, "needs failslab, with ignore-gfp-wait off");
	return 0;
}

/* A call may do without an allocation, but not without all of them. */
#define EXPECT_REFUSALS(test, family, attr...)                              \
	do {                                                                \
		struct concds_##family##_attr wanted = { attr };            \
		unsigned int nth = 0, refused = 0;                          \
		struct concds_##family *made;                               \
		bool failed;                                                \
									    \
		do {                                                        \
			fail_nth(++nth);                                    \
			made = concds_##family##_create(&wanted);           \
			failed = fail_nth(0);                               \
			if (failed && PTR_ERR(made) == -ENOMEM) {           \
				refused++;                                  \
				continue;                                   \
			}                                                   \
			KUNIT_ASSERT_NOT_ERR_OR_NULL(test, made);           \
			concds_##family##_destroy(made);                    \
		} while (failed);                                           \
		KUNIT_EXPECT_GT(test, refused, 1);                          \
	} while (0)

static void pools(struct kunit *test)
{
	EXPECT_REFUSALS(test, pool, .name = "kunit");
}

static void deques(struct kunit *test)
{
	const char *kind;
	unsigned int i;

	for (i = 0; (kind = concds_deque_kind(i)); i++)
		EXPECT_REFUSALS(test, deque, .kind = kind, .repeats_ok = true);
}

static void queues(struct kunit *test)
{
	const char *kind;
	unsigned int i;

	for (i = 0; (kind = concds_queue_kind(i)); i++)
		EXPECT_REFUSALS(test, queue, .kind = kind);
}

static void sets(struct kunit *test)
{
	const char *kind;
	unsigned int i;

	for (i = 0; (kind = concds_set_kind(i)); i++)
		EXPECT_REFUSALS(test, set, .kind = kind);
}

static void pqueues_and_graphs(struct kunit *test)
{
	EXPECT_REFUSALS(test, pqueue);
	EXPECT_REFUSALS(test, connectivity, .vertices = 10);
}

/* With no room to hand nodes to RCU, a removal waits and frees them itself. */
static void tree_removes_all_the_same(struct kunit *test)
{
	struct concds_set_config config = { .budget = fixture_budget(test, 0) };
	struct concds_set *set;
	unsigned int failed = 0;
	u64 key;

	set = concds_set_build(concds_set_find("tree"), &config);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, set);
	for (key = 0; key < 300; key++)
		KUNIT_EXPECT_EQ(test, concds_set_insert(set, key), 1);
	while (key--) {
		bool removed;

		fail_nth(1);
		removed = concds_set_remove(set, key);
		failed += fail_nth(0);
		KUNIT_EXPECT_TRUE(test, removed);
	}
	KUNIT_EXPECT_GT(test, failed, 0);
	concds_set_destroy(set);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(pools),
	KUNIT_CASE(deques),
	KUNIT_CASE(queues),
	KUNIT_CASE(sets),
	KUNIT_CASE(pqueues_and_graphs),
	KUNIT_CASE(tree_removes_all_the_same),
	{}
};

static struct kunit_suite suite = {
	.name = "concds-no-memory",
	.init = need_failslab,
	.test_cases = cases,
};

kunit_test_suite(suite);
