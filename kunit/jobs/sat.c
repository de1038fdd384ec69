// SPDX-License-Identifier: GPL-2.0-only
/* sat, against trying each assignment in turn. */
#include <linux/prandom.h>

#include "jobs/sat.h"
#include "env.h"

#define MAX_CLAUSES 40

struct cnf {
	const char *name;
	u32 variables;
	u64 models;
	size_t count;
	s32 literals[4 * MAX_CLAUSES];
};

static bool satisfies(const struct cnf *cnf, u64 assignment)
{
	bool holds = false;
	size_t i;

	for (i = 0; i < cnf->count; i++) {
		s32 literal = cnf->literals[i];

		if (!literal && !holds)
			return false;
		holds = literal && (holds || (literal > 0) ==
				    (assignment >> (abs(literal) - 1) & 1));
	}
	return true;
}

static struct concds_sat_result solve(struct kunit *test, const struct cnf *cnf,
				      struct concds_job_env env, u32 flags,
				      u64 range)
{
	const struct concds_sat_params params = {
		cnf->variables, flags, range
	};
	struct concds_clause clauses[MAX_CLAUSES];
	struct concds_sat_result result;

	KUNIT_ASSERT_EQ(test, concds_sat(&env, &params, cnf->literals,
					 cnf->count, clauses, &result), 0);
	KUNIT_EXPECT_EQ_MSG(test, result.models,
			    flags & CONCDS_SAT_COUNT ? cnf->models :
						       !!cnf->models,
			    "%u variables, flags %u", cnf->variables, flags);
	if (cnf->models)
		KUNIT_EXPECT_TRUE(test, satisfies(cnf, result.assignment));
	KUNIT_EXPECT_EQ(test, result.assignment >> cnf->variables, 0);
	return result;
}

static const struct cnf edges[] = {
	{ "nothing at all", 0, 1 },
	{ "no variables, empty clause", 0, 0, 1, { 0 } },
	{ "one variable", 1, 1, 2, { -1, 0 } },
	{ "part of a word", 5, 24, 3, { 1, -5, 0 } },
	{ "one word", 6, 64 },
	{ "two words", 7, 32, 4, { 7, 0, -1, 0 } },
	{ "tautology", 9, 512, 4, { 9, 2, -9, 0 } },
	{ "repeated literals", 9, 256, 4, { -8, -8, -8, 0 } },
	{ "no clauses", 63, 1ULL << 63 },
	{ "empty clause", 63, 0, 3, { 1, 0, 0 } },
	{ "first and last", 63, 1ULL << 61, 4, { -1, 0, 63, 0 } },
	{ "contradiction", 63, 0, 4, { 1, 0, -1, 0 } },
};

static void describe(const struct cnf *cnf, char *text)
{
	strscpy(text, cnf->name, KUNIT_PARAM_DESC_SIZE);
}

KUNIT_ARRAY_PARAM(edge, edges, describe);

static void edge_cases(struct kunit *test)
{
	const struct cnf *cnf = test->param_value;
	u32 flags;

	for (flags = 0; flags < 4; flags++)
		if (cnf->variables < 20 || !(flags & CONCDS_SAT_NO_PRUNE))
			solve(test, cnf, test_env(test, NULL, false), flags, 0);
}

static struct cnf *random_cnf(struct kunit *test, u32 seed, u32 variables,
			      u32 clauses)
{
	struct cnf *cnf = test_alloc(test, 1, sizeof(*cnf));
	struct rnd_state random;
	u64 assignment;
	u32 i;

	prandom_seed_state(&random, seed);
	cnf->variables = variables;
	cnf->count = 4 * clauses;
	for (i = 0; i < cnf->count; i++) {
		u32 bits = prandom_u32_state(&random);
		s32 variable = 1 + bits / 2 % variables;

		if (i % 4 != 3)
			cnf->literals[i] = bits & 1 ? variable : -variable;
	}
	for (assignment = 0; assignment < 1ULL << variables; assignment++)
		cnf->models += satisfies(cnf, assignment);
	return cnf;
}

static void random_formulas(struct kunit *test)
{
	u32 seed, flags;

	for (seed = 0; seed < 150; seed++) {
		struct cnf *cnf = random_cnf(test, seed, 1 + seed % 14,
					     seed % (MAX_CLAUSES + 1));

		for (flags = 0; flags < 4; flags++)
			solve(test, cnf, test_env(test, NULL, false), flags,
			      seed % 3 * 100);
	}
}

static void a_repeated_range_counts_once(struct kunit *test)
{
	const u32 every = CONCDS_SAT_COUNT | CONCDS_SAT_NO_PRUNE;
	struct cnf *cnf = random_cnf(test, 1, 15, 20);
	struct concds_sat_result result;
	const char *kind;
	u32 i;

	KUNIT_ASSERT_GT(test, cnf->models, 0);
	for (i = 0; (kind = worklist_kind(i)); i++) {
		solve(test, cnf, test_env(test, kind, true), CONCDS_SAT_COUNT,
		      64);
		result = solve(test, cnf, test_env(test, kind, true), every,
			       50);
		KUNIT_EXPECT_EQ(test, result.ranges, (1 << 15) / 64);
		KUNIT_EXPECT_GE(test, result.surplus, result.ranges);
	}
}

static int pause_again(struct concds_job_env *env)
{
	return 0;
}

/* Each worklist ends after a step or two, and the next must find the rest. */
static void a_paused_search_loses_nothing(struct kunit *test)
{
	struct cnf *cnf = random_cnf(test, 1, 12, 20);
	u32 flags;

	KUNIT_ASSERT_GT(test, cnf->models, 0);
	for (flags = 0; flags < 4; flags++) {
		struct concds_job_env env = test_env(test, NULL, true);

		env.pause = true;
		env.await_turn = pause_again;
		solve(test, cnf, env, flags, 64);
	}
}

static void an_endless_search_stops(struct kunit *test)
{
	const struct concds_sat_params params = {
		63, CONCDS_SAT_COUNT | CONCDS_SAT_NO_PRUNE
	};
	struct concds_job_env env = test_env(test, NULL, false);
	struct concds_sat_result result;

	env.stop = true;
	KUNIT_EXPECT_EQ(test, concds_sat(&env, &params, NULL, 0, NULL, &result),
			-ECANCELED);
}

static struct kunit_case sat_cases[] = {
	KUNIT_CASE_PARAM(edge_cases, edge_gen_params),
	KUNIT_CASE(random_formulas),
	KUNIT_CASE(a_repeated_range_counts_once),
	KUNIT_CASE(a_paused_search_loses_nothing),
	KUNIT_CASE(an_endless_search_stops),
	{}
};

static struct kunit_suite sat_suite = {
	.name = "concds_sat",
	.test_cases = sat_cases,
};

kunit_test_suite(sat_suite);
