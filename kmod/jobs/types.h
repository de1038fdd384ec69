/* SPDX-License-Identifier: GPL-2.0-only */
/* The job types that are built in. */
#ifndef _CONCDS_JOBS_TYPES_H
#define _CONCDS_JOBS_TYPES_H

#include <concds/job.h>

/* Elements that a prepare function checks between two yields. */
#define CHECK_STRIDE 65536

extern const struct concds_job_type concds_span_type;
extern const struct concds_job_type concds_bfs_type;
extern const struct concds_job_type concds_sat_type;
extern const struct concds_job_type concds_sort_type;
extern const struct concds_job_type concds_hash_type;

int concds_jobs_init(void);

#endif /* _CONCDS_JOBS_TYPES_H */
