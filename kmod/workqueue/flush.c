// SPDX-License-Identifier: GPL-2.0-only
/*
 * Waiting for an item or for a whole workqueue.
 *
 * An item is stamped with its queue's generation as it is queued, and a flush
 * begins a new generation. A subqueue's list is in the order of the stamps, so
 * its first item and its runs tell whether any of an older generation is left.
 * Flushes need no memory, and do not wait for each other.
 */
#include <linux/completion.h>
#include <linux/export.h>

#include "workqueue/workqueue.h"

/* It waits for one of three things. All fields are under the table's lock. */
struct waiter {
	struct list_head node;			/* in subqueue->waiters */
	struct concds_work_struct *work;	/* a queued item's next run */
	struct concds_wq_run *run;		/* the end of this run */
	u32 generation;				/* the end of all older items */
	struct completion done;
};

static bool is_older(u32 generation, u32 than)
{
	return (s32)(generation - than) < 0;
}

/* @ended is a run that is still on the list, but does not count, or NULL. */
static bool has_older(struct concds_subqueue *sq, u32 generation,
		      struct concds_wq_run *ended)
{
	struct concds_work_struct *first;
	struct concds_wq_run *run;

	first = list_first_entry_or_null(&sq->items, typeof(*first), entry);
	if (first && is_older(first->generation, generation))
		return true;
	list_for_each_entry(run, &sq->runs, node)
		if (run != ended && is_older(run->generation, generation))
			return true;
	return false;
}

static void release(struct waiter *waiter)
{
	list_del(&waiter->node);
	complete(&waiter->done);
}

/*
 * @work has left @sq. Its waiters now wait for @run, or if that is NULL, end.
 */
void concds_waiters_follow(struct concds_subqueue *sq,
			   struct concds_work_struct *work,
			   struct concds_wq_run *run)
{
	struct waiter *waiter, *next;

	list_for_each_entry_safe(waiter, next, &sq->waiters, node) {
		if (waiter->work != work)
			continue;
		waiter->work = NULL;
		waiter->run = run;
		if (!run)
			release(waiter);
	}
}

/* The run @ended has ended, or if that is NULL, an item was cancelled. */
void concds_waiters_check(struct concds_subqueue *sq,
			  struct concds_wq_run *ended)
{
	struct waiter *waiter, *next;

	list_for_each_entry_safe(waiter, next, &sq->waiters, node) {
		if (waiter->work)
			continue;
		if (waiter->run ? waiter->run == ended :
				  !has_older(sq, waiter->generation, ended))
			release(waiter);
	}
}

/* Reclaim must not wait for a queue that may need memory to make progress. */
static void check_dependency(struct concds_workqueue_struct *target)
{
	struct concds_wq_run *run = concds_current_run();
	unsigned int flags = run ? run->subqueue->wq->flags : 0;

	if (target->flags & (CONCDS_WQ_MEM_RECLAIM | CONCDS_WQ_BH))
		return;
	WARN_ONCE(current->flags & PF_MEMALLOC,
		  "concds: %s is reclaiming memory, and flushes %s, which has no rescuer\n",
		  current->comm, target->name);
	WARN_ONCE((flags & (CONCDS_WQ_MEM_RECLAIM | __CONCDS_WQ_LEGACY)) ==
		  CONCDS_WQ_MEM_RECLAIM,
		  "concds: %ps on the reclaim queue %s flushes %s, which has no rescuer\n",
		  run->func, run->subqueue->wq->name, target->name);
}

/* Tell lockdep that the caller waits for whoever holds @map. */
static void touch(struct lockdep_map *map, struct concds_run_table *table)
{
	if (!IS_ENABLED(CONFIG_LOCKDEP))
		return;
	if (table->is_bh)
		local_bh_disable();
	lock_map_acquire(map);
	lock_map_release(map);
	if (table->is_bh)
		local_bh_enable();
}

/* Return the subqueue in which @waiter now waits, or NULL if @work is idle. */
static struct concds_subqueue *add_waiter(struct concds_run_table *table,
					  struct concds_work_struct *work,
					  struct waiter *waiter)
{
	struct concds_subqueue *sq = concds_queued_in(table, work);

	if (sq) {
		waiter->work = work;
	} else {
		waiter->run = concds_find_run(table, work);
		if (!waiter->run)
			return NULL;
		sq = waiter->run->subqueue;
	}
	list_add_tail(&waiter->node, &sq->waiters);
	return sq;
}

