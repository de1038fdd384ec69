// SPDX-License-Identifier: GPL-2.0-only
/* Each inline operation in a function of its own, for the fence check. */
#include <concds/fork.h>

static long empty_task(struct concds_worker *worker, unsigned long arg)
{
	return arg;
}

static __used void probe_concds_fork(struct concds_worker *worker,
				     unsigned long arg)
{
	concds_fork(worker, empty_task, arg);
}

static __used long probe_concds_join(struct concds_worker *worker,
				     unsigned long arg)
{
	return concds_join(worker, (struct concds_task){ empty_task, arg });
}
