/* SPDX-License-Identifier: GPL-2.0-only */
/* What the algorithms do alike with their struct concds_job_env. */
#ifndef _CONCDS_JOBS_ENV_H
#define _CONCDS_JOBS_ENV_H

#include <linux/cpumask.h>

#include <concds/job.h>
#include <concds/worklist.h>

/* Every body here tolerates repeats, so any kind of worklist will do. */
static inline int env_run(struct concds_job_env *env,
			  struct concds_worklist *list)
{
	list->idempotent = true;
	list->duplicate = env->duplicate;
	list->kind = env->kind;
	list->pool = env->pool;
	list->shares = env->shares;
	/* Or each short run would first wait for another job's lane. */
	list->caller_starts = env->nr_jobs && atomic_read(env->nr_jobs) > 1;
	return concds_worklist_run(list);
}

/* Add up the lanes, while none of them runs. */
static inline struct concds_tally env_total(const struct concds_job_env *env)
{
	struct concds_tally total = {};
	unsigned int id, i;

	for (id = 0; id < nr_cpu_ids; id++) {
		total.done += env->tally[id].done;
		for (i = 0; i < ARRAY_SIZE(total.sum); i++)
			total.sum[i] += env->tally[id].sum[i];
	}
	return total;
}

#endif /* _CONCDS_JOBS_ENV_H */