static void spin_for(struct completion *done)
{
	while (!try_wait_for_completion(done)) {
		/*
		 * On PREEMPT_RT this boosts a softirq that we have preempted.
		 */
		if (IS_ENABLED(CONFIG_PREEMPT_RT)) {
			local_bh_disable();
			local_bh_enable();
		}
		cpu_relax();
	}
}

/* If the item has moved to another table, its run in @table had ended. */
static bool wait_for_work(struct concds_run_table *table,
			  struct concds_work_struct *work, bool for_cancel)
{
	struct concds_workqueue_struct *wq;
	struct concds_subqueue *sq;
	struct concds_pool *pool;
	struct waiter waiter = {};
	unsigned long flags;

	init_completion(&waiter.done);
	raw_spin_lock_irqsave(&table->lock, flags);
	sq = add_waiter(table, work, &waiter);
	if (!sq) {
		raw_spin_unlock_irqrestore(&table->lock, flags);
		return false;
	}
	wq = sq->wq;
	pool = wq->pool;
	/* Once the item has run its queue may be destroyed, but for this. */
	rcu_read_lock();
	raw_spin_unlock_irqrestore(&table->lock, flags);

	touch(&work->lockdep_map, table);
	if (!for_cancel) {
		check_dependency(wq);
		/*
		 * With one thread left, it waits for the items before it too.
		 */
		if (wq->max_active == 1 || wq->rescuer)
			touch(&wq->lockdep_map, table);
	}
	rcu_read_unlock();

	if (for_cancel && table->is_bh) {
		spin_for(&waiter.done);
	} else {
		concds_lend_cpu(pool);
		wait_for_completion(&waiter.done);
	}
	return true;
}

bool concds_flush_work(struct concds_work_struct *work)
{
	struct concds_run_table *table = READ_ONCE(work->table);

	might_sleep();
	if (WARN_ON(!work->func))
		return false;
	return table && wait_for_work(table, work, false);
}
EXPORT_SYMBOL_GPL(concds_flush_work);

/* @work has been cancelled, and cannot be queued. */
void concds_wait_for_runs(struct concds_work_struct *work)
{
	struct concds_run_table *table = READ_ONCE(work->table);

	if (table && table->is_bh)
		WARN_ON_ONCE(in_hardirq());
	else
		might_sleep();
	/* It may have run on two workqueues at once. */
	while (table && wait_for_work(table, work, true))
		;
}

static void flush_subqueue(struct concds_subqueue *sq, u32 generation)
{
	struct waiter waiter = { .generation = generation };
	bool waits;

	init_completion(&waiter.done);
	raw_spin_lock_irq(&sq->table->lock);
	waits = has_older(sq, generation, NULL);
	if (waits)
		list_add_tail(&waiter.node, &sq->waiters);
	raw_spin_unlock_irq(&sq->table->lock);
	if (!waits)
		return;
	concds_lend_cpu(sq->wq->pool);
	wait_for_completion(&waiter.done);
}

void concds_flush_workqueue(struct concds_workqueue_struct *wq)
{
	unsigned int i;
	u32 generation;

	might_sleep();
	touch(&wq->lockdep_map, wq->subqueues[0]->table);
	check_dependency(wq);
	/* The tables' locks order it against enqueue(). */
	generation = atomic_inc_return_relaxed(&wq->generation);
	for (i = 0; i < wq->nr_subqueues; i++)
		flush_subqueue(wq->subqueues[i], generation);
}
EXPORT_SYMBOL_GPL(concds_flush_workqueue);

static unsigned long count_queued(struct concds_workqueue_struct *wq)
{
	unsigned long count = 0;
	unsigned int i;

	for (i = 0; i < wq->nr_subqueues; i++) {
		struct concds_subqueue *sq = wq->subqueues[i];

		raw_spin_lock_irq(&sq->table->lock);
		count += sq->queued;
		raw_spin_unlock_irq(&sq->table->lock);
	}
	return count;
}

/* A chain of items may move between subqueues, and so never be seen in one. */
void concds_drain_workqueue(struct concds_workqueue_struct *wq)
{
	unsigned long before, after;

	atomic_inc(&wq->drainers);
	after = count_queued(wq);
	do {
		before = after;
		concds_flush_workqueue(wq);
		after = count_queued(wq);
	} while (after != before);
	atomic_dec(&wq->drainers);
}
EXPORT_SYMBOL_GPL(concds_drain_workqueue);
