// SPDX-License-Identifier: GPL-2.0-only
/*
 * The search of Davis, Logemann and Loveland, which branches on the variables
 * of the projection first. Once no clause has one of those left, one model of
 * the rest is enough. The kernel's job cannot stop there, so this runs here.
 */
#include <stdlib.h>

#include "projection.h"

/* The variables that are false, and those that are true. */
struct literals {
	uint64_t signs[2];
};

/* Move the clauses that are not yet satisfied to the front, and count them. */
static size_t keep_open(struct literals *clauses, size_t count,
			struct literals set)
{
	size_t i, kept = 0;

	for (i = 0; i < count; i++) {
		struct literals clause = clauses[i];

		if (clause.signs[0] & set.signs[0] ||
		    clause.signs[1] & set.signs[1])
			continue;
		clauses[i] = clauses[kept];
		clauses[kept++] = clause;
	}
	return kept;
}

static uint64_t unset_in(struct literals clause, struct literals set)
{
	return (clause.signs[0] | clause.signs[1]) &
	       ~(set.signs[0] | set.signs[1]);
}

/* Set each literal that is a clause's last. Return false at a conflict. */
static bool propagate(struct literals *clauses, size_t *count,
		      struct literals *set)
{
	uint64_t units[2];
	size_t i;

	do {
		*count = keep_open(clauses, *count, *set);
		units[0] = 0;
		units[1] = 0;
		for (i = 0; i < *count; i++) {
			uint64_t unset = unset_in(clauses[i], *set);

			if (!unset)
				return false;
			if (!(unset & (unset - 1)))
				units[!!(clauses[i].signs[1] & unset)] |= unset;
		}
		set->signs[0] |= units[0];
		set->signs[1] |= units[1];
	} while ((units[0] || units[1]) && !(units[0] & units[1]));
	return !(units[0] & units[1]);
}

/* The variable of @among that is in the most clauses, or 0. */
static uint64_t commonest(const struct literals *clauses, size_t count,
			  struct literals set, uint64_t among)
{
	size_t i, uses[64] = {};
	unsigned int v, best = 0;
	uint64_t left;

	for (i = 0; i < count; i++)
		for (left = unset_in(clauses[i], set) & among; left;
		     left &= left - 1)
			uses[__builtin_ctzll(left)]++;
	for (v = 1; v < 64; v++)
		best = uses[v] > uses[best] ? v : best;
	return uses[best] ? 1ULL << best : 0;
}

static uint64_t search(struct literals *clauses, size_t count,
		       struct literals set, uint64_t projection)
{
	uint64_t variable, found = 0, unset;
	int sign;

	if (!propagate(clauses, &count, &set))
		return 0;
	unset = projection & ~(set.signs[0] | set.signs[1]);
	if (!count)
		return 1ULL << __builtin_popcountll(unset);
	variable = commonest(clauses, count, set, unset) ?:
		   commonest(clauses, count, set, ~0ULL);
	for (sign = 0; sign < 2 && (!found || variable & unset); sign++) {
		struct literals next = set;

		next.signs[sign] |= variable;
		found += search(clauses, count, next, projection);
	}
	return found;
}

bool count_projected(const struct formula *formula, uint64_t *count)
{
	struct literals *clauses = calloc(formula->clauses + 1,
					  sizeof(*clauses));
	struct literals clause = {};
	size_t i, kept = 0;

	if (!clauses)
		return false;
	for (i = 0; i < formula->length; i++) {
		int32_t literal = formula->literals[i];

		if (literal) {
			clause.signs[literal > 0] |= 1ULL << (abs(literal) - 1);
			continue;
		}
		/* One with a variable both ways always holds. */
		if (!(clause.signs[0] & clause.signs[1]))
			clauses[kept++] = clause;
		clause = (struct literals){};
	}
	*count =
		search(clauses, kept, (struct literals){}, formula->projection);
	free(clauses);
	return true;
}
