// SPDX-License-Identifier: GPL-2.0-only
/* Compile a list of literals into a struct concds_formula. */
#include <linux/bitops.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "jobs/formula.h"

#define PAUSE_LITERALS 65536

/* The assignments of a word in which each of the low places is true. */
static const u64 low_true[WORD_PLACES] = {
	0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc, 0xf0f0f0f0f0f0f0f0,
	0xff00ff00ff00ff00, 0xffff0000ffff0000, 0xffffffff00000000,
};

struct compiler {
	struct concds_job_env *env;
	struct concds_formula *formula;
	const s32 *literals;
	size_t count;
	u32 uses[CONCDS_SAT_MAX_VARIABLES + 1];
	u32 next[MAX_LEVEL + 1];	/* where a level's next clause goes */
};

/*
 * Give @fn each clause that can be false, as the sets of places that it has
 * plain and negated.
 */
static int walk_clauses(struct compiler *c,
			void (*fn)(struct compiler *c, u64 plain, u64 neg))
{
	const u8 *place = c->formula->place;
	u64 plain = 0, neg = 0;
	size_t i;

	for (i = 0; i < c->count; i++) {
		s32 literal = c->literals[i];

		if (literal > 0) {
			plain |= 1ULL << place[literal];
		} else if (literal < 0) {
			neg |= 1ULL << place[-literal];
		} else {
			if (!(plain & neg))
				fn(c, plain, neg);
			plain = 0;
			neg = 0;
		}
		if (i % PAUSE_LITERALS)
			continue;
		cond_resched();
		if (concds_job_stopped(c->env))
			return -ECANCELED;
	}
	return 0;
}

static void count_uses(struct compiler *c, u64 plain, u64 neg)
{
	u64 places;

	for (places = plain | neg; places; places &= places - 1)
		c->uses[__ffs64(places)]++;
}

/*
 * The most used variables get the highest places, where a false clause rules
 * out the most assignments. Unused ones get the lowest, where they are counted
 * in bulk.
 */
static int place_variables(struct compiler *c)
{
	struct concds_formula *formula = c->formula;
	u32 v, other;
	int err;

	for (v = 1; v <= formula->variables; v++)
		formula->place[v] = v;
	err = walk_clauses(c, count_uses);
	for (v = 1; v <= formula->variables; v++) {
		formula->place[v] = 0;
		for (other = 1; other <= formula->variables; other++)
			if (c->uses[other] < c->uses[v] ||
			    (c->uses[other] == c->uses[v] && other < v))
				formula->place[v]++;
	}
	return err;
}

static u32 level_of(const struct concds_formula *formula, u64 places)
{
	return __ffs64(places >> WORD_PLACES | 1ULL << formula->top);
}

static void count_clause(struct compiler *c, u64 plain, u64 neg)
{
	struct concds_formula *formula = c->formula;
	u32 level = level_of(formula, plain | neg);

	formula->level_end[level]++;
	formula->bottom = min(formula->bottom, level);
}

static void store_clause(struct compiler *c, u64 plain, u64 neg)
{
	u32 place, level = level_of(c->formula, plain | neg);
	struct concds_clause *clause = &c->formula->clauses[c->next[level]++];

	clause->mask = (plain | neg) >> WORD_PLACES;
	clause->false_at = neg >> WORD_PLACES;
	clause->low = 0;
	for (place = 0; place < WORD_PLACES; place++) {
		if (plain >> place & 1)
			clause->low |= low_true[place];
		if (neg >> place & 1)
			clause->low |= ~low_true[place];
	}
}

int concds_formula_compile(struct concds_job_env *env,
			   struct concds_formula *formula, u32 variables,
			   const s32 *literals, size_t count,
			   struct concds_clause *clauses)
{
	struct compiler c = {
		.env = env,
		.formula = formula,
		.literals = literals,
		.count = count,
	};
	u32 low_places = min_t(u32, variables, WORD_PLACES);
	int level, err;

	memset(formula, 0, sizeof(*formula));
	formula->clauses = clauses;
	formula->variables = variables;
	formula->top = variables - low_places;
	formula->bottom = formula->top;
	formula->valid = ~0ULL >> (64 - (1U << low_places));

	err = place_variables(&c) ?: walk_clauses(&c, count_clause);
	if (err)
		return err;
	for (level = formula->top; level >= 0; level--) {
		c.next[level] = formula->level_end[level + 1];
		formula->level_end[level] += c.next[level];
	}
	return walk_clauses(&c, store_clause);
}

u64 concds_formula_assignment(const struct concds_formula *formula, u64 number)
{
	u64 assignment = 0;
	u32 v;

	for (v = 1; v <= formula->variables; v++)
		assignment |= (number >> formula->place[v] & 1) << (v - 1);
	return assignment;
}
