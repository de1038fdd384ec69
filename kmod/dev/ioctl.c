// SPDX-License-Identifier: GPL-2.0-only
/*
 * Each completion on a ring of the caller's restarts its waiting ioctl, which
 * would thus never time out. So the file keeps the deadline meanwhile. A slot
 * is held for microseconds, and to find none only renews the timeout.
 */
#include <linux/jiffies.h>
#include <linux/sched.h>

#include "dev/call.h"

/* A signal that comes at the last moment prevents the restart. */
static bool is_stale(const struct concds_restart *slot)
{
	return time_is_before_jiffies(slot->since + HZ / 10);
}

void concds_keep_deadline(struct concds_call *call)
{
	struct concds_file *file = call->file;
	int i;

	spin_lock(&file->lock);
	for (i = 0; i < ARRAY_SIZE(file->restarts); i++) {
		struct concds_restart *slot = &file->restarts[i];

		if (slot->task && !is_stale(slot))
			continue;
		WRITE_ONCE(slot->task, current);
		slot->since = jiffies;
		slot->deadline = call->deadline;
		break;
	}
	spin_unlock(&file->lock);
}

void concds_recall_deadline(struct concds_call *call)
{
	struct concds_file *file = call->file;
	int i;

	for (i = 0; i < ARRAY_SIZE(file->restarts); i++) {
		struct concds_restart *slot = &file->restarts[i];

		if (READ_ONCE(slot->task) != current)
			continue;
		spin_lock(&file->lock);
		if (slot->task == current) {
			call->restarted = !is_stale(slot);
			call->deadline = slot->deadline;
			WRITE_ONCE(slot->task, NULL);
		}
		spin_unlock(&file->lock);
	}
}
