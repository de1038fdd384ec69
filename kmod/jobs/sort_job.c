// SPDX-License-Identifier: GPL-2.0-only
/* The "sort" job type. */
#include <concds/sort.h>

#include "jobs/types.h"

static int prepare_sort(struct concds_job *job)
{
	if (job->input[0].len % sizeof(s64))
		return concds_job_refuse(job, -EINVAL,
					 "%zu bytes are not a whole number of 64-bit keys",
					 job->input[0].len);
	/* The input is our own copy, so sort it where it is. */
	job->output = job->input[0];
	return 0;
}

static int run_sort(struct concds_job *job)
{
	const struct concds_keys sort = {
		.keys = job->output.data,
		.num = job->output.len / sizeof(s64),
		.is_signed = true,
		.stop = &job->env.stop,
		.pool = job->env.pool,
	};
	int err = concds_sort_keys(&sort);

	if (err == -ENOMEM)
		return concds_job_refuse(job, err, "no memory to sort %zu keys",
					 sort.num);
	return err;
}

const struct concds_job_type concds_sort_type = {
	.name = "sort",
	.inputs = 1,
	.prepare = prepare_sort,
	.run = run_sort,
	.is_bounded = true,
};
