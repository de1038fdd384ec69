/* SPDX-License-Identifier: GPL-2.0-only */
/* What an inline fork and join need. Nothing here is part of the API. */
#ifndef _CONCDS_INTERNAL_FORK_H
#define _CONCDS_INTERNAL_FORK_H

#include <linux/kernel.h>

#include <concds/internal/split.h>

struct concds_worker;

typedef long (*__concds_task_fn)(struct concds_worker *worker,
				 unsigned long arg);

/* An entry of a worker's deque. */
struct concds_frame {
	__concds_task_fn fn;
	unsigned long arg;
	/* The rest is used only if the task is stolen. */
	struct concds_worker *thief;
	s64 work_ns;
};

/* A worker begins with its deque. */
#define __concds_deque_of(worker) ((struct concds_split *)(worker))

void __concds_fork(struct concds_worker *worker, __concds_task_fn fn,
		   unsigned long arg);
long __concds_join(struct concds_worker *worker, __concds_task_fn fn,
		   unsigned long arg);

/* Warn of a join in atomic context or out of order. Return the right entry. */
static __always_inline unsigned long
__concds_check_join(struct concds_worker *worker, unsigned long entry)
{
	unsigned long newest = concds_split_bottom(__concds_deque_of(worker)) -
			       sizeof(struct concds_frame);

	might_sleep();
	WARN_ONCE(entry != newest, "concds: join of a task out of turn\n");
	return newest;
}

#endif /* _CONCDS_INTERNAL_FORK_H */
