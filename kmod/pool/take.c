// SPDX-License-Identifier: GPL-2.0-only
/*
 * Taking work items.
 *
 * The inboxes together are a distributed queue, as in Hermansson and Johansson,
 * "Progress-Based Distributed Queues". A worker takes from its own, then from
 * the oldest in its shard, and then from the older of two other shards that
 * have asked for help. From another's inbox it takes several items at a time,
 * since the lock of a CPU that submits for many would otherwise be saturated.
 */
#include <linux/delay.h>

#include "pool/run.h"

/* The most items that a worker moves to its own inbox at a time. */
#define MAX_BATCH 31
/* How long it lets short items gather, for each worker of its shard awake. */
#define REFILL_NS 1000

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

/*
 * A worker that keeps up with a submitter on another CPU would take the inbox's
 * cache line away for every item, and slow the submitter several times over.
 */
static noinline void let_refill(struct concds_worker *worker)
{
	s64 left = worker->refill_at - local_clock();

	worker->refill_at = 0;
	if (left <= 0)
		return;
	concds_finish_item(worker);
	ndelay(min_t(s64, left, REFILL_NS * CONCDS_SHARD_CPUS));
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
		    max(concds_inbox_age(own), 0) + CONCDS_OVERDUE_TICKS)
			return worker->overdue;
		worker->overdue = NULL;
	}

	if (!concds_inbox_empty(own))
		return own;
	if (worker->refill_at)
		let_refill(worker);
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

/*
 * Count the worker's last items as finished, under the lock of their counts. A
 * group may be freed with its item, so the item is the last to be given up.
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

static bool counted_together(const struct concds_counts *a,
			     const struct concds_counts *b)
{
	return a->inbox == b->inbox && a->group == b->group &&
	       a->epoch == b->epoch && (!a->group || a->slot == b->slot);
}

/*
 * The worker goes on from its last item to @work, under the lock of @inbox. If
 * both are counted together there is no news for a group or a flush, so the
 * counts are left for later. Return false if another inbox's lock is needed.
 */
static bool go_on_to(struct concds_worker *worker, struct concds_inbox *inbox,
		     struct concds_work *work, struct concds_ended *ended)
{
	struct concds_counts next = concds_counts_of(inbox, work);

	if (counted_together(&worker->counts, &next)) {
		worker->counts.items++;
		ended->item = READ_ONCE(worker->running);
		return true;
	}
	if (worker->counts.inbox == inbox)
		finish_locked(worker, ended);
	else if (worker->counts.inbox)
		return false;
	worker->counts = next;
	return true;
}

/* Unlink the first @count items of @inbox, and put them on @batch. */
static void cut_batch(struct concds_inbox *inbox, unsigned int count,
		      struct list_head *batch)
{
	unsigned int id = container_of(inbox, struct concds_cpu, inbox)->id;
	struct concds_work *work;

	while (count--) {
		work = concds_inbox_first(inbox);
		concds_inbox_unlink(work);
		work->moved_from = work->moved_from ?: id + 1;
		list_add_tail(&work->node, batch);
	}
}

/*
 * No one could see the items of @batch for a moment, so this wakes a worker as
 * a submit does. They are older than any that came to the inbox meanwhile.
 */
static noinline void add_batch(struct concds_cpu *cpu, unsigned int count,
			       struct list_head *batch)
{
	struct concds_inbox *inbox = &cpu->inbox;
	struct concds_work *work;

	raw_spin_lock(&inbox->lock);
	list_for_each_entry(work, batch, node)
		/* Pairs with the acquire in concds_cancel_pending(). */
		smp_store_release(&work->inbox, inbox);
	list_splice(batch, &inbox->items);
	concds_inbox_resize(inbox, count);
	raw_spin_unlock(&inbox->lock);
	/* As in submit(). */
	smp_mb();
	concds_wake(cpu->shard, CONCDS_ITEMS_WAIT);
}

/* How many items to move from another CPU's @inbox, beside one that is run. */
static unsigned int plan_batch(struct concds_worker *worker,
			       struct concds_inbox *inbox)
{
	unsigned long length = READ_ONCE(inbox->length);

	/* A submitter that waits for each item gains nothing by a pause. */
	if (length <= MAX_BATCH &&
	    READ_ONCE(inbox->unfinished[inbox->epoch]) > 1)
		worker->refill_at = local_clock() +
			REFILL_NS * concds_awake_workers(worker->shard);
	return min_t(unsigned long, (length - 1) / 2, MAX_BATCH);
}

/* Interrupts are off, as in submit(), while a pending item is in no inbox. */
static bool take_from(struct concds_worker *worker, struct concds_inbox *inbox,
		      struct concds_taken *taken)
{
	struct concds_ended ended = {};
	struct concds_work *work;
	unsigned int more = 0;
	unsigned long flags;
	LIST_HEAD(batch);

	for (;;) {
		raw_spin_lock_irqsave(&inbox->lock, flags);
		work = concds_inbox_first(inbox);
		if (work && go_on_to(worker, inbox, work, &ended))
			break;
		raw_spin_unlock_irqrestore(&inbox->lock, flags);
		if (!work)
			return false;
		concds_finish_item(worker);
	}
	concds_inbox_unlink(work);
	if (inbox != &worker->home->inbox && inbox != &worker->home->bound)
		more = plan_batch(worker, inbox);
	if (more)
		cut_batch(inbox, more, &batch);
	concds_inbox_resize(inbox, -1L - more);
	raw_spin_unlock(&inbox->lock);
	if (more)
		add_batch(worker->home, more, &batch);

	*taken = (struct concds_taken){ work, work->fn, work->own_lockdep };
	note_run(worker, work);
	/* The end of the last item. Pairs with the acquire in runs_item(). */
	smp_store_release(&worker->running, concds_item_key(work));
	/*
	 * Fully ordered. Pairs with make_pending() and is_unused(), and is the
	 * barrier that concds_wake_ended() needs.
	 */
	atomic_fetch_andnot(CONCDS_PENDING, &work->state);
	local_irq_restore(flags);
	concds_wake_ended(&ended);
	return true;
}

/* Between one item and the next, cpusets are asked only once a tick. */
static bool may_take(struct concds_worker *worker)
{
	struct concds_cpu *cpu = worker->home;

	return (worker->counts.inbox &&
		!time_after(jiffies, worker->checked_at) &&
		atomic_read(&cpu->shard->online) & BIT(cpu->index)) ||
	       concds_takes_items(cpu);
}

/* It may fail after losing a race. The last item is finished in any case. */
bool concds_take_item(struct concds_worker *worker, struct concds_taken *taken)
{
	struct concds_cpu *cpu = worker->home;
	bool has_bound = !concds_inbox_empty(&cpu->bound);
	struct concds_inbox *inbox = NULL;

	/* Alternate, so that neither kind of item can starve the other. */
	worker->bound_first = !worker->bound_first;
	if (!(has_bound && worker->bound_first) && may_take(worker))
		inbox = choose_inbox(worker);
	if (!inbox && has_bound)
		inbox = &cpu->bound;
	if (inbox && take_from(worker, inbox, taken))
		return true;
	concds_finish_item(worker);
	return false;
}
