/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A CNF formula, compiled to be tried on 64 assignments at once.
 *
 * Each variable gets a place, a bit in an assignment's number. Places 0 to 5
 * choose a bit within a word of assignments; the others number the word. A
 * clause's level is the lowest bit of the word's number on which it depends, so
 * its value is the same across any aligned block of 2^level words.
 */
#ifndef _CONCDS_JOBS_FORMULA_H
#define _CONCDS_JOBS_FORMULA_H

#include <concds/job.h>
#include <uapi/concds.h>

#define WORD_PLACES	6
#define MAX_LEVEL	(CONCDS_SAT_MAX_VARIABLES - WORD_PLACES)

/* In word w it holds for @low if (w & @mask) == @false_at, else for all. */
struct concds_clause {
	u64 mask;
	u64 false_at;
	u64 low;
};

struct concds_formula {
	struct concds_clause *clauses;	/* by falling level */
	u32 variables;
	u32 top;	/* there are 2^top words */
	u32 bottom;	/* no clause has a lower level */
	u64 valid;	/* the bits of a word that are assignments */
	u32 level_end[MAX_LEVEL + 2];	/* clauses of that level or higher */
	u8 place[CONCDS_SAT_MAX_VARIABLES + 1];	/* of each variable */
};

/*
 * @literals are as in struct concds_sat_params, within range, and end with a 0.
 * @clauses has an entry for each 0. Return 0, or -ECANCELED.
 */
int concds_formula_compile(struct concds_job_env *env,
			   struct concds_formula *formula, u32 variables,
			   const s32 *literals, size_t count,
			   struct concds_clause *clauses);

/* Turn an assignment's number into one with variable v at bit v - 1. */
u64 concds_formula_assignment(const struct concds_formula *formula, u64 number);

#endif /* _CONCDS_JOBS_FORMULA_H */
