// SPDX-License-Identifier: GPL-2.0-only
/* The benchmarks' statistics, against ranks from the binomial distribution. */
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#include "user/bench/harness/measure.h"

/* Of the numbers from 1 to @count, given out of order. */
static void check(unsigned int count, double median, double low, double high)
{
	double samples[MAX_ROUNDS] = {};
	struct estimate got;

	for (unsigned int i = 0; i < count; i++)
		samples[i] = i * 13 % count + 1;
	got = estimate(samples, count);
	assert_float_equal(got.median, median, 0);
	assert_float_equal(got.low, low, 0);
	assert_float_equal(got.high, high, 0);
	/* The caller pairs its samples by round, so they must stay in place. */
	assert_float_equal(samples[1], (13 % count + 1), 0);
}

static void test_few_rounds_give_the_extremes(void **state)
{
	check(MIN_ROUNDS, 3.5, 1, 6);
	check(8, 4.5, 1, 8);
}

static void test_more_rounds_narrow_the_interval(void **state)
{
	check(9, 5, 2, 8);
	check(20, 10.5, 6, 15);
	check(MAX_ROUNDS, 51, 41, 61);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_few_rounds_give_the_extremes),
		cmocka_unit_test(test_more_rounds_narrow_the_interval),
	};

	cmocka_set_message_output(CM_OUTPUT_TAP);
	return cmocka_run_group_tests_name("estimate", tests, NULL, NULL);
}
