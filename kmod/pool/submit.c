// SPDX-License-Identifier: GPL-2.0-only
/*
 * Submitting, taking and running work items.
 *
 * The inboxes together are a distributed queue, as in Hermansson and Johansson,
 * "Progress-Based Distributed Queues". An item goes to the inbox of the CPU
 * that submits it. A worker takes from its own, then from the oldest in its
 * shard, and then from the older of two other shards that have asked for help.
 */
#include <linux/export.h>

#include "lib/export.h"
#include "lib/leak.h"
#include "lib/waiters.h"
#include "pool/pool.h"
#include "pool/trace.h"

/* By how many ticks an item must be older than a worker's own to go first. */
#define OVERDUE_TICKS 2

/* Return whether the caller is to queue @work. */
static __always_inline bool make_pending(struct concds_work *work)
{
	int state = 0;

	/*
	 * Even a refusal stores, so that the next run sees what the caller
	 * wrote. Pairs with the exchange that clears the flag in take_from().
	 */
	while (!atomic_try_cmpxchg(&work->state, &state,
				   state ?: CONCDS_PENDING))
		;
	return !state;
}

/*
 * Only the first item of an inbox wakes anyone. Until the inbox is empty again,
 * a worker that stops searching sees it and passes the wake-up on.
 *
 * Interrupts are off, so a cancel that finds @work pending but in no inbox does
 * not spin for long.
 */
static __always_inline bool submit(struct concds_cpu *cpu, bool bound,
				   struct concds_work *work)
{
	struct concds_inbox *inbox = bound ? &cpu->bound : &cpu->inbox;

	if (!make_pending(work))
		return false;
	trace_concds_submit(cpu->pool, work);
	raw_spin_lock(&inbox->lock);
	if (!concds_inbox_add(inbox, work)) {
		raw_spin_unlock(&inbox->lock);
		return true;
	}

	/* Once the item has run its pool may be destroyed, but for this. */
	rcu_read_lock();
	raw_spin_unlock(&inbox->lock);
	/*
	 * Orders inbox->length before the tests for idle workers. Pairs with
	 * concds_sleep(), concds_search_end(), concds_vacate() and monitor().
	 */
	smp_mb();
	if (bound)
		concds_wake_bound(cpu);
	else
		concds_wake(cpu->shard, CONCDS_ITEMS_WAIT);
	rcu_read_unlock();
	return true;
}

bool concds_submit(struct concds_pool *pool, struct concds_work *work)
{
	unsigned long flags;
	bool queued;

	local_irq_save(flags);
	queued = submit(concds_near_cpu(concds_pool_or_system(pool)), false,
			work);
	local_irq_restore(flags);
	return queued;
}
EXPORT_SYMBOL_GPL(concds_submit);

unsigned int concds_submit_many(struct concds_pool *pool,
				struct concds_work *const *works,
				unsigned int count)
{
	unsigned int i, queued = 0;

	for (i = 0; i < count; i++)
		queued += concds_submit(pool, works[i]);
	return queued;
}
EXPORT_SYMBOL_GPL(concds_submit_many);

static bool submit_to(struct concds_cpu *cpu, bool bound,
		      struct concds_work *work)
{
	unsigned long flags;
	bool queued;

	local_irq_save(flags);
	queued = submit(cpu, bound, work);
	local_irq_restore(flags);
	return queued;
}

/* Have @work run on the CPU @id, in a pool that has CONCDS_POOL_BOUND. */
bool concds_submit_bound(struct concds_pool *pool, unsigned int id,
			 struct concds_work *work)
{
	return submit_to(pool->by_cpu[id], true, work);
}
EXPORT_SYMBOL_FOR_TESTS(concds_submit_bound);

/* Submit @work as if the caller were on the CPU @id. */
bool concds_submit_near(struct concds_pool *pool, unsigned int id,
			struct concds_work *work)
{
	return submit_to(pool->by_cpu[id], false, work);
}
EXPORT_SYMBOL_FOR_TESTS(concds_submit_near);

/* A hint: whether items are waiting that the caller's CPU could take. */
bool concds_has_items(struct concds_pool *pool)
{
	struct concds_cpu *cpu = concds_near_cpu(pool);
	unsigned int cursor = 0;

	return !concds_inbox_empty(&cpu->bound) ||
	       concds_shard_items(cpu->shard) ||
	       concds_find_shard(cpu->shard, CONCDS_HAS_ITEMS, &cursor, true);
}

/* Of @best, which may be NULL, and the inboxes of @shard, which may be too. */
static struct concds_inbox *oldest_inbox(struct concds_shard *shard,
					 struct concds_inbox *best)
{
	int age, best_age = best ? concds_inbox_age(best) : -1;
	unsigned int i;

	for (i = 0; shard && i < shard->nr_cpus; i++) {
		age = concds_inbox_age(&shard->cpus[i]->inbox);
		if (age > best_age) {
			best = &shard->cpus[i]->inbox;
			best_age = age;
		}
	}
	return best;
}

static struct concds_shard *shard_with_items(struct concds_worker *worker,
					     bool near_first)
{
	return concds_find_shard(worker->shard, CONCDS_HAS_ITEMS,
				 &worker->next_shard, near_first);
}

