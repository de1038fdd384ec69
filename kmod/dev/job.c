// SPDX-License-Identifier: GPL-2.0-only
/* A job's life: its memory, its thread and its handle. */
#include <linux/math64.h>
#include <linux/memcontrol.h>
#include <linux/sched/mm.h>
#include <linux/sched/signal.h>
#include <linux/sched/task.h>
#include <linux/slab.h>
#include <linux/timekeeping.h>

#include "dev/job.h"
#include "lib/alloc.h"
#include "lib/export.h"

/* Its thread, and at most a page of its own state. */
#define JOB_BYTES (CONCDS_THREAD_BYTES + PAGE_SIZE)

struct block {
	struct llist_node node;
	size_t size;
	u8 data[] __aligned(L1_CACHE_BYTES);
};

static struct dev_job *to_dev_job(struct concds_job *job)
{
	return container_of(job, struct dev_job, job);
}

int concds_job_refuse(struct concds_job *job, int err, const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	vsnprintf(to_dev_job(job)->why, CONCDS_WHY_LEN, fmt, args);
	va_end(args);
	return err;
}
EXPORT_SYMBOL_GPL(concds_job_refuse);

int concds_job_verdict(struct dev_job *job, int ret)
{
	/* These would tell the caller that the job is kept, or to try again. */
	bool is_ours = ret == -EBUSY || ret == -EMSGSIZE || ret == -EFAULT ||
		       ret == -EAGAIN;

	if (ret <= 0 && ret > -ERESTARTSYS && !is_ours)
		return ret;
	if (ret < 0 && *job->why)
		return -EIO;
	return concds_refuse(job->why, -EIO, "%s returned %d",
			     job->type->name, ret);
}
EXPORT_SYMBOL_FOR_TESTS(concds_job_verdict);

int concds_job_yield(void)
{
	cond_resched();
	return fatal_signal_pending(current) ? -EINTR : 0;
}
EXPORT_SYMBOL_GPL(concds_job_yield);

void *concds_job_alloc(struct concds_job *public, size_t count, size_t size)
{
	struct dev_job *job = to_dev_job(public);
	struct block *block;
	int err;

	size = size_add(sizeof(*block), size_mul(count, size));
	size = concds_huge_size(size, concds_account_room(job->account));
	err = concds_quota_take(job->file->quota, CONCDS_BYTES, size,
				job->why);
	if (err)
		return ERR_PTR(err);
	block = concds_alloc(size, GFP_MAY_FAIL);
	if (!block) {
		concds_account_cancel(job->account, size);
		return ERR_PTR(concds_refuse(job->why, -ENOMEM,
					     "no memory for %zu bytes", size));
	}
	block->size = size;
	llist_add(&block->node, &job->blocks);
	return block->data;
}
EXPORT_SYMBOL_GPL(concds_job_alloc);

static void free_job(struct kref *ref)
{
	struct dev_job *job = container_of(ref, struct dev_job, ref);
	struct block *block, *next;

	llist_for_each_entry_safe(block, next, job->blocks.first, node) {
		concds_quota_give(job->file->quota, CONCDS_BYTES, block->size);
		kvfree(block);
	}
	concds_stream_close(job);
	kfree(job->share);
	free_cpumask_var(job->cpus);
	concds_account_put(job->account);
	mem_cgroup_put(job->memcg);
	put_pid(job->owner);
	module_put(job->module);
	concds_client_put(to_client(job->file));
	kfree(job);
}

struct dev_job *concds_job_get(struct concds_file *file, u32 handle)
{
	struct xarray *jobs = &to_client(file)->jobs;
	struct dev_job *job;

	xa_lock(jobs);
	job = xa_load(jobs, handle);
	if (job)
		kref_get(&job->ref);
	xa_unlock(jobs);
	return job;
}

void concds_job_put(struct dev_job *job)
{
	kref_put(&job->ref, free_job);
}

struct dev_job *concds_job_create(struct concds_call *call)
{
	struct concds_quota *quota = call->file->quota;
	int err = concds_quota_take_one(quota, CONCDS_JOBS, JOB_BYTES,
					call->why);
	struct dev_job *job;

