// SPDX-License-Identifier: GPL-2.0-only
/* Waiting for work items, groups and whole pools, and cancelling items. */
#include <linux/export.h>
#include <linux/rculist.h>

#include "pool/run.h"
#include "pool/trace.h"

/* Enough for a worker that is awake to run a short item; less than a sleep. */
#define WAIT_SPIN_NS	(2 * NSEC_PER_USEC)

static bool runs_item(struct concds_worker *worker, const void *key)
{
	/* Pairs with the releases in finish_locked() and take_from(). */
	return worker && smp_load_acquire(&worker->running) == key;
}

static bool runs_on_cpu(struct concds_cpu *cpu, const void *key)
{
	struct concds_worker *spare;

	if (runs_item(concds_worker_of(cpu), key))
		return true;
	concds_for_each_spare(spare, cpu)
		if (runs_item(spare, key))
			return true;
	return false;
}

static bool runs_anywhere(const void *key)
{
	struct concds_pool *pool;
	struct concds_cpu *cpu;

	list_for_each_entry_rcu(pool, &concds_pools, node)
		concds_for_each_cpu(cpu, pool)
			if (runs_on_cpu(cpu, key))
				return true;
	return false;
}

/* An item names its last pool by id, because that pool may be gone. */
static struct concds_pool *find_pool(struct concds_pool *hint, u32 id)
{
	struct concds_pool *pool;

	if (hint->id == id)
		return hint;
	list_for_each_entry_rcu(pool, &concds_pools, node)
		if (pool->id == id)
			return pool;
	return NULL;
}

/* Whether the item @key runs where its @last_run says. @hint is a live pool. */
bool concds_is_running(struct concds_pool *hint, u64 last_run, const void *key)
{
	struct concds_pool *pool;
	bool running;

	if (!last_run)
		return false;
	rcu_read_lock();
	if (last_run & CONCDS_RUNS_OVERLAP) {
		running = runs_anywhere(key);
	} else {
		pool = find_pool(hint, last_run >> 32);
		running = pool &&
			  runs_on_cpu(pool->by_cpu[(u32)last_run - 1], key);
	}
	rcu_read_unlock();
	return running;
}

struct item_wait {
	struct concds_pool *hint;
	struct concds_work *work;
};

static bool is_unused(void *arg)
{
	struct item_wait *wait = arg;
	struct concds_work *work = wait->work;

	/* Pairs with take_from(), which recorded the run before. */
	if (atomic_read_acquire(&work->state) & CONCDS_PENDING)
		return false;
	/* Pairs with note_run(), for a later run than that. */
	return !concds_is_running(wait->hint, smp_load_acquire(&work->last_run),
				  concds_item_key(work));
}

static int wait_for_item(struct concds_pool *pool, struct concds_work *work,
			 bool killable)
{
	struct item_wait wait = { concds_pool_or_system(pool), work };
	u64 start, spin_ns = concds_note_wait(wait.hint) ? 0 : WAIT_SPIN_NS;

	if (work->own_lockdep)
		might_sleep();
	else
		concds_might_wait(wait.hint);
	start = local_clock();
	while (!is_unused(&wait)) {
		if (local_clock() - start >= spin_ns) {
			concds_lend_cpu(wait.hint);
			return concds_wait_until(concds_item_key(work),
						 is_unused, &wait, killable);
		}
		cpu_relax();
	}
	return 0;
}

void concds_wait(struct concds_pool *pool, struct concds_work *work)
{
	wait_for_item(pool, work, false);
}
EXPORT_SYMBOL_GPL(concds_wait);

int concds_wait_killable(struct concds_pool *pool, struct concds_work *work)
{
	return wait_for_item(pool, work, true);
}
EXPORT_SYMBOL_GPL(concds_wait_killable);

/* Return false if @work is not in @inbox after all. */
static bool cancel_in(struct concds_inbox *inbox, struct concds_work *work)
{
	struct concds_ended ended = {};
	struct concds_counts counts;
	unsigned long flags;

	raw_spin_lock_irqsave(&inbox->lock, flags);
	if (READ_ONCE(work->inbox) != inbox) {
		raw_spin_unlock_irqrestore(&inbox->lock, flags);
		return false;
	}
	trace_concds_cancel(work);
	ended.item = concds_item_key(work);
	counts = concds_counts_of(inbox, work);
	concds_inbox_unlink(work);
	concds_inbox_resize(inbox, -1);
	if (counts.inbox != inbox) {
		raw_spin_unlock(&inbox->lock);
		raw_spin_lock(&counts.inbox->lock);
	}
	concds_inbox_finish(&counts, &ended);
	/* Fully ordered, as in take_from(). */
	atomic_fetch_andnot(CONCDS_PENDING, &work->state);
	raw_spin_unlock_irqrestore(&counts.inbox->lock, flags);
	concds_wake_ended(&ended);
	return true;
}

