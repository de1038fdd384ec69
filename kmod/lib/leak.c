// SPDX-License-Identifier: GPL-2.0-only
#include <linux/debug_locks.h>
#include <linux/printk.h>

#include "lib/leak.h"

/*
 * The thread goes on to run other users' callbacks, so the counts are put back.
 * Otherwise it could never sleep again, and no grace period would ever end.
 */
void concds_report_leak(const struct concds_depths *before, const void *fn)
{
	struct concds_depths now = concds_depths();

	pr_err_ratelimited("concds: %ps leaked atomic context, a lock or RCU: preempt %#x->%#x, locks %d->%d, RCU %d->%d\n",
			   fn, before->preempt, now.preempt, before->locks,
			   now.locks, before->rcu, now.rcu);
	if (now.locks != before->locks)
		debug_show_held_locks(current);

	for (; now.rcu > before->rcu; now.rcu--)
		rcu_read_unlock();
	if (preempt_count() != before->preempt)
		preempt_count_set(before->preempt);
}
