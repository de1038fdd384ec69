// SPDX-License-Identifier: GPL-2.0-only
/*
 * The io_uring transport.
 *
 * A command is never sent again with -EAGAIN, since some kernels would then
 * reread an SQE that user space has reused. Only a wait completes later. It
 * holds no thread, and its whole answer is the CQE's result.
 */
#include <linux/slab.h>
#include <linux/workqueue.h>

#include "compat/uring.h"
#include "dev/uring.h"

/* Its work runs once, when the time is up or is cut short, and frees it. */
struct waiter {
	struct wait_queue_entry entry;
	struct delayed_work work;
	struct io_uring_cmd *cmd;
	struct dev_job *job;
};

/* Our own, so that unloading can wait for the tail of end_wait(). */
static struct workqueue_struct *wait_wq;

static void free_waiter(struct waiter *waiter, struct concds_file *file)
{
	kfree(waiter);
	concds_quota_give(&file->quota, CONCDS_WAITS, 1);
}

static void end_wait(struct work_struct *work)
{
	struct waiter *waiter = container_of(work, struct waiter, work.work);
	struct io_uring_cmd *cmd = waiter->cmd;
	struct dev_job *job = waiter->job;
	int status;

	remove_wait_queue(&job->waiters, &waiter->entry);
	/* A wake-up may have queued this work again since it began. */
	cancel_delayed_work(&waiter->work);
	status = concds_job_status(job);
	free_waiter(waiter, job->file);
	concds_job_put(job);
	/* Last, since the command is what holds the file open. */
	compat_uring_complete(cmd, status);
}

static int wake_waiter(struct wait_queue_entry *entry, unsigned int mode,
		       int flags, void *key)
{
	struct waiter *waiter = container_of(entry, struct waiter, entry);

	mod_delayed_work(wait_wq, &waiter->work, 0);
	return 0;
}

int concds_uring_wait(struct concds_call *call, struct dev_job *job,
		      long timeout)
{
	int err, closes = atomic_read(&job->closes);
	struct waiter *waiter;
	bool over;

	err = concds_quota_take(&call->file->quota, CONCDS_WAITS, 1, call->why);
	if (err)
		return err;
	waiter = kmalloc(sizeof(*waiter), GFP_KERNEL_ACCOUNT);
	if (!waiter) {
		free_waiter(NULL, call->file);
		return -ENOMEM;
	}
	init_waitqueue_func_entry(&waiter->entry, wake_waiter);
	INIT_DELAYED_WORK(&waiter->work, end_wait);
	waiter->cmd = call->cmd;
	waiter->job = job;

	/* The lock holds off both wake_waiter() and end_wait(). */
	spin_lock_irq(&job->waiters.lock);
	over = concds_job_wait_over(job, closes);
	if (!over) {
		kref_get(&job->ref);
		__add_wait_queue(&job->waiters, &waiter->entry);
		queue_delayed_work(wait_wq, &waiter->work, timeout);
	}
	spin_unlock_irq(&job->waiters.lock);
	if (!over)
		return -EIOCBQUEUED;
	free_waiter(waiter, call->file);
	return concds_job_status(job);
}

int concds_uring_cmd(struct io_uring_cmd *cmd, unsigned int issue_flags)
{
	const struct concds_uring_cmd *payload = compat_uring_payload(cmd);
	struct concds_call call = {
		.file = cmd->file->private_data,
		.caller = compat_uring_task(cmd),
		.cmd = cmd,
		.nowait = issue_flags & IO_URING_F_NONBLOCK,
	};
	int ret;

	if (!COMPAT_URING_CMD || issue_flags & IO_URING_F_IOPOLL)
		return -EOPNOTSUPP;
	if (cmd->flags || READ_ONCE(payload->reserved))
		return -EINVAL;
	ret = concds_dispatch(&call, cmd->cmd_op,
			      u64_to_user_ptr(READ_ONCE(payload->request)));
	return compat_uring_return(cmd, ret, issue_flags);
}

int concds_uring_init(void)
{
	wait_wq = alloc_workqueue("concds_wait", WQ_UNBOUND, 0);
	return wait_wq ? 0 : -ENOMEM;
}

void concds_uring_exit(void)
{
	destroy_workqueue(wait_wq);
}
