/* SPDX-License-Identifier: GPL-2.0-only */
/* A job, as the device sees it. */
#ifndef _CONCDS_DEV_JOB_H
#define _CONCDS_DEV_JOB_H

#include <linux/kref.h>
#include <linux/llist.h>
#include <linux/wait.h>
#include <linux/xarray.h>

#include <concds/job.h>

#include "dev/call.h"

/* An open /dev/concds. Whoever holds one of its jobs holds it too. */
struct concds_client {
	struct concds_file file;
	struct xarray jobs;
	u32 next_handle;
};

static inline struct concds_client *to_client(struct concds_file *file)
{
	return container_of(file, struct concds_client, file);
}

/*
 * Who may touch a field:
 *
 *   I  set before the thread starts, then constant
 *   T  the starter's, then the thread's; anyone may read it after @ended
 *   A  anyone, atomically
 *
 * The file's table holds one reference. Whoever takes the job out of the table
 * inherits it, and reaps the thread before dropping it. So the thread needs no
 * reference, either to the job or to the module.
 */
struct dev_job {
	struct concds_job job;			/* T, but see the env */
	const struct concds_job_type *type;	/* I */
	struct module *module;			/* I: the type's, held */
	struct concds_file *file;		/* I */
	struct task_struct *thread;		/* I */
	struct pid *owner;			/* I: the starting process */
	struct mem_cgroup *memcg;		/* I */
	struct concds_account *account;		/* I */
	cpumask_var_t cpus;			/* I */
	int nice;				/* I */
	char kind[CONCDS_NAME_LEN];		/* I */

	struct llist_head blocks;		/* T: its memory */
	struct concds_job_stats stats;		/* T */
	int err;				/* T */
	char why[CONCDS_WHY_LEN];		/* T */

	struct kref ref;			/* A */
	bool ended;				/* A */
	wait_queue_head_t waiters;		/* A */
};

/* Make a job that counts toward the file's quota until it is destroyed. */
struct dev_job *concds_job_create(struct concds_call *call);

/* Start the thread and return a handle. On failure the job is left as it is. */
int concds_job_launch(struct dev_job *job);

/* Stop a job that is in no table, and drop its first reference. */
void concds_job_destroy(struct dev_job *job);

/* Take a job out of the table and destroy it. Return whether it was there. */
bool concds_job_release(struct concds_file *file, u32 handle);

/* Return a reference to a job, or NULL. */
struct dev_job *concds_job_get(struct concds_file *file, u32 handle);
void concds_job_put(struct dev_job *job);

/* Make what a type's function returned safe to pass on: never a handle. */
int concds_job_verdict(struct dev_job *job, int ret);

/* What a wait returns: progress, CONCDS_JOB_DONE or -ECANCELED. */
int concds_job_status(const struct dev_job *job);

/* A descriptor of the file is being closed; the last one has been. */
void concds_jobs_flush(struct concds_file *file);
void concds_jobs_release(struct concds_file *file);

/* start.c: return a handle. */
int concds_job_start(struct concds_call *call,
		     const struct concds_job_spec *spec);

#endif /* _CONCDS_DEV_JOB_H */
