/* SPDX-License-Identifier: GPL-2.0-only */
/* Catching a callback that returns with a lock held or in atomic context. */
#ifndef _CONCDS_LEAK_H
#define _CONCDS_LEAK_H

#include <linux/lockdep.h>
#include <linux/preempt.h>
#include <linux/rcupdate.h>
#include <linux/sched.h>

/* Only lockdep counts sleeping locks; without it @locks is always 0. */
struct concds_depths {
	int preempt;
	int rcu;
	int locks;
};

void concds_report_leak(const struct concds_depths *before, const void *fn);

static __always_inline struct concds_depths concds_depths(void)
{
	return (struct concds_depths){
		.preempt = preempt_count(),
		.rcu = rcu_preempt_depth(),
		.locks = lockdep_depth(current),
	};
}

/* The callback @fn was called at the depths @before, and has returned. */
static __always_inline void concds_check_leak(struct concds_depths before,
					      const void *fn)
{
	struct concds_depths now = concds_depths();

	if (unlikely(now.preempt != before.preempt || now.rcu != before.rcu ||
		     now.locks != before.locks))
		concds_report_leak(&before, fn);
}

#endif /* _CONCDS_LEAK_H */
