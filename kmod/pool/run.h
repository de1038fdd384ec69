/* SPDX-License-Identifier: GPL-2.0-only */
/* What a worker or a spare does around each item, inline for speed. */
#ifndef _CONCDS_POOL_RUN_H
#define _CONCDS_POOL_RUN_H

#include "lib/leak.h"
#include "lib/waiters.h"
#include "pool/pool.h"

/* A worker or a spare is about to run an item or a stolen task. */
static __always_inline void concds_begin_work(struct concds_worker *worker)
{
	if (unlikely(!is_percpu_thread() ||
		     raw_smp_processor_id() != worker->home->id))
		concds_return_home(worker);
	WRITE_ONCE(worker->begun, READ_ONCE(worker->begun) + 1);
	WRITE_ONCE(worker->busy, true);
}

static __always_inline void concds_end_work(struct concds_worker *worker)
{
	WRITE_ONCE(worker->busy, false);
	if (!need_resched())
		return;
	/* Keep no one waiting while we are off the CPU. */
	concds_finish_item(worker);
	cond_resched();
}

static __always_inline void concds_run_item(struct concds_worker *worker,
					    const struct concds_taken *taken)
{
	struct concds_depths depths;

	if (!taken->own_lockdep)
		lock_map_acquire(&worker->pool->in_work);
	depths = concds_depths();
	taken->fn(taken->work);
	concds_check_leak(depths, taken->fn);
	if (!taken->own_lockdep)
		lock_map_release(&worker->pool->in_work);
	concds_count(worker, CONCDS_TASKS);
}

/* The caller has passed a full barrier since the things in @ended ended. */
static __always_inline void concds_wake_ended(const struct concds_ended *ended)
{
	concds_wake_waiters(ended->group);
	concds_wake_waiters(ended->epoch);
	concds_wake_waiters(ended->item);
}

#endif /* _CONCDS_POOL_RUN_H */
