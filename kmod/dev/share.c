// SPDX-License-Identifier: GPL-2.0-only
/*
 * Sharing the system pool between open files.
 *
 * Jobs that can pause may be endless, and one of them fills the pool. So they
 * run one at a time. A timer passes the turn round the files, and within each
 * file round its jobs. The rest sleep and have nothing in the pool, so that a
 * cancel need only wake them. A new job runs for one slice before it joins the
 * round, so a short one never waits.
 *
 * A large bounded job cannot pause, and so waits before it starts: its file
 * runs one at a time while another file has jobs. It waits for no other file.
 */
#include <linux/jiffies.h>
#include <linux/sizes.h>
#include <linux/spinlock.h>

#include "compat/timer.h"
#include "dev/job.h"

#define SLICE		DIV_ROUND_UP(HZ, 50)
#define LARGE_INPUT	SZ_256K

static void next_slice(struct timer_list *timer);

/* For what follows, every struct concds_share, and each job's env.pause. */
static DEFINE_SPINLOCK(share_lock);
static DEFINE_TIMER(slice_timer, next_slice);
static LIST_HEAD(newcomers);
/* The files that have jobs in the round. The next to run comes first. */
static LIST_HEAD(files);
static struct dev_job *holder;
/* It is read without the lock too, as a hint. */
static atomic_t nr_jobs;

static struct concds_share *share_of(const struct dev_job *job)
{
	return &to_client(job->file)->share;
}

static void resume(struct dev_job *job)
{
	WRITE_ONCE(job->job.env.pause, false);
	wake_up_process(job->thread);
}

/* It runs in the job's thread, which whoever stops the job wakes as well. */
static int await_turn(struct concds_job_env *env)
{
	for (;;) {
		/* Its barrier pairs with the one in wake_up_process(). */
		set_current_state(TASK_IDLE);
		if (!READ_ONCE(env->pause) || concds_job_stopped(env))
			break;
		schedule();
	}
	__set_current_state(TASK_RUNNING);
	return concds_job_stopped(env);
}

static void pass_turn(void)
{
	struct dev_job *last = holder;
	struct concds_share *share;

	holder = NULL;
	share = list_first_entry_or_null(&files, typeof(*share), node);
	if (!share)
		return;
	holder = list_first_entry(&share->pausing, typeof(*holder), share_node);
	list_rotate_left(&share->pausing);
	list_rotate_left(&files);
	if (holder == last)
		return;
	if (last)
		WRITE_ONCE(last->job.env.pause, true);
	resume(holder);
}

static void join_round(struct dev_job *job)
{
	struct concds_share *share = share_of(job);

	if (list_empty(&share->pausing))
		list_add_tail(&share->node, &files);
	list_move_tail(&job->share_node, &share->pausing);
	if (holder)
		WRITE_ONCE(job->job.env.pause, true);
	else
		pass_turn();
}

static bool is_contended(void)
{
	return !list_empty(&newcomers) ||
	       (holder && (!list_is_singular(&files) ||
			   !list_is_singular(&share_of(holder)->pausing)));
}

static void next_slice(struct timer_list *timer)
{
	struct dev_job *job, *next;

	spin_lock(&share_lock);
	list_for_each_entry_safe(job, next, &newcomers, share_node)
		if (time_after_eq(jiffies, job->started + SLICE))
			join_round(job);
	pass_turn();
	if (is_contended())
		mod_timer(&slice_timer, jiffies + SLICE);
	spin_unlock(&share_lock);
}

static void start_large_jobs(struct concds_share *share)
{
	bool alone = share->nr_jobs == atomic_read(&nr_jobs);
	unsigned int most = alone ? concds_pool_workers(NULL) : 1;
	struct dev_job *job;

	while (share->nr_large < most && !list_empty(&share->waiting)) {
		job = list_first_entry(&share->waiting, typeof(*job),
				       share_node);
		list_del_init(&job->share_node);
		share->nr_large++;
		resume(job);
	}
}

static bool is_large(const struct dev_job *job)
{
	size_t bytes = 0;
	unsigned int i;

	for (i = 0; i < job->type->inputs; i++)
		bytes += job->job.input[i].len;
	return job->type->is_bounded && bytes >= LARGE_INPUT;
}

/*
 * Return 0 when the calling thread's job may start, or -ECANCELED. Either way,
 * concds_share_leave() must follow.
 */
int concds_share_enter(struct dev_job *job)
{
	struct concds_share *share = share_of(job);
	struct concds_job_env *env = &job->job.env;

	env->await_turn = await_turn;
	env->nr_jobs = &nr_jobs;
	job->is_large = is_large(job);

	spin_lock_bh(&share_lock);
	share->nr_jobs++;
	atomic_inc(&nr_jobs);
	if (job->type->pauses) {
		job->started = jiffies;
		list_add_tail(&job->share_node, &newcomers);
		timer_reduce(&slice_timer, jiffies + SLICE);
	} else if (job->is_large) {
		WRITE_ONCE(env->pause, true);
		list_add_tail(&job->share_node, &share->waiting);
		start_large_jobs(share);
	}
	spin_unlock_bh(&share_lock);
	return await_turn(env);
}

void concds_share_leave(struct dev_job *job)
{
	struct concds_share *share = share_of(job);

	spin_lock_bh(&share_lock);
	share->nr_jobs--;
	atomic_dec(&nr_jobs);
	if (job->is_large && !job->job.env.pause)
		share->nr_large--;
	list_del_init(&job->share_node);
	if (list_empty(&share->pausing))
		list_del_init(&share->node);
	if (job == holder) {
		holder = NULL;
		pass_turn();
	}
	start_large_jobs(share);
	spin_unlock_bh(&share_lock);
}

void concds_share_init(struct concds_share *share)
{
	INIT_LIST_HEAD(&share->node);
	INIT_LIST_HEAD(&share->pausing);
	INIT_LIST_HEAD(&share->waiting);
}

/* No job is left. */
void concds_shares_exit(void)
{
	timer_delete_sync(&slice_timer);
}
