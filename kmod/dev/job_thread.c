// SPDX-License-Identifier: GPL-2.0-only
/*
 * A job's own code may sleep for long, so it does not run in a worker. It runs
 * in a thread of its pool, which then waits for the next job of that type. A
 * thread is made only when all the others have a job.
 */
#include <linux/kthread.h>
#include <linux/sched/task.h>
#include <linux/slab.h>

#include "dev/job.h"
#include "lib/alloc.h"

/* No limit counts an idle thread, so any more than these go at once. */
#define MAX_IDLE 4

struct job_thread {
	struct concds_job_pool *pool;		/* I */
	struct task_struct *task;		/* I */
	/* I: a thread cannot be renamed, so it keeps to one type of job */
	char type[CONCDS_NAME_LEN];
	struct list_head node;			/* L: in a list of the pool's */
	unsigned long idle_since;		/* L */
	struct dev_job *job;			/* its next, or NULL */
};

/* Return NULL when it is time to stop. */
static struct dev_job *wait_for_job(struct job_thread *thread)
{
	struct dev_job *job;

	for (;;) {
		set_current_state(TASK_IDLE);
		/* Pairs with the release in concds_job_thread_start(). */
		job = smp_load_acquire(&thread->job);
		if (job || kthread_should_stop())
			break;
		schedule();
	}
	__set_current_state(TASK_RUNNING);
	WRITE_ONCE(thread->job, NULL);
	return job;
}

static void become_idle(struct job_thread *thread)
{
	struct concds_job_pool *pool = thread->pool;

	spin_lock(&concds_job_pools_lock);
	list_move(&thread->node, &pool->idle_threads);
	thread->idle_since = jiffies;
	WRITE_ONCE(pool->nr_idle, pool->nr_idle + 1);
	if (pool->nr_idle > MAX_IDLE)
		concds_job_pool_check_now(pool);
	spin_unlock(&concds_job_pools_lock);
}

static int thread_main(void *data)
{
	struct job_thread *thread = data;
	struct dev_job *job;

	while ((job = wait_for_job(thread))) {
		concds_job_pool_confine(thread->pool, current);
		concds_job_run(job);
		/* First, so that the caller's next job finds this thread. */
		become_idle(thread);
		concds_job_finished(job);
		concds_job_pool_put(thread->pool);
	}
	return 0;
}

static void thread_free(struct job_thread *thread)
{
	kthread_stop(thread->task);
	put_task_struct(thread->task);
	kfree(thread);
}

static struct job_thread *thread_create(struct concds_job_pool *pool,
					const char *type)
{
	struct job_thread *thread;
	struct task_struct *task;
	int err;

	if (!concds_has_headroom(CONCDS_THREAD_BYTES, GFP_MAY_FAIL))
		return ERR_PTR(-ENOMEM);
	thread = concds_zalloc(sizeof(*thread));
	if (!thread)
		return ERR_PTR(-ENOMEM);
	thread->pool = pool;
	strscpy(thread->type, type, sizeof(thread->type));
	task = kthread_create(thread_main, thread, "concds-%s", type);
	if (IS_ERR(task)) {
		kfree(thread);
		return ERR_CAST(task);
	}
	thread->task = get_task_struct(task);
	err = concds_job_pool_adopt(pool, task);
	if (err) {
		thread_free(thread);
		return ERR_PTR(err);
	}
	spin_lock(&concds_job_pools_lock);
	list_add(&thread->node, &pool->busy_threads);
	spin_unlock(&concds_job_pools_lock);
	return thread;
}

static void stop_idling(struct job_thread *thread, struct list_head *to)
{
	list_move(&thread->node, to);
	WRITE_ONCE(thread->pool->nr_idle, thread->pool->nr_idle - 1);
}

static struct job_thread *take_idle(struct concds_job_pool *pool,
				    const char *type)
{
	struct job_thread *thread, *found = NULL;

	spin_lock(&concds_job_pools_lock);
	list_for_each_entry(thread, &pool->idle_threads, node) {
		if (!strcmp(thread->type, type)) {
			stop_idling(thread, &pool->busy_threads);
			found = thread;
			break;
		}
	}
	spin_unlock(&concds_job_pools_lock);
	return found;
}

/* On success the thread takes over the job's use of its pool. */
int concds_job_thread_start(struct dev_job *job)
{
	struct job_thread *thread = take_idle(job->pool, job->type->name) ?:
				    thread_create(job->pool, job->type->name);

	if (IS_ERR(thread))
		return PTR_ERR(thread);
	job->thread = get_task_struct(thread->task);
	/* Pairs with the acquire in wait_for_job(). */
	smp_store_release(&thread->job, job);
	wake_up_process(job->thread);
	return 0;
}

/* A busy thread whose mask a cpuset has widened, with a reference, or NULL. */
static struct task_struct *next_unconfined(struct concds_job_pool *pool)
{
	const struct cpumask *cpus = concds_pool_cpus(pool->workers);
	struct task_struct *task = NULL;
	struct job_thread *thread;

	spin_lock(&concds_job_pools_lock);
	list_for_each_entry(thread, &pool->busy_threads, node) {
		if (cpumask_subset(&thread->task->cpus_mask, cpus))
			continue;
		task = get_task_struct(thread->task);
		list_move_tail(&thread->node, &pool->busy_threads);
		break;
	}
	spin_unlock(&concds_job_pools_lock);
	return task;
}

/*
 * Retire the threads that have been idle for long, and confine the busy ones.
 */
void concds_job_threads_check(struct concds_job_pool *pool, bool retire_all)
{
	struct list_head *idle = &pool->idle_threads;
	struct job_thread *thread, *next;
	struct task_struct *task;
	unsigned int busy;
	LIST_HEAD(retiring);

	spin_lock(&concds_job_pools_lock);
	list_for_each_entry_safe_reverse(thread, next, idle, node)
		if (retire_all || pool->nr_idle > MAX_IDLE ||
		    jiffies - thread->idle_since >= CONCDS_JOB_IDLE)
			stop_idling(thread, &retiring);
	busy = pool->workers ? pool->users : 0;
	spin_unlock(&concds_job_pools_lock);

	while (busy-- && (task = next_unconfined(pool))) {
		concds_job_pool_confine(pool, task);
		put_task_struct(task);
	}
	list_for_each_entry_safe(thread, next, &retiring, node)
		thread_free(thread);
}
