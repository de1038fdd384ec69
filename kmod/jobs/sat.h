/* SPDX-License-Identifier: GPL-2.0-only */
/* An exhaustive search for the models of a formula. */
#ifndef _CONCDS_JOBS_SAT_H
#define _CONCDS_JOBS_SAT_H

#include "jobs/formula.h"

/* The last three are as for concds_formula_compile(); @clauses is scratch. */
int concds_sat(struct concds_job_env *env,
	       const struct concds_sat_params *params, const s32 *literals,
	       size_t count, struct concds_clause *clauses,
	       struct concds_sat_result *result);

#endif /* _CONCDS_JOBS_SAT_H */
