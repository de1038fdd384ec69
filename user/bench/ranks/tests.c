// SPDX-License-Identifier: GPL-2.0-only
/*
 * The rank errors that the relaxed queues promise. The figures for two choices
 * are those of a separate simulation of the bare algorithm.
 */
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#include "simulate.h"

static double mean(enum concds_queue_heuristic heuristic, unsigned int partials,
		   unsigned long held)
{
	struct setting setting = {
		{ "relaxed", .partials = partials, .heuristic = heuristic },
		held,
	};

	return simulate(&setting).mean;
}

static void progress_does_not_depend_on_the_items_held(void **state)
{
	assert_float_equal(mean(CONCDS_QUEUE_PROGRESS, 8, 1000), 5.0, 0.25);
	assert_float_equal(mean(CONCDS_QUEUE_PROGRESS, 8, 1000000), 5.0, 0.25);
}

/* The partials drift apart by a random walk, of which this sees few steps. */
static void length_grows_with_their_root(void **state)
{
	assert_float_equal(mean(CONCDS_QUEUE_LENGTH, 8, 1000), 32, 4);
	assert_float_equal(mean(CONCDS_QUEUE_LENGTH, 8, 1000000), 1000, 400);
}

static void progress_grows_with_the_partials(void **state)
{
	assert_float_equal(mean(CONCDS_QUEUE_PROGRESS, 80, 10000), 56, 3);
	assert_float_equal(mean(CONCDS_QUEUE_PROGRESS, 1024, 100000),
			   56 * 1024 / 80.0, 40);
}

/* One CPU would own all the partials, and take them in perfect order. */
static void stickiness_multiplies_the_error(void **state)
{
	struct setting setting = { { "relaxed", .partials = 8 }, 20000 };
	unsigned int *s = &setting.attr.stickiness;

	for (setting.cpus = 2; setting.cpus <= 8; setting.cpus *= 2)
		for (*s = 4; *s <= 64; *s *= 4)
			assert_in_range(simulate(&setting).mean, *s, 5 * *s);
}

static void the_bound_of_2dd_is_met_and_never_passed(void **state)
{
	struct setting setting = { { "2dd", .partials = 4 }, 1001, 4 };
	unsigned int *s = &setting.attr.stickiness;

	for (*s = 1; *s <= 3; ++*s)
		assert_int_equal(simulate(&setting).max, 3 * *s);
	setting = (struct setting){ { "2dd", .partials = 64 }, 20000, 16 };
	*s = 10;
	assert_in_range(simulate(&setting).max, 63 * *s / 2, 63 * *s);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(progress_does_not_depend_on_the_items_held),
		cmocka_unit_test(length_grows_with_their_root),
		cmocka_unit_test(progress_grows_with_the_partials),
		cmocka_unit_test(stickiness_multiplies_the_error),
		cmocka_unit_test(the_bound_of_2dd_is_met_and_never_passed),
	};

	shim_boot(1);
	cmocka_set_message_output(CM_OUTPUT_TAP);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
