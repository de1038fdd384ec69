// SPDX-License-Identifier: GPL-2.0-only
/* The table of the job types that are built in. */
#include "jobs/types.h"

static const struct concds_job_type *const types[] = {
	&concds_span_type,
	&concds_bfs_type,
	&concds_sat_type,
	&concds_sort_type,
	&concds_hash_type,
};

/* They are part of concds, so a job need not hold any module for them. */
int concds_jobs_init(void)
{
	int i, err = 0;

	for (i = 0; !err && i < ARRAY_SIZE(types); i++)
		err = __concds_job_register(types[i], NULL);
	return err;
}
