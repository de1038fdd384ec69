// SPDX-License-Identifier: GPL-2.0-only
/* What is particular to the kinds that exist for comparison. */
#include "deque/idempotent_fifo.h"
#include "deque/mult.h"
#include "deque/wmult_array.h"
#include "items.h"

#define TASKS 8

/*
 * Section 4.6 of Pina's thesis. Each take stalls before it stores *@head, while
 * one thief steals all that it can. Count what that thief gets.
 */
static void steal_under_stalled_takes(struct kunit *test,
				      struct deque_fixture *f,
				      unsigned long *head, unsigned int *stolen)
{
	unsigned long before, after;
	u64 i, item;

	put_range(test, f, 0, TASKS);
	for (i = 0; i < TASKS; i++) {
		/* Hold back the take's one store that a thief can see. */
		before = READ_ONCE(*head);
		KUNIT_ASSERT_EQ(test, take(f), i);
		after = xchg(head, before);
		while ((item = steal(f, 0)) != NONE) {
			KUNIT_ASSERT_LT(test, item, TASKS);
			stolen[item]++;
		}
		WRITE_ONCE(*head, after);
	}
}

static void idempotent_repeats_to_one_thief(struct kunit *test)
{
	struct deque_fixture *f = fixture_deque(test, "idempotent-fifo", 16, 0);
	struct idempotent_fifo *deque = concds_deque_state(f->deque);
	unsigned int i, stolen[TASKS] = {};

	steal_under_stalled_takes(test, f, &deque->head, stolen);
	for (i = 0; i < TASKS; i++)
		KUNIT_EXPECT_EQ(test, stolen[i], i + 1);
}

static void wmult_never_repeats_to_one_thief(struct kunit *test)
{
	struct deque_fixture *list = fixture_deque(test, "wmult", 16, 0);
	struct deque_fixture *array = fixture_deque(test, "wmult-array", 16, 0);
	struct wmult *on_list = concds_deque_state(list->deque);
	struct wmult_array *on_array = concds_deque_state(array->deque);
	unsigned int i, stolen[2][TASKS] = {};

	steal_under_stalled_takes(test, list, &on_list->head, stolen[0]);
	steal_under_stalled_takes(test, array, &on_array->head, stolen[1]);
	for (i = 0; i < 2 * TASKS; i++)
		KUNIT_EXPECT_EQ(test, stolen[i % 2][i / 2], 1);
}

static void array_owner_stays_above_the_floor(struct kunit *test)
{
	struct deque_fixture *f = fixture_deque(test, "wmult-array", 2, 0);
	struct wmult_array *deque = concds_deque_state(f->deque);
	u64 i;

	put_range(test, f, 0, 100);
	for (i = 0; i < 100; i++)
		KUNIT_EXPECT_EQ(test, steal(f, 0), i);
	/* This shrinks the array, and then a late store arrives. */
	KUNIT_EXPECT_EQ(test, take(f), NONE);
	WRITE_ONCE(deque->head, CONCDS_FIRST_INDEX + 1);
	KUNIT_EXPECT_EQ(test, take(f), NONE);
	KUNIT_EXPECT_EQ(test, steal(f, 1), NONE);
}

static void mult_overflows_and_loses_nothing(struct kunit *test)
{
	struct deque_fixture *f = fixture_deque(test, "mult", 4, 0);
	struct mult *deque = concds_deque_state(f->deque);
	u64 i, items[] = { 20, 21 };

	deque->max_puts = 21;
	put_range(test, f, 0, 20);
	KUNIT_EXPECT_EQ(test, concds_deque_put(f->deque, items, 2, GFP_KERNEL),
			1);
	for (i = 0; i < 21; i++)
		KUNIT_EXPECT_EQ(test, i % 2 ? take(f) : steal(f, 0), i);
	KUNIT_EXPECT_EQ(test, take(f), NONE);
	KUNIT_EXPECT_EQ(test, concds_deque_put(f->deque, items, 1, GFP_KERNEL),
			-EOVERFLOW);
}

static void mult_head_never_falls(struct kunit *test)
{
	struct deque_fixture *f = fixture_deque(test, "mult", 4, 0);
	struct mult *deque = concds_deque_state(f->deque);
	unsigned long i, most = 0;

	put_range(test, f, 0, 100);
	for (i = 1; i <= 100; i++) {
		unsigned long value = i % 3 ? i / 2 : i;

		mult_raise_head(deque, value, 100);
		most = max(most, value);
		KUNIT_EXPECT_EQ(test, mult_head(deque, 100), most);
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE(idempotent_repeats_to_one_thief),
	KUNIT_CASE(wmult_never_repeats_to_one_thief),
	KUNIT_CASE(array_owner_stays_above_the_floor),
	KUNIT_CASE(mult_overflows_and_loses_nothing),
	KUNIT_CASE(mult_head_never_falls),
	{}
};

static struct kunit_suite suite = {
	.name = "concds-deque-comparison",
	.test_cases = cases,
};

kunit_test_suite(suite);