bool concds_cancel_pending(struct concds_work *work)
{
	struct concds_inbox *inbox;
	bool cancelled;

	while (atomic_read(&work->state) & CONCDS_PENDING) {
		/* The item may run meanwhile, and its pool be destroyed. */
		rcu_read_lock();
		/* Pairs with the release in concds_inbox_add(). */
		inbox = smp_load_acquire(&work->inbox);
		cancelled = inbox && cancel_in(inbox, work);
		rcu_read_unlock();
		if (cancelled)
			return true;
		/* It is being added, moved or taken, with interrupts off. */
		cpu_relax();
	}
	return false;
}
EXPORT_SYMBOL_GPL(concds_cancel_pending);

bool concds_cancel(struct concds_pool *pool, struct concds_work *work)
{
	bool cancelled;

	/* From here on every submit is refused. */
	atomic_add(CONCDS_CANCELLING, &work->state);
	cancelled = concds_cancel_pending(work);
	concds_wait(pool, work);
	atomic_sub(CONCDS_CANCELLING, &work->state);
	return cancelled;
}
EXPORT_SYMBOL_GPL(concds_cancel);

static bool group_is_empty(void *arg)
{
	struct concds_group *group = arg;

	/* Pairs with the release in concds_inbox_count_out(). */
	return !atomic_long_read_acquire(&group->unfinished);
}

static int wait_for_group(struct concds_pool *pool, struct concds_group *group,
			  bool killable)
{
	pool = concds_pool_or_system(pool);
	concds_might_wait(pool);
	if (group_is_empty(group))
		return 0;
	concds_lend_cpu(pool);
	return concds_wait_until(group, group_is_empty, group, killable);
}

void concds_wait_group(struct concds_pool *pool, struct concds_group *group)
{
	wait_for_group(pool, group, false);
}
EXPORT_SYMBOL_GPL(concds_wait_group);

int concds_wait_group_killable(struct concds_pool *pool,
			       struct concds_group *group)
{
	return wait_for_group(pool, group, true);
}
EXPORT_SYMBOL_GPL(concds_wait_group_killable);

static bool epoch_is_over(void *unfinished)
{
	/* Pairs with the release in concds_inbox_finish(). */
	return !smp_load_acquire((unsigned long *)unfinished);
}

/* Bound items are not submitted by users, and their owners wait for them. */
static int wait_for_epoch(struct concds_pool *pool, unsigned int epoch,
			  bool killable)
{
	struct concds_cpu *cpu;

	concds_for_each_cpu(cpu, pool) {
		unsigned long *unfinished = &cpu->inbox.unfinished[epoch];

		if (concds_wait_until(unfinished, epoch_is_over, unfinished,
				      killable))
			return -EINTR;
	}
	return 0;
}

static void start_epoch(struct concds_pool *pool)
{
	struct concds_cpu *cpu;
	unsigned long flags;

	pool->epoch = !pool->epoch;
	concds_for_each_cpu(cpu, pool) {
		raw_spin_lock_irqsave(&cpu->inbox.lock, flags);
		cpu->inbox.epoch = pool->epoch;
		raw_spin_unlock_irqrestore(&cpu->inbox.lock, flags);
	}
}

static bool begin_flush(void *flushing)
{
	/* Pairs with the exchange at the end of flush(). */
	return !atomic_xchg_acquire((atomic_t *)flushing, 1);
}

/*
 * New items are counted in the other epoch, so that the present one comes to an
 * end. A flush that was killed may have left items in that other epoch.
 */
static int flush(struct concds_pool *pool, bool killable)
{
	atomic_t *flushing;
	int err;

	pool = concds_pool_or_system(pool);
	flushing = &pool->flushing;
	concds_might_wait(pool);
	/* Not a mutex: a long wait for one would be reported as a hung task. */
	err = concds_wait_until(flushing, begin_flush, flushing, killable);
	if (err)
		return err;
	concds_lend_cpu(pool);
	err = wait_for_epoch(pool, !pool->epoch, killable);
	if (!err) {
		start_epoch(pool);
		err = wait_for_epoch(pool, !pool->epoch, killable);
	}
	/* Fully ordered. Pairs with begin_flush() and concds_wait_until(). */
	atomic_xchg(flushing, 0);
	concds_wake_waiters(flushing);
	return err;
}

void concds_flush(struct concds_pool *pool)
{
	flush(pool, false);
}
EXPORT_SYMBOL_GPL(concds_flush);

int concds_flush_killable(struct concds_pool *pool)
{
	return flush(pool, true);
}
EXPORT_SYMBOL_GPL(concds_flush_killable);

static unsigned long count_submitted(struct concds_pool *pool)
{
	unsigned long count = 0;
	struct concds_cpu *cpu;

	concds_for_each_cpu(cpu, pool)
		count += READ_ONCE(cpu->inbox.submitted);
	return count;
}

/* Wait for every item, and for those that they submit. */
void concds_drain(struct concds_pool *pool)
{
	unsigned long before, after = count_submitted(pool);

	do {
		before = after;
		concds_flush(pool);
		after = count_submitted(pool);
	} while (after != before);
}
