// SPDX-License-Identifier: GPL-2.0-only
/*
 * The io_uring transport.
 *
 * A command is never sent again with -EAGAIN, since some kernels would then
 * reread an SQE that user space has reused. Only a wait completes later. It
 * holds no thread, and answers through pinned pages and the CQE's result.
 */
#include <linux/sched/signal.h>
#include <linux/slab.h>
#include <linux/workqueue.h>

#include "compat/uring.h"
#include "dev/uring.h"
#include "lib/alloc.h"

/* Its work runs on each wake-up and at the deadline. The last run frees it. */
struct parked {
	struct delayed_work work;
	unsigned long deadline;
	struct io_uring_cmd *cmd;
	struct concds_wait wait;
	/* The rest of what embeds the wait follows. */
};

/* Our own, so that unloading can wait for the tail of resume(). */
static struct workqueue_struct *wait_wq;

/*
 * No one would see the completion, so an item would be lost. An exec, a core
 * dump and a ring's own thread all wait for us before they close any file.
 */
static bool is_abandoned(struct io_uring_cmd *cmd)
{
	struct task_struct *task = compat_uring_task(cmd);

	/* That flag is a bit-field, so READ_ONCE() cannot have it. */
	return compat_uring_closed(cmd) || data_race(!!task->in_execve) ||
	       READ_ONCE(task->flags) & PF_EXITING ||
	       READ_ONCE(task->signal->flags) & SIGNAL_GROUP_EXIT ||
	       READ_ONCE(task->signal->group_exec_task);
}

static void resume(struct work_struct *work)
{
	struct parked *parked = container_of(work, struct parked, work.work);
	struct concds_wait *wait = &parked->wait;
	struct io_uring_cmd *cmd = parked->cmd;
	struct concds_file *file = cmd->file->private_data;
	long left = parked->deadline - jiffies;
	int ret = 0;

	if (!is_abandoned(cmd) && !concds_wait_over(wait, &ret) && left > 0) {
		/* This does nothing after a wake-up since the work began. */
		queue_delayed_work(wait_wq, &parked->work, left);
		return;
	}
	concds_wait_leave(file, wait);
	cancel_delayed_work(&parked->work);
	ret = wait->end(wait, ret);
	kfree(parked);
	concds_quota_give(file->quota, CONCDS_WAITS, 1);
	/* Last, since the command is what holds the file open. */
	compat_uring_complete(cmd, ret);
}

static int wake_parked(struct wait_queue_entry *entry, unsigned int mode,
		       int flags, void *key)
{
	struct parked *parked = container_of(entry, struct parked, wait.entry);

	mod_delayed_work(wait_wq, &parked->work, 0);
	return 1;
}

int concds_uring_park(struct concds_call *call, const struct concds_wait *wait,
		      size_t size)
{
	struct concds_quota *quota = call->file->quota;
	int err = concds_quota_take(quota, CONCDS_WAITS, 1, call->why);
	struct parked *parked;

	if (err)
		return err;
	parked = concds_alloc(offsetof(struct parked, wait) + size,
			      GFP_MAY_FAIL);
	if (!parked) {
		concds_quota_give(quota, CONCDS_WAITS, 1);
		return -ENOMEM;
	}
	INIT_DELAYED_WORK(&parked->work, resume);
	parked->deadline = jiffies + concds_wait_jiffies(wait);
	parked->cmd = call->cmd;
	memcpy((void *)parked + offsetof(struct parked, wait), wait, size);
	init_waitqueue_func_entry(&parked->wait.entry, wake_parked);
	concds_wait_enter(call->file, &parked->wait);
	return -EIOCBQUEUED;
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
	/* A link or a drain may have held it back until now. */
	if (is_abandoned(cmd))
		return -ECANCELED;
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
