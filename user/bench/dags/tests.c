// SPDX-License-Identifier: GPL-2.0-only
/* The claims of the DAG experiment, at sizes that take no time. */
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#include "simulate.h"

static struct dag_counts regular(unsigned int span, enum dag_deque deque,
				 unsigned int processors)
{
	struct dag_counts counts =
		simulate((struct dag){ true, span }, deque, processors);

	assert_int_equal(counts.nodes, (2U << span) - 1);
	return counts;
}

static void alone_only_chase_lev_pays(void **state)
{
	struct dag_counts classic = regular(10, ON_CHASE_LEV, 1);

	assert_int_equal(dag_costs(regular(10, ON_SPLIT, 1)), 0);
	/* A fence for each fork; the deque runs empty once at each depth. */
	assert_int_equal(classic.fences, 1023);
	assert_int_equal(classic.atomics, 10);
}

static void split_follows_span_and_chase_lev_work(void **state)
{
	assert_true(dag_costs(regular(18, ON_SPLIT, 8)) <
		    4 * dag_costs(regular(12, ON_SPLIT, 8)));
	assert_true(dag_costs(regular(18, ON_CHASE_LEV, 8)) >
		    50 * dag_costs(regular(12, ON_CHASE_LEV, 8)));
}

static void split_shares_the_work_out(void **state)
{
	struct dag_counts split = regular(16, ON_SPLIT, 16);

	assert_true(split.steps < split.nodes / 15);
	assert_true(split.notifications > 0);
	assert_true(split.atomics > split.steals);
	assert_true(split.fences >= split.steals);
}

static void an_irregular_dag_is_the_same_for_all(void **state)
{
	const struct dag dag = { false, 150 };
	struct dag_counts first = simulate(dag, ON_SPLIT, 1024);
	struct dag_counts again = simulate(dag, ON_SPLIT, 1024);

	assert_memory_equal(&first, &again, sizeof(first));
	assert_true(first.steals > 0);
	assert_int_equal(first.nodes, simulate(dag, ON_CHASE_LEV, 3).nodes);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(alone_only_chase_lev_pays),
		cmocka_unit_test(split_follows_span_and_chase_lev_work),
		cmocka_unit_test(split_shares_the_work_out),
		cmocka_unit_test(an_irregular_dag_is_the_same_for_all),
	};

	cmocka_set_message_output(CM_OUTPUT_TAP);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
