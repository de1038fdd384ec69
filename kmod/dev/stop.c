// SPDX-License-Identifier: GPL-2.0-only
/*
 * Stopping a job.
 *
 * A job ends only when every worker has left it, and a real-time task can keep
 * a worker from its CPU for any length of time. So a process that is killed, or
 * exits, waits only briefly. It then leaves the job for its thread to retire.
 */
#include <linux/sched/signal.h>

#include "dev/job.h"

/* In the table: its owner has exited. XA_MARK_0 is the allocator's. */
#define ORPHAN XA_MARK_1

/* How long an exit waits for a job, from when it was asked to stop. */
#define EXIT_WAIT (HZ / 10)

/* Every job that has a thread, and has not been asked to stop. */
static LIST_HEAD(live_jobs);
static DEFINE_SPINLOCK(live_lock); /* for live_jobs, and each stopped_at */

void concds_job_started(struct dev_job *job)
{
	spin_lock(&live_lock);
	list_add_tail(&job->live_node, &live_jobs);
	spin_unlock(&live_lock);
}

static void stop_live_job(struct dev_job *job)
{
	list_del_init(&job->live_node);
	job->stopped_at = jiffies;
	if (READ_ONCE(job->ended))
		return;
	WRITE_ONCE(job->job.env.stop, true);
	wake_up_process(job->thread);
	wake_up_all(&job->waiters);
}

/* Return false if it had been asked before. */
static bool ask_to_stop(struct dev_job *job)
{
	bool was_live;

	spin_lock(&live_lock);
	was_live = !list_empty(&job->live_node);
	if (was_live)
		stop_live_job(job);
	spin_unlock(&live_lock);
	return was_live;
}

/* The caller exits. Let its jobs in all of its files wind down at once. */
static void stop_own_jobs(void)
{
	struct dev_job *job, *next;

	spin_lock(&live_lock);
	list_for_each_entry_safe(job, next, &live_jobs, live_node)
		if (job->owner == task_tgid(current))
			stop_live_job(job);
	spin_unlock(&live_lock);
}

/* The calling thread has run the job, and does not touch it after this. */
void concds_job_finished(struct dev_job *job)
{
	bool is_abandoned;

	/* Pairs with the acquire in concds_job_status(). */
	smp_store_release(&job->ended, true);
	wake_up_all(&job->waiters);
	/*
	 * From the decrement on, concds_job_destroy() may wait with no limit.
	 */
	preempt_disable();
	is_abandoned = atomic_dec_and_test(&job->parties);
	complete(&job->finished);
	preempt_enable();
	if (is_abandoned)
		concds_job_retire(job);
}

/* Return whether the job's thread has finished. */
static bool wait_for_thread(struct dev_job *job)
{
	long left = job->stopped_at + EXIT_WAIT - jiffies;

	/* No signal would end the wait of these. */
	if (current->flags & (PF_EXITING | PF_KTHREAD))
		return wait_for_completion_timeout(&job->finished,
						   max(left, 0L));
	return !wait_for_completion_killable(&job->finished);
}

void concds_job_destroy(struct dev_job *job)
{
	if (!job->thread) {
		concds_job_retire(job);
		return;
	}
	ask_to_stop(job);
	if (!wait_for_thread(job)) {
		/* The second of the two to get here retires the job. */
		if (!atomic_dec_and_test(&job->parties))
			return;
		wait_for_completion(&job->finished);
	}
	concds_job_retire(job);
}

bool concds_job_release(struct concds_file *file, u32 handle)
{
	struct dev_job *job = xa_erase(&to_client(file)->jobs, handle);

	if (job)
		concds_job_destroy(job);
	return job;
}

static bool is_orphan(const struct dev_job *job)
{
	if (job->owner == task_tgid(current))
		return !atomic_read(&current->signal->live);
	return !pid_has_task(job->owner, PIDTYPE_TGID);
}

/*
 * A process that exits takes its jobs along, even if others have the file. If
 * it closed the file first we hear nothing, and find them at a later call.
 */
void concds_jobs_flush(struct concds_file *file)
{
	struct xarray *jobs = &to_client(file)->jobs;
	struct dev_job *job;
	unsigned long handle;

	xa_lock(jobs);
	xa_for_each(jobs, handle, job) {
		if (is_orphan(job)) {
			if (ask_to_stop(job) &&
			    job->owner == task_tgid(current))
				stop_own_jobs();
			__xa_set_mark(jobs, handle, ORPHAN);
		}
	}
	xa_unlock(jobs);
	xa_for_each_marked(jobs, handle, job, ORPHAN)
		concds_job_release(file, handle);
}

void concds_jobs_release(struct concds_file *file)
{
	struct xarray *jobs = &to_client(file)->jobs;
	struct dev_job *job;
	unsigned long handle;

	/* Let them all wind down at once. */
	xa_for_each(jobs, handle, job)
		ask_to_stop(job);
	xa_for_each(jobs, handle, job)
		concds_job_release(file, handle);
}
