// SPDX-License-Identifier: GPL-2.0-only
/* A command that waits for a limited time, by whichever transport. */
#include <linux/jiffies.h>
#include <linux/sched/signal.h>

#include "dev/uring.h"
#include "dev/wait.h"

long concds_wait_jiffies(const struct concds_wait *wait)
{
	u32 ms = min_t(u32, wait->timeout_ms, CONCDS_WAIT_MAX_MS);

	/* The present tick is partly over. */
	return ms ? msecs_to_jiffies(ms) + 1 : 0;
}

/* The file's lock keeps the wait from leaving. */
static void nudge(struct concds_wait *wait)
{
	spin_lock_irq(&wait->head->lock);
	wait->entry.func(&wait->entry, TASK_NORMAL, 0, NULL);
	spin_unlock_irq(&wait->head->lock);
}

void concds_wait_enter(struct concds_file *file, struct concds_wait *wait)
{
	wait->owner = current->files;
	spin_lock(&file->lock);
	list_add_tail(&wait->node, &file->waits);
	add_wait_queue_exclusive(wait->head, &wait->entry);
	nudge(wait);
	spin_unlock(&file->lock);
}

bool concds_wait_over(struct concds_wait *wait, int *ret)
{
	/*
	 * Be seen on the wait queue, or see the items. Pairs with announce().
	 */
	smp_mb();
	switch (READ_ONCE(wait->cut)) {
	case CONCDS_CLOSED:
		*ret = 0;
		return true;
	case CONCDS_CANCELLED:
		*ret = -ECANCELED;
		return true;
	default:
		*ret = wait->attempt(wait);
		return *ret;
	}
}

void concds_wait_leave(struct concds_file *file, struct concds_wait *wait)
{
	spin_lock(&file->lock);
	list_del(&wait->node);
	remove_wait_queue(wait->head, &wait->entry);
	spin_unlock(&file->lock);
}

int concds_wait_sleep(struct concds_call *call, struct concds_wait *wait)
{
	struct concds_file *file = call->file;
	long left = concds_wait_jiffies(wait);
	int ret = 0;

	if (call->restarted)
		left = clamp_t(long, call->deadline - jiffies, 0, left);
	call->deadline = jiffies + left;
	init_waitqueue_func_entry(&wait->entry, woken_wake_function);
	wait->entry.private = current;
	concds_wait_enter(file, wait);
	do {
		left = wait_woken(&wait->entry, TASK_INTERRUPTIBLE, left);
		/* First, so that a killed caller takes nothing along. */
		if (signal_pending(current))
			ret = -ERESTARTNOHAND;
	} while (!ret && !concds_wait_over(wait, &ret) && left);
	concds_wait_leave(file, wait);
	return ret;
}

int concds_await(struct concds_call *call, struct concds_wait *wait,
		 size_t size)
{
	int ret = wait->attempt(wait);

	if (!ret && wait->timeout_ms)
		ret = call->cmd ? concds_uring_park(call, wait, size) :
				  concds_wait_sleep(call, wait);
	return ret == -EIOCBQUEUED ? ret : wait->end(wait, ret);
}

/* Those of @owner, or all if that is NULL. */
static void cut_waits(struct concds_file *file, fl_owner_t owner, int cut)
{
	struct concds_wait *wait;

	spin_lock(&file->lock);
	list_for_each_entry(wait, &file->waits, node) {
		if (wait->cut || (owner && wait->owner != owner))
			continue;
		WRITE_ONCE(wait->cut, cut);
		nudge(wait);
	}
	spin_unlock(&file->lock);
}

void concds_waits_cancel(struct concds_file *file)
{
	cut_waits(file, NULL, CONCDS_CANCELLED);
}

int concds_waits_flush(struct file *filp, fl_owner_t owner)
{
	if (owner)
		cut_waits(filp->private_data, owner, CONCDS_CLOSED);
	return 0;
}
