// SPDX-License-Identifier: GPL-2.0-only
/*
 * Sharing a job pool between open files.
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
#include <linux/slab.h>
#include <linux/spinlock.h>

#include "compat/timer.h"
#include "dev/job.h"

#define SLICE		DIV_ROUND_UP(HZ, 50)
#define LARGE_INPUT	SZ_256K

/* For every round and every share, and for each job's env.pause. */
static DEFINE_SPINLOCK(share_lock);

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

static void pass_turn(struct concds_round *round)
{
	struct dev_job *last = round->holder;
	struct concds_share *share;

	round->holder = NULL;
	share = list_first_entry_or_null(&round->files, typeof(*share), node);
	if (!share)
		return;
	round->holder = list_first_entry(&share->pausing, struct dev_job,
					 share_node);
	list_rotate_left(&share->pausing);
	list_rotate_left(&round->files);
	if (round->holder == last)
		return;
	if (last)
		WRITE_ONCE(last->job.env.pause, true);
	resume(round->holder);
}

static void join_round(struct concds_round *round, struct dev_job *job)
{
	if (list_empty(&job->share->pausing))
		list_add_tail(&job->share->node, &round->files);
	list_move_tail(&job->share_node, &job->share->pausing);
	if (round->holder)
		WRITE_ONCE(job->job.env.pause, true);
	else
		pass_turn(round);
}

static bool is_contended(struct concds_round *round)
{
	return !list_empty(&round->newcomers) ||
	       (round->holder &&
		(!list_is_singular(&round->files) ||
		 !list_is_singular(&round->holder->share->pausing)));
}

static void next_slice(struct timer_list *timer)
{
	struct concds_round *round = container_of(timer, typeof(*round), timer);
	struct dev_job *job, *next;

	spin_lock(&share_lock);
	list_for_each_entry_safe(job, next, &round->newcomers, share_node)
		if (time_after_eq(jiffies, job->started + SLICE))
			join_round(round, job);
	pass_turn(round);
	if (is_contended(round))
		mod_timer(timer, jiffies + SLICE);
	spin_unlock(&share_lock);
}

static void start_large_jobs(struct concds_share *share)
{
	struct concds_job_pool *pool =
		container_of(share->round, typeof(*pool), round);
	bool alone = share->nr_jobs == atomic_read(&share->round->nr_jobs);
	unsigned int most = alone ? concds_pool_workers(pool->workers) : 1;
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
	return job->type->is_bounded && !job->source && bytes >= LARGE_INPUT;
}

/* A job brings a share along, in case its file has none in @round. */
static void find_share(struct dev_job *job, struct concds_round *round)
{
	struct list_head *shares = &to_client(job->file)->shares;
	struct concds_share *share;

	list_for_each_entry(share, shares, client_node) {
		if (share->round == round) {
			kfree(job->share);
			job->share = share;
			return;
		}
	}
	share = job->share;
	share->round = round;
	INIT_LIST_HEAD(&share->node);
	INIT_LIST_HEAD(&share->pausing);
	INIT_LIST_HEAD(&share->waiting);
	list_add(&share->client_node, shares);
}

/*
 * Return 0 when the calling thread's job may start, or -ECANCELED. Either way,
 * concds_share_leave() must follow.
 */
int concds_share_enter(struct dev_job *job)
{
	struct concds_round *round = &job->pool->round;
	struct concds_job_env *env = &job->job.env;

	env->await_turn = await_turn;
	env->nr_jobs = &round->nr_jobs;
	job->is_large = is_large(job);

	spin_lock_bh(&share_lock);
	find_share(job, round);
	job->share->nr_jobs++;
	atomic_inc(&round->nr_jobs);
	if (job->type->pauses || job->source) {
		job->started = jiffies;
		list_add_tail(&job->share_node, &round->newcomers);
		timer_reduce(&round->timer, jiffies + SLICE);
	} else if (job->is_large) {
		WRITE_ONCE(env->pause, true);
		list_add_tail(&job->share_node, &job->share->waiting);
		start_large_jobs(job->share);
	}
	spin_unlock_bh(&share_lock);
	return await_turn(env);
}

void concds_share_leave(struct dev_job *job)
{
	struct concds_share *share = job->share;
	struct concds_round *round = share->round;

	spin_lock_bh(&share_lock);
	share->nr_jobs--;
	atomic_dec(&round->nr_jobs);
	if (job->is_large && !job->job.env.pause)
		share->nr_large--;
	list_del_init(&job->share_node);
	if (list_empty(&share->pausing))
		list_del_init(&share->node);
	if (job == round->holder) {
		round->holder = NULL;
		pass_turn(round);
	}
	start_large_jobs(share);
	/* The last job takes the share with it. */
	if (share->nr_jobs)
		job->share = NULL;
	else
		list_del(&share->client_node);
	spin_unlock_bh(&share_lock);
}

void concds_round_init(struct concds_round *round)
{
	timer_setup(&round->timer, next_slice, 0);
	INIT_LIST_HEAD(&round->newcomers);
	INIT_LIST_HEAD(&round->files);
}

/* No job is left. */
void concds_round_exit(struct concds_round *round)
{
	timer_delete_sync(&round->timer);
}