	if (err)
		return ERR_PTR(err);
	job = concds_zalloc(sizeof(*job));
	if (!job)
		goto give_quota;
	job->account = concds_quota_account(quota);
	job->share = concds_zalloc(sizeof(*job->share));
	if (!job->account || !job->share ||
	    !zalloc_cpumask_var(&job->cpus, GFP_MAY_FAIL))
		goto free_job;
	job->file = call->file;
	kref_get(&to_client(job->file)->ref);
	job->owner = get_pid(task_tgid(current));
	job->memcg = get_mem_cgroup_from_mm(current->mm);
	kref_init(&job->ref);
	init_waitqueue_head(&job->waiters);
	INIT_LIST_HEAD(&job->share_node);
	init_completion(&job->finished);
	atomic_set(&job->parties, 2);
	return job;

free_job:
	kfree(job->share);
	concds_account_put(job->account);
	kfree(job);
give_quota:
	concds_quota_give_one(quota, CONCDS_JOBS, JOB_BYTES);
	return ERR_PTR(concds_refuse(call->why, -ENOMEM,
				     "no memory for a job"));
}

static int run(struct dev_job *job)
{
	int err = concds_share_enter(job);
	u64 start;

	if (!err) {
		job->job.env.pool = job->pool->workers;
		job->stats.workers = concds_pool_workers(job->pool->workers);
		start = ktime_get_ns();
		err = concds_job_verdict(job, job->type->run(&job->job));
		job->stats.nanoseconds = ktime_get_ns() - start;
		job->stats.output_len = job->job.output.len;
	}
	concds_share_leave(job);
	return err;
}

void concds_job_run(struct dev_job *job)
{
	struct mem_cgroup *old = set_active_memcg(job->memcg);
	struct concds_account_scope scope;

	concds_account_enter(&scope, job->account);
	job->err = concds_quota_blame(job->account, run(job), job->why);
	concds_account_leave(&scope);
	concds_stream_close(job);
	set_active_memcg(old);
}

int concds_job_launch(struct dev_job *job, struct task_struct *caller)
{
	struct concds_client *client = to_client(job->file);
	u32 handle;
	int err;

	job->pool = concds_job_pool_get(job, caller);
	if (IS_ERR(job->pool)) {
		err = concds_refuse(job->why, PTR_ERR(job->pool),
				    "cannot start workers for the job");
		return concds_quota_blame(job->account, err, job->why);
	}
	err = concds_job_thread_start(job);
	if (err) {
		concds_job_pool_put(job->pool);
		return concds_refuse(job->why, err, err == -ENOMEM ?
				     "no memory for the job's thread" :
				     "cannot start a thread for the job");
	}
	concds_job_started(job);

	/* Once it is in the table, another thread may free the job. */
	err = xa_alloc_cyclic(&client->jobs, &handle, job, XA_LIMIT(1, INT_MAX),
			      &client->next_handle, GFP_MAY_FAIL);
	return err < 0 ? err : handle;
}

void concds_job_retire(struct dev_job *job)
{
	if (job->thread)
		put_task_struct(job->thread);
	concds_quota_give_one(job->file->quota, CONCDS_JOBS, JOB_BYTES);
	concds_job_put(job);
}

int concds_job_status(const struct dev_job *job)
{
	const struct concds_job_env *env = &job->job.env;
	/* Pairs with the release in concds_job_finished(). */
	bool ended = smp_load_acquire(&job->ended);
	u64 done = 0, total = READ_ONCE(env->total);
	unsigned int id;

	if (concds_job_stopped(env))
		return -ECANCELED;
	if (ended)
		return CONCDS_JOB_DONE;
	if (!total)
		return 0;
	for (id = 0; id < nr_cpu_ids; id++)
		done += READ_ONCE(env->tally[id].done);
	return mul_u64_u64_div_u64(min(done, total), CONCDS_JOB_DONE - 1,
				   total);
}
