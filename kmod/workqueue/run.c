// SPDX-License-Identifier: GPL-2.0-only
/* Running a subqueue's items, in batches. */
#include <linux/export.h>

#include "compat/lockdep.h"
#include "lib/leak.h"
#include "workqueue/workqueue.h"

/*
 * A batch ends after this many items, or at a tick, so that others get a turn.
 */
#define BATCH 64

void __concds_kick(struct concds_subqueue *sq, unsigned int cpu)
{
	struct concds_workqueue_struct *wq = sq->wq;

	sq->kicked = true;
	if (wq->rescuer)
		concds_watch_for_stall(sq);
	if (wq->flags & CONCDS_WQ_BH)
		concds_bh_kick(sq);
	else if (!(wq->flags & CONCDS_WQ_UNBOUND))
		concds_submit_bound(wq->pool, sq->cpu, &sq->runner);
	else
		concds_submit_near(wq->pool,
				   wq->by_cpu[cpu] == sq ? cpu : sq->cpu,
				   &sq->runner);
}

static __always_inline void start_run(struct concds_wq_run *run,
				      struct concds_work_struct *work)
{
	struct concds_subqueue *sq = run->subqueue;

	list_del(&work->entry);
	WRITE_ONCE(work->subqueue, NULL);
	sq->active++;
	if (unlikely(sq->frozen))
		sq->may_start--;

	run->work = work;
	run->func = work->func;
	run->generation = work->generation;
	lockdep_copy_map(&run->lockdep_map, &work->lockdep_map);
	hlist_add_head(&run->hash, concds_run_bucket(sq->table, work));
	if (unlikely(!list_empty(&sq->waiters)))
		concds_waiters_follow(sq, work, run);
	/*
	 * Fully ordered, so the callback sees what was written before any
	 * queueing that found the item pending. Pairs with own_if_idle().
	 */
	atomic_fetch_andnot(__CONCDS_WORK_PENDING, &work->state);
}

static __always_inline void end_run(struct concds_wq_run *run)
{
	struct concds_subqueue *sq = run->subqueue;

	hlist_del(&run->hash);
	sq->active--;
	WRITE_ONCE(sq->unfinished, READ_ONCE(sq->unfinished) - 1);
	if (run->requeued) {
		run->requeued->after = NULL;
		run->requeued = NULL;
	}
	if (unlikely(!list_empty(&sq->waiters)))
		concds_waiters_check(sq, run);
}

static __always_inline void call(struct concds_wq_run *run)
{
	struct concds_workqueue_struct *wq = run->subqueue->wq;
	struct concds_depths depths;

	if (unlikely(wq->flags & CONCDS_WQ_CPU_INTENSIVE))
		concds_give_up_turn();
	lock_map_acquire(&wq->lockdep_map);
	lock_map_acquire(&run->lockdep_map);
	depths = concds_depths();
	run->func(run->work);
	concds_check_leak(depths, run->func);
	lock_map_release(&run->lockdep_map);
	lock_map_release(&wq->lockdep_map);
}

/* @worker is the calling thread, or NULL for a rescuer or a softirq. */
static __always_inline void run_batch(struct concds_wq_run *run,
				      struct concds_worker *worker,
				      bool was_kicked)
{
	struct concds_subqueue *sq = run->subqueue;
	raw_spinlock_t *lock = &sq->table->lock;
	unsigned long started = jiffies;
	struct concds_work_struct *work;
	unsigned int left = BATCH;

	raw_spin_lock_irq(lock);
	if (was_kicked)
		sq->kicked = false;
	list_add(&run->node, &sq->runs);
	while (left-- && (work = concds_next_work(sq))) {
		start_run(run, work);
		concds_kick(sq, raw_smp_processor_id());
		raw_spin_unlock_irq(lock);
		call(run);
		if (!concds_batch_may_go_on(worker, started))
			left = 0;
		raw_spin_lock_irq(lock);
		end_run(run);
	}
	list_del(&run->node);
	concds_kick(sq, raw_smp_processor_id());
	raw_spin_unlock_irq(lock);
}

void concds_runner_fn(struct concds_work *runner)
{
	struct concds_worker *worker = concds_current_thread();
	struct concds_wq_run run = {
		.subqueue =
			container_of(runner, struct concds_subqueue, runner),
	};

	worker->workqueue_run = &run;
	run_batch(&run, worker, true);
	worker->workqueue_run = NULL;
}

/* For a softirq, which is a subqueue's runner, and a rescuer, which is not. */
void concds_run_batch(struct concds_wq_run *run, bool as_runner)
{
	run_batch(run, NULL, as_runner);
}

/* The run that the calling task is in, or NULL. */
struct concds_wq_run *concds_current_run(void)
{
	struct concds_worker *worker;

	if (!in_task())
		return NULL;
	worker = concds_current_thread();
	return worker ? worker->workqueue_run : concds_rescuer_run();
}

struct concds_work_struct *concds_current_work(void)
{
	struct concds_wq_run *run = concds_current_run();

	return run ? run->work : NULL;
}
EXPORT_SYMBOL_GPL(concds_current_work);
