// SPDX-License-Identifier: GPL-2.0-only
#include <linux/bitmap.h>

#include <concds/deque.h>
#include <concds/queue.h>
#include <concds/work.h>
#include <concds/worklist.h>

#include "../fixture.h"

#define NODES 20000

/* A tree in which node n has the children 3n + 1 to 3n + 3. */
struct walk {
	struct concds_worklist list;
	struct concds_work work;
	int result;
	u64 fail_at;
	u64 extra;
	DECLARE_BITMAP(seen, NODES);
};

static int visit(struct concds_lane *lane, const u64 *items, unsigned int count,
		 void *arg)
{
	struct walk *walk = arg;
	u64 child;

	if (count > (walk->list.batch ?: CONCDS_WORKLIST_BATCH))
		return -E2BIG;
	for (; count--; items++) {
		if (walk->fail_at && *items == walk->fail_at)
			return -EIO;
		if (test_and_set_bit(*items, walk->seen))
			continue;
		for (child = 3 * *items + 1;
		     child <= 3 * *items + 3 && child < NODES; child++)
			concds_push(lane, child);
		if (walk->extra)
			concds_push(lane, walk->extra);
	}
	return 0;
}

static struct walk *new_walk(struct kunit *test)
{
	struct walk *walk = kunit_kzalloc(test, sizeof(*walk), GFP_KERNEL);
	static const u64 root;

	KUNIT_ASSERT_NOT_NULL(test, walk);
	walk->list = (struct concds_worklist){
		.fn = visit,
		.arg = walk,
		.seeds = &root,
		.nr_seeds = 1,
		.idempotent = true,
	};
	return walk;
}

static void expect_complete(struct kunit *test, struct walk *walk)
{
	KUNIT_EXPECT_EQ(test, concds_worklist_run(&walk->list), 0);
	KUNIT_EXPECT_TRUE(test, bitmap_full(walk->seen, NODES));
	KUNIT_EXPECT_EQ(test, walk->list.pushed, NODES);
}

static void on_kinds(struct kunit *test, const char *(*kind)(unsigned int))
{
	unsigned int i;

	for (i = 0; kind(i / 2); i++) {
		struct walk *walk = new_walk(test);

		walk->list.kind = kind(i / 2);
		walk->list.batch = i % 2;
		expect_complete(test, walk);
	}
	KUNIT_EXPECT_GT(test, i, 0);
}

static void every_kind(struct kunit *test)
{
	on_kinds(test, concds_deque_kind);
	on_kinds(test, concds_queue_kind);
}

static void exactly_once_by_default(struct kunit *test)
{
	struct walk *walk = new_walk(test);
	u64 sum = 0;
	int cpu;

	walk->list.idempotent = false;
	walk->list.shares =
		kunit_kcalloc(test, nr_cpu_ids, sizeof(u64), GFP_KERNEL);
	KUNIT_ASSERT_NOT_NULL(test, walk->list.shares);
	expect_complete(test, walk);
	KUNIT_EXPECT_EQ(test, walk->list.handled, NODES);
	for_each_possible_cpu(cpu)
		sum += walk->list.shares[cpu];
	KUNIT_EXPECT_EQ(test, sum, NODES);
}

static void forced_duplicates(struct kunit *test)
{
	struct walk *walk = new_walk(test);

	walk->list.duplicate = true;
	expect_complete(test, walk);
	KUNIT_EXPECT_GE(test, walk->list.handled, 2 * NODES);
}

static void no_seeds(struct kunit *test)
{
	struct walk *walk = new_walk(test);

	walk->list.nr_seeds = 0;
	KUNIT_EXPECT_EQ(test, concds_worklist_run(&walk->list), 0);
	KUNIT_EXPECT_EQ(test, walk->list.handled, 0);
}

static void failures(struct kunit *test)
{
	static const struct {
		struct concds_worklist list;
		u64 fail_at, extra;
		int error;
	} cases[] = {
		{ .fail_at = 100, .error = -EIO },
		{ .extra = U64_MAX, .error = -EINVAL },
		{ { .kind = "nonesuch" }, .error = -ENOENT },
		{ { .kind = "wmult" }, .error = -EINVAL },
		{ { .duplicate = true }, .error = -EINVAL },
		{ { .batch = CONCDS_WORKLIST_BATCH + 1 }, .error = -EINVAL },
		{ { .kind = "wmult", .idempotent = true, .max_bytes = 16384 },
		  .error = -ENOMEM },
		{ { .kind = "basket", .max_bytes = 16384 }, .error = -ENOMEM },
	};
	int i;

	for (i = 0; i < ARRAY_SIZE(cases); i++) {
		struct walk *walk = new_walk(test);
		struct concds_worklist list = cases[i].list;

		list.fn = visit;
		list.arg = walk;
		list.seeds = walk->list.seeds;
		list.nr_seeds = 1;
		walk->fail_at = cases[i].fail_at;
		walk->extra = cases[i].extra;
		KUNIT_EXPECT_EQ_MSG(test, concds_worklist_run(&list),
				    cases[i].error, "case %d", i);
	}
}

static void run_in_worker(struct concds_work *work)
{
	struct walk *walk = container_of(work, struct walk, work);

	walk->result = concds_worklist_run(&walk->list);
}

static void from_the_only_worker(struct kunit *test)
{
	struct walk *walk = new_walk(test);

	concds_work_init(&walk->work, run_in_worker, NULL);
	concds_submit(NULL, &walk->work);
	concds_wait(NULL, &walk->work);
	KUNIT_EXPECT_EQ(test, walk->result, 0);
	KUNIT_EXPECT_TRUE(test, bitmap_full(walk->seen, NODES));
}

static void set_result(struct concds_work *work)
{
	WRITE_ONCE(container_of(work, struct walk, work)->result, 1);
}

static int spin_until_result(struct concds_lane *lane, const u64 *items,
			     unsigned int count, void *arg)
{
	struct walk *walk = arg;

	if (!*items)
		concds_submit(NULL, &walk->work);
	concds_push(lane, 1);
	return time_after(jiffies, (unsigned long)walk->extra) ?
		       -ETIME : READ_ONCE(walk->result);
}

static void endless_run_lets_items_through(struct kunit *test)
{
	struct walk *walk = new_walk(test);

	concds_work_init(&walk->work, set_result, NULL);
	walk->list.fn = spin_until_result;
	walk->extra = jiffies + 30 * HZ;
	KUNIT_EXPECT_EQ(test, concds_worklist_run(&walk->list), 1);
	concds_wait(NULL, &walk->work);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(every_kind),
	KUNIT_CASE(exactly_once_by_default),
	KUNIT_CASE(forced_duplicates),
	KUNIT_CASE(no_seeds),
	KUNIT_CASE(failures),
	KUNIT_CASE(from_the_only_worker),
	KUNIT_CASE(endless_run_lets_items_through),
	{}
};

static struct kunit_suite suite = { .name = "concds-worklist",
				    .test_cases = cases };
kunit_test_suite(suite);
