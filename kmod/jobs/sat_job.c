// SPDX-License-Identifier: GPL-2.0-only
/* The "sat" job type. */
#include <linux/err.h>

#include "jobs/sat.h"
#include "jobs/types.h"

static int check_params(struct concds_job *job)
{
	const struct concds_sat_params *params = job->params;

	if (params->variables > CONCDS_SAT_MAX_VARIABLES)
		return concds_job_refuse(job, -E2BIG,
			"the formula has %u variables; the limit is %u",
			params->variables, CONCDS_SAT_MAX_VARIABLES);
	if (params->flags & ~(CONCDS_SAT_COUNT | CONCDS_SAT_NO_PRUNE))
		return concds_job_refuse(job, -EINVAL, "unknown sat flags %#x",
					 params->flags);
	return 0;
}

/* Return the number of clauses, or a negative errno. */
static int check_literals(struct concds_job *job)
{
	const struct concds_sat_params *params = job->params;
	size_t i, clauses = 0, count = job->input[0].len / sizeof(s32);
	const s32 *literals = job->input[0].data;
	s32 variables = params->variables;

	if (job->input[0].len % sizeof(s32) || (count && literals[count - 1]))
		return concds_job_refuse(job, -EINVAL,
			"a formula is an array of 32-bit literals that ends with 0");
	for (i = 0; i < count; i++) {
		if (literals[i] < -variables || literals[i] > variables)
			return concds_job_refuse(job, -EINVAL,
				"literal %zu is %d, but there are %d variables",
				i, literals[i], variables);
		clauses += !literals[i];
		if (!(i % CHECK_STRIDE) && concds_job_yield())
			return -EINTR;
	}
	if (clauses > CONCDS_SAT_MAX_CLAUSES)
		return concds_job_refuse(job, -E2BIG,
			"the formula has %zu clauses; the limit is %u", clauses,
			CONCDS_SAT_MAX_CLAUSES);
	return clauses;
}

static int prepare_sat(struct concds_job *job)
{
	int clauses = check_params(job) ?: check_literals(job);

	if (clauses < 0)
		return clauses;
	job->priv = concds_job_alloc(job, clauses,
				     sizeof(struct concds_clause));
	return PTR_ERR_OR_ZERO(job->priv);
}

static int run_sat(struct concds_job *job)
{
	return concds_sat(&job->env, job->params, job->input[0].data,
			  job->input[0].len / sizeof(s32), job->priv,
			  job->result);
}

const struct concds_job_type concds_sat_type = {
	.name = "sat",
	.params_size = sizeof(struct concds_sat_params),
	.result_size = sizeof(struct concds_sat_result),
	.inputs = 1,
	.prepare = prepare_sat,
	.run = run_sat,
	.pauses = true,
};