static struct concds_inbox *choose_inbox(struct concds_worker *worker)
{
	struct concds_inbox *own = &worker->home->inbox, *other;
	unsigned long now = jiffies;
	struct concds_shard *shard;

	/*
	 * A worker whose own inbox never empties must not starve the others. So
	 * once a tick it looks for older items, and takes them while they last.
	 */
	if (unlikely(now != worker->checked_at)) {
		worker->checked_at = now;
		worker->overdue =
			oldest_inbox(shard_with_items(worker, false),
				     oldest_inbox(worker->shard, NULL));
	}
	if (unlikely(worker->overdue)) {
		if (concds_inbox_age(worker->overdue) >=
		    max(concds_inbox_age(own), 0) + OVERDUE_TICKS)
			return worker->overdue;
		worker->overdue = NULL;
	}

	if (!concds_inbox_empty(own))
		return own;
	other = oldest_inbox(worker->shard, NULL);
	if (other)
		return other;
	shard = shard_with_items(worker, true);
	if (!shard)
		return NULL;
	return oldest_inbox(shard_with_items(worker, true),
			    oldest_inbox(shard, NULL));
}

/*
 * Record where @work runs, so that a wait need look at only one CPU. If its
 * last run is still going on elsewhere, waits must look everywhere from now on.
 */
static void note_run(struct concds_worker *worker, struct concds_work *work)
{
	u64 here = (u64)worker->pool->id << 32 | (worker->home->id + 1);
	u64 last = READ_ONCE(work->last_run);

	if (last & CONCDS_RUNS_OVERLAP ||
	    (last != here &&
	     concds_is_running(worker->pool, last, concds_item_key(work))))
		here |= CONCDS_RUNS_OVERLAP;
	/* Pairs with the acquire in is_unused(). */
	smp_store_release(&work->last_run, here);
}

/* The caller has passed a full barrier since the things in @ended ended. */
void concds_wake_ended(const struct concds_ended *ended)
{
	concds_wake_waiters(ended->group);
	concds_wake_waiters(ended->epoch);
	concds_wake_waiters(ended->item);
}

/*
 * Finish the worker's last item, under the lock of that item's inbox. The group
 * may be freed with the item, so the item is the last to be given up.
 */
static __always_inline void finish_locked(struct concds_worker *worker,
					  struct concds_ended *ended)
{
	concds_inbox_finish(&worker->counts, ended);
	worker->counts.inbox = NULL;
	ended->item = READ_ONCE(worker->running);
	/* Pairs with the acquire in runs_item(). */
	smp_store_release(&worker->running, NULL);
}

/* Tell the waiters of the worker's last item, unless that has been done. */
void concds_finish_item(struct concds_worker *worker)
{
	struct concds_inbox *inbox = worker->counts.inbox;
	struct concds_ended ended = {};
	unsigned long flags;

	if (!inbox)
		return;
	raw_spin_lock_irqsave(&inbox->lock, flags);
	finish_locked(worker, &ended);
	raw_spin_unlock_irqrestore(&inbox->lock, flags);
	/* Pairs with set_current_state() in concds_wait_until(). */
	smp_mb();
	concds_wake_ended(&ended);
}

/* Finishing one item and taking the next need the lock only once. */
static bool take_from(struct concds_worker *worker, struct concds_inbox *inbox,
		      struct concds_taken *taken)
{
	struct concds_ended ended = {};
	struct concds_work *work;
	unsigned long flags;

	if (worker->counts.inbox != inbox)
		concds_finish_item(worker);
	raw_spin_lock_irqsave(&inbox->lock, flags);
	work = concds_inbox_first(inbox);
	if (work) {
		if (worker->counts.inbox)
			finish_locked(worker, &ended);
		worker->counts = concds_inbox_remove(inbox, work);
		*taken = (struct concds_taken){ work, work->fn,
						work->own_lockdep };
		note_run(worker, work);
		/* As in finish_locked(), for a waiter that sees only this. */
		smp_store_release(&worker->running, concds_item_key(work));
		/*
		 * Fully ordered. Pairs with make_pending() and is_unused(), and
		 * is the barrier that concds_wake_ended() needs.
		 */
		atomic_fetch_andnot(CONCDS_PENDING, &work->state);
	}
	raw_spin_unlock_irqrestore(&inbox->lock, flags);
	concds_wake_ended(&ended);
	return work;
}

/* It may fail after losing a race. The last item is finished in any case. */
bool concds_take_item(struct concds_worker *worker, struct concds_taken *taken)
{
	struct concds_cpu *cpu = worker->home;
	bool has_bound = !concds_inbox_empty(&cpu->bound);
	struct concds_inbox *inbox = NULL;

	/* Alternate, so that neither kind of item can starve the other. */
	worker->bound_first = !worker->bound_first;
	if (!(has_bound && worker->bound_first) && concds_takes_items(cpu))
		inbox = choose_inbox(worker);
	if (!inbox && has_bound)
		inbox = &cpu->bound;
	if (inbox && take_from(worker, inbox, taken))
		return true;
	concds_finish_item(worker);
	return false;
}

void concds_run_item(struct concds_worker *worker,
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
