/* SPDX-License-Identifier: GPL-2.0-only */
/* A job, as the device sees it. */
#ifndef _CONCDS_DEV_JOB_H
#define _CONCDS_DEV_JOB_H

#include <linux/completion.h>
#include <linux/kref.h>
#include <linux/llist.h>
#include <linux/wait.h>
#include <linux/xarray.h>

#include <concds/job.h>

#include "dev/call.h"
#include "dev/job_pool.h"

/**
 * struct concds_share - an open file's jobs on one job pool; see share.c
 * @round: that pool's
 * @client_node: in the file's list of shares
 * @node: in the round of files, while @pausing is not empty
 * @pausing: its jobs in the round; the next to run comes first
 * @waiting: its large jobs that may not start yet, the oldest first
 * @nr_large: those that have started
 * @nr_jobs: all of them
 */
struct concds_share {
	struct concds_round *round;
	struct list_head client_node;
	struct list_head node;
	struct list_head pausing;
	struct list_head waiting;
	unsigned int nr_large;
	unsigned int nr_jobs;
};

/* An open /dev/concds. The file holds a reference, and so does each job. */
struct concds_client {
	struct concds_file file;
	struct kref ref;
	struct list_head shares;	/* see share.c */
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
 *   S  share.c, under its lock
 *   E  stop.c
 *
 * The file's table holds one reference. Whoever takes the job out of the table
 * inherits it, and waits for the thread before dropping it, or leaves it for
 * the thread to drop. So the thread needs no reference of its own.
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

	struct concds_job_pool *pool;		/* I: until it has ended */
	struct concds_share *share;		/* T: see share.c */
	struct file *source;			/* T: input 0, or NULL */
	const struct cred *reader;		/* T */
	u64 source_offset;			/* I */

	struct list_head share_node;		/* S */
	unsigned long started;			/* S: in jiffies */
	bool is_large;				/* S */

	struct list_head live_node;		/* E */
	struct completion finished;		/* E */
	unsigned long stopped_at;		/* E: in jiffies */
	atomic_t parties;			/* E: thread and destroyer */

	struct kref ref;			/* A */
	bool ended;				/* A */
	wait_queue_head_t waiters;		/* A */
};

/* Make a job that counts toward the file's quota until it is destroyed. */
struct dev_job *concds_job_create(struct concds_call *call);

/* Start the thread and return a handle. On failure the job is left as it is. */
int concds_job_launch(struct dev_job *job, struct task_struct *caller);

/* In the job's thread. */
void concds_job_run(struct dev_job *job);

/* Give back what concds_job_create() took, and drop the first reference. */
void concds_job_retire(struct dev_job *job);

/* Return a reference to a job, or NULL. */
struct dev_job *concds_job_get(struct concds_file *file, u32 handle);
void concds_job_put(struct dev_job *job);

/* Make what a type's function returned safe to pass on: never a handle. */
int concds_job_verdict(struct dev_job *job, int ret);

/* What a wait returns: progress, CONCDS_JOB_DONE or -ECANCELED. */
int concds_job_status(const struct dev_job *job);

void concds_client_put(struct concds_client *client);

/* stream.c */
int concds_stream_open(struct concds_call *call, struct dev_job *job,
		       struct concds_buf from);
void concds_stream_close(struct dev_job *job);

/* share.c */
int concds_share_enter(struct dev_job *job);
void concds_share_leave(struct dev_job *job);

/* stop.c: the job's thread has been woken; it has no more to do. */
void concds_job_started(struct dev_job *job);
void concds_job_finished(struct dev_job *job);

/* Stop a job that is in no table, and retire it. */
void concds_job_destroy(struct dev_job *job);

/* Take a job out of the table and destroy it. Return whether it was there. */
bool concds_job_release(struct concds_file *file, u32 handle);

/* A descriptor of the file is being closed; the last one has been. */
void concds_jobs_flush(struct concds_file *file);
void concds_jobs_release(struct concds_file *file);

/* start.c: return a handle. */
int concds_job_start(struct concds_call *call,
		     const struct concds_job_spec *spec);

#endif /* _CONCDS_DEV_JOB_H */
