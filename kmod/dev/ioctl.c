// SPDX-License-Identifier: GPL-2.0-only
/*
 * The ioctl transport.
 *
 * Each completion on a ring of the caller's restarts its waiting ioctl, which
 * would thus never time out. So the file keeps the deadline meanwhile. A slot
 * is held for microseconds, and to find none only renews the timeout. The
 * task's restart_block is no use, since it would outlive the module.
 */
#include <linux/fs.h>
#include <linux/jiffies.h>
#include <linux/sched/signal.h>

#include "dev/call.h"

/* The caller may be killed before the restart, or jump out of a handler. */
static bool is_stale(const struct concds_restart *slot)
{
	return time_is_before_jiffies(slot->since + HZ / 10);
}

static bool keep_deadline(struct concds_call *call, const void __user *request)
{
	struct concds_file *file = call->file;
	bool kept = false;
	int i;

	spin_lock(&file->lock);
	for (i = 0; !kept && i < ARRAY_SIZE(file->restarts); i++) {
		struct concds_restart *slot = &file->restarts[i];

		if (slot->pid && !is_stale(slot))
			continue;
		WRITE_ONCE(slot->pid, current->pid);
		slot->op = call->op;
		slot->request = request;
		slot->since = jiffies;
		slot->deadline = call->deadline;
		kept = true;
	}
	spin_unlock(&file->lock);
	return kept;
}

/* A signal handler's own call comes before the restart, and leaves the slot. */
static ktime_t recall_deadline(struct concds_file *file, unsigned int op,
			       const void __user *request)
{
	ktime_t deadline = 0;
	int i;

	for (i = 0; i < ARRAY_SIZE(file->restarts); i++) {
		struct concds_restart *slot = &file->restarts[i];

		if (READ_ONCE(slot->pid) != current->pid)
			continue;
		spin_lock(&file->lock);
		if (slot->pid == current->pid && slot->op == op &&
		    slot->request == request) {
			if (!is_stale(slot))
				deadline = slot->deadline;
			WRITE_ONCE(slot->pid, 0);
		}
		spin_unlock(&file->lock);
	}
	return deadline;
}

long concds_ioctl(struct file *filp, unsigned int op, unsigned long arg)
{
	const void __user *request = (const void __user *)arg;
	struct concds_call call = {
		.file = filp->private_data,
		.caller = current,
		.deadline = recall_deadline(filp->private_data, op, request),
	};
	int ret = concds_dispatch(&call, op, request);

	/*
	 * With a deadline kept the restart must be certain, or the next wait
	 * would inherit it. A signal that comes from now on is thus handled
	 * like one that comes just before the call.
	 */
	if (ret == -ERESTARTNOHAND && !task_sigpending(current) &&
	    keep_deadline(&call, request))
		return -ERESTARTNOINTR;
	return ret;
}
