// SPDX-License-Identifier: GPL-2.0-only
/* The split deque of items, as its handle passes from task to task. */
#include <linux/kthread.h>
#include <linux/sched/task.h>

#include "deque/split_ring.h"
#include "items.h"

struct visit {
	struct deque_fixture *f;
	struct completion done;
	u64 item;
};

static int take_and_exit(void *data)
{
	struct visit *visit = data;

	visit->item = take(visit->f);
	kthread_complete_and_exit(&visit->done, 0);
}

static void owner_exits_with_private_items(struct kunit *test)
{
	struct deque_fixture *f = fixture_deque(test, "split", 4, 0);
	struct split_ring *deque = concds_deque_state(f->deque);
	struct visit visit = { .f = f };
	struct task_struct *task;
	int tries = 1000;

	put_range(test, f, 0, 4);
	init_completion(&visit.done);
	task = kthread_run(take_and_exit, &visit, "concds-owner");
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, task);
	wait_for_completion(&visit.done);
	KUNIT_EXPECT_EQ(test, visit.item, 3);
	KUNIT_ASSERT_PTR_EQ(test, rcu_access_pointer(deque->split.owner), task);

	/* Until the task is gone, but for the deque's reference. */
	while (refcount_read(&task->usage) > 1 && --tries) {
		schedule_timeout_idle(1);
		rcu_barrier();
	}
	KUNIT_EXPECT_EQ(test, refcount_read(&task->usage), 1);
	KUNIT_EXPECT_EQ(test, steal(f, 0), 0);
	KUNIT_EXPECT_EQ(test, steal(f, 1), 1);

	get_task_struct(task);
	KUNIT_EXPECT_EQ(test, take(f), 2);
	KUNIT_EXPECT_EQ(test, refcount_read(&task->usage), 1);
	put_task_struct(task);
}

static void batches_take_back_public_items(struct kunit *test)
{
	struct deque_fixture *f = fixture_deque(test, "split", 4, 0);
	int count, calls = 0, left = 999;
	u64 items[50];

	put_range(test, f, 0, 1000);
	KUNIT_EXPECT_EQ(test, steal(f, 0), 0);
	for (; (count = concds_deque_take(f->deque, items, 50)); calls++) {
		KUNIT_ASSERT_EQ(test, items[0], left);
		left -= count;
	}
	KUNIT_EXPECT_EQ(test, left, 0);
	KUNIT_EXPECT_LT(test, calls, 50);
}

static void positions_move_down_under_items(struct kunit *test)
{
	struct deque_fixture *f = fixture_deque(test, "split", 4, 0);
	struct split_ring *deque = concds_deque_state(f->deque);
	u64 i;

	KUNIT_EXPECT_GT(test, split_ring_top(deque), 1 << 30);
	put_range(test, f, 0, 3);
	for (i = 0; i < 20; i++) {
		put_range(test, f, i + 3, i + 4);
		KUNIT_EXPECT_EQ(test, steal(f, 0), i);
	}
	KUNIT_EXPECT_LT(test, split_ring_top(deque), 20);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(owner_exits_with_private_items),
	KUNIT_CASE(batches_take_back_public_items),
	KUNIT_CASE(positions_move_down_under_items),
	{}
};

static struct kunit_suite suite = {
	.name = "concds-deque-split",
	.test_cases = cases,
};

kunit_test_suite(suite);
