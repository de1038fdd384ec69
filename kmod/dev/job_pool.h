/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A job pool is what the jobs with the same limits share: the workers, and the
 * threads that run the jobs' own code. The limits are the caller's cgroups, its
 * nice level and the job's CPUs. Jobs with none use the system pool's workers.
 *
 * Who may touch a field:
 *
 * I: constant once it is published
 * L: under concds_job_pools_lock
 * S: share.c, under its lock
 */
#ifndef _CONCDS_DEV_JOB_POOL_H
#define _CONCDS_DEV_JOB_POOL_H

#include <linux/cpumask.h>
#include <linux/timer.h>
#include <linux/workqueue.h>

struct dev_job;

/**
 * struct concds_round - whose turn it is among a pool's jobs; see share.c
 * @timer: ends a slice
 * @newcomers: the jobs that are in their first slice
 * @files: the shares that have jobs in the round; the next to run comes first
 * @holder: the job that has the turn
 * @nr_jobs: all of the pool's. It is read without the lock too, as a hint.
 */
struct concds_round {
	struct timer_list timer;
	struct list_head newcomers;
	struct list_head files;
	struct dev_job *holder;
	atomic_t nr_jobs;
};

struct concds_job_pool {
	struct concds_pool *workers;		/* I: NULL for the system's */
	struct task_struct *member;		/* I: it is in the cgroups */
	int nice;				/* I */

	struct list_head node;			/* L: in the list of all */
	unsigned int users;			/* L: jobs, starting ones too */
	unsigned long used_at;			/* L */
	struct list_head busy_threads;		/* L */
	struct list_head idle_threads;		/* L: the last to work first */
	unsigned int nr_idle;			/* L */

	struct delayed_work check;
	struct concds_round round;		/* S */
};

/* How long a thread or a pool stays after its last job. */
#define CONCDS_JOB_IDLE		(HZ / 5)

extern spinlock_t concds_job_pools_lock;

/* job_pool.c */
int concds_job_pools_init(void);
void concds_job_pools_exit(void);
struct concds_job_pool *concds_job_pool_get(struct dev_job *job,
					    struct task_struct *caller);
void concds_job_pool_put(struct concds_job_pool *pool);
void concds_job_pool_check_now(struct concds_job_pool *pool);
int concds_job_pool_adopt(struct concds_job_pool *pool,
			  struct task_struct *thread);
void concds_job_pool_confine(struct concds_job_pool *pool,
			     struct task_struct *thread);

/* job_thread.c */
int concds_job_thread_start(struct dev_job *job);
void concds_job_threads_check(struct concds_job_pool *pool, bool retire_all);

/* share.c */
void concds_round_init(struct concds_round *round);
void concds_round_exit(struct concds_round *round);

#endif /* _CONCDS_DEV_JOB_POOL_H */
