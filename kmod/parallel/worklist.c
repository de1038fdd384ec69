// SPDX-License-Identifier: GPL-2.0-only
/*
 * Worklists. A run has one lane for each worker, and a lane is a work item. One
 * with items to spare invites a parked lane; one that finds nothing for a while
 * parks again, and gives its worker back to the pool.
 *
 * The end is found by counting. Only an active lane holds or puts items, and it
 * leaves only with none in hand, once its own store has said empty: every item
 * that it put is then finished, or in the hands of another active lane. So when
 * the count reaches 0 all is done, and it never rises from there. An item that
 * comes out twice changes nothing in this.
 */
#include <linux/err.h>
#include <linux/export.h>
#include <linux/overflow.h>
#include <linux/refcount.h>
#include <linux/slab.h>

#include "lib/alloc.h"
#include "lib/leak.h"
#include "parallel/store.h"
#include "pool/pool.h"

/* How long a lane keeps a worker that other items are waiting for. */
#define SLICE_JIFFIES 2

struct lane {
	struct concds_work work;
	struct worklist_run *run;
	atomic_t parked;
	/* From here on, private to whoever runs the lane. */
	bool active ____cacheline_aligned;
	u64 pushed;
	u64 handled;
	u64 batch[CONCDS_WORKLIST_BATCH];
	struct concds_lane public;
};

struct worklist_run {
	/* These three last only as long as some lane is active. */
	struct concds_worklist *list;
	struct concds_store *store;
	struct concds_context context;
	struct concds_pool *pool;
	unsigned int batch;
	unsigned int nr_lanes;
	/*
	 * The caller is one of the pool's threads, so it must take part and not
	 * wait.
	 */
	bool nested;
	int error;

	atomic_t active ____cacheline_aligned;
	/*
	 * Hints: lanes that are not parked, and those of them that have items.
	 */
	atomic_t awake;
	atomic_t working;
	/* The caller and each submitted lane, which may start after the end. */
	refcount_t refs;
	struct rcuwait caller;
	spinlock_t shares_lock;		/* for list->shares */

	struct lane lanes[];
};

static void run_fail(struct worklist_run *run, int error)
{
	cmpxchg_relaxed(&run->error, 0, error);
}

static void run_put(struct worklist_run *run)
{
	if (refcount_dec_and_test(&run->refs))
		concds_scratch_free(run);
}

static void lane_submit(struct lane *lane)
{
	refcount_inc(&lane->run->refs);
	concds_submit(lane->run->pool, &lane->work);
}

/* Wake one parked lane, unless another lane is still searching for items. */
static void wake_lane(struct lane *from)
{
	struct worklist_run *run = from->run;
	int awake = atomic_read(&run->awake);
	unsigned int i;

	if (awake >= run->nr_lanes || awake > atomic_read(&run->working) ||
	    concds_store_empty(run->store, from->public.id))
		return;

	for (i = 0; i < run->nr_lanes; i++) {
		struct lane *lane = &run->lanes[i];

		/* Pairs with the release in lane_park(). */
		if (atomic_read(&lane->parked) &&
		    atomic_xchg_acquire(&lane->parked, 0)) {
			atomic_inc(&run->awake);
			lane_submit(lane);
			return;
		}
	}
}

static void lane_put(struct lane *lane, const u64 *items, unsigned int count)
{
	struct worklist_run *run = lane->run;
	int err = concds_store_put(run->store, lane->public.id, items, count);

	if (!err && run->list->duplicate)
		err = concds_store_put(run->store, lane->public.id, items,
				       count);
	if (err)
		run_fail(run, err);
	lane->pushed += count;
}

static void lane_flush(struct lane *lane)
{
	lane_put(lane, lane->public.items, lane->public.count);
	lane->public.count = 0;
}

void __concds_lane_flush(struct concds_lane *public)
{
	struct lane *lane = container_of(public, struct lane, public);

	lane_flush(lane);
	wake_lane(lane);
}
EXPORT_SYMBOL_GPL(__concds_lane_flush);

/* Look for items in other lanes, for as long as those may yet make some. */
static int lane_search(struct lane *lane)
{
	struct worklist_run *run = lane->run;
	struct concds_spin spin;
	int count;

	atomic_dec(&run->working);
	concds_spin_start(&spin);
	do {
		count = concds_store_steal(run->store, lane->public.id,
					   lane->batch, run->batch);
	} while (!count && atomic_read(&run->working) &&
		 concds_spin_again(&spin));
	atomic_inc(&run->working);

	if (count < 0)
		run_fail(run, count);
	return count;
}

static void lane_handle(struct lane *lane, unsigned int count)
{
	struct concds_worklist *list = lane->run->list;
	struct concds_depths depths = concds_depths();
	int err = list->fn(&lane->public, lane->batch, count, list->arg);

	concds_check_leak(depths, list->fn);
	if (err)
		run_fail(lane->run, err);
	lane->handled += count;
	if (lane->public.count)
		lane_flush(lane);
}

/*
 * Return true when the lane has no items left, or false to let the worker run
 * other items.
 */
static bool lane_drain(struct lane *lane)
{
	unsigned long slice_end = jiffies + SLICE_JIFFIES;
	struct worklist_run *run = lane->run;

	while (!READ_ONCE(run->error)) {
		int count = concds_store_take(run->store, lane->public.id,
					      lane->batch, run->batch);

		if (!count)
			count = lane_search(lane);
		if (count <= 0)
			break;
		wake_lane(lane);
		lane_handle(lane, count);

		cond_resched();
		if (time_after_eq(jiffies, slice_end) && !run->nested &&
		    concds_has_items(run->pool))
			return false;
	}
	return true;
}

static void lane_park(struct lane *lane)
{
	struct worklist_run *run = lane->run;

	lane->active = false;
	atomic_dec(&run->awake);
	/*
	 * Passes the lane to its next user. Pairs with the exchange in
	 * wake_lane().
	 */
	atomic_set_release(&lane->parked, 1);
	/* Fully ordered. Pairs with the acquire in run_wait(). */
	if (atomic_dec_and_test(&run->active))
		rcuwait_wake_up(&run->caller);
}

static void lane_run(struct lane *lane)
{
	struct worklist_run *run = lane->run;
	u64 *shares = run->list->shares;
	u64 before = lane->handled;
	struct concds_switch undo;
	bool dry;

	atomic_inc(&run->working);
	concds_context_enter(&run->context, &undo);
	dry = lane_drain(lane);
	concds_context_leave(&undo);
	atomic_dec(&run->working);

	if (shares) {
		spin_lock(&run->shares_lock);
		shares[raw_smp_processor_id()] += lane->handled - before;
		spin_unlock(&run->shares_lock);
	}
	if (dry)
		lane_park(lane);
	else
		lane_submit(lane);
}

static void lane_work(struct concds_work *work)
{
	struct lane *lane = container_of(work, struct lane, work);
	struct worklist_run *run = lane->run;

	if (lane->active || atomic_inc_not_zero(&run->active)) {
		lane->active = true;
		lane_run(lane);
	}
	run_put(run);
}

static struct worklist_run *run_create(struct concds_worklist *list)
{
	struct concds_pool *pool = concds_pool_or_system(list->pool);
	unsigned int i, nr_lanes = concds_pool_workers(pool);
	struct worklist_run *run;

	run = concds_scratch_alloc(struct_size(run, lanes, nr_lanes),
				   GFP_MAY_FAIL | __GFP_ZERO);
	if (!run)
		return NULL;
	run->list = list;
	run->context = concds_context_of_waiter();
	run->pool = pool;
	run->batch = list->batch ?: CONCDS_WORKLIST_BATCH;
	run->nr_lanes = nr_lanes;
	run->nested = concds_works_for(pool);
	refcount_set(&run->refs, 1);
	rcuwait_init(&run->caller);
	spin_lock_init(&run->shares_lock);
	for (i = 0; i < nr_lanes; i++) {
		concds_work_init(&run->lanes[i].work, lane_work, NULL);
		run->lanes[i].run = run;
		run->lanes[i].public.id = i;
		atomic_set(&run->lanes[i].parked, i > 0);
	}

	/* The first lane is active from the start, as it holds the seeds. */
	run->lanes[0].active = true;
	atomic_set(&run->active, 1);
	atomic_set(&run->awake, 1);
	return run;
}

static void run_seed(struct worklist_run *run)
{
	const struct concds_worklist *list = run->list;
	size_t done, count;

	for (done = 0; done < list->nr_seeds && !READ_ONCE(run->error);
	     done += count) {
		count = min_t(size_t, list->nr_seeds - done, 4096);
		lane_put(&run->lanes[0], list->seeds + done, count);
		cond_resched();
	}
}

static void run_wait(struct worklist_run *run)
{
	struct concds_worklist *list = run->list;
	unsigned int i;

	/* The acquire pairs with the decrement in lane_park(). */
	rcuwait_wait_event(&run->caller, !atomic_read_acquire(&run->active),
			   TASK_IDLE);
	for (i = 0; i < run->nr_lanes; i++) {
		list->pushed += run->lanes[i].pushed;
		list->handled += run->lanes[i].handled;
	}
}

int concds_worklist_run(struct concds_worklist *list)
{
	struct worklist_run *run;
	int err;

	might_sleep();
	list->pushed = 0;
	list->handled = 0;
	if (list->batch > CONCDS_WORKLIST_BATCH ||
	    (list->duplicate && !list->idempotent))
		return -EINVAL;

	run = run_create(list);
	if (!run)
		return -ENOMEM;
	run->store = concds_store_create(list, run->nr_lanes);
	if (IS_ERR(run->store)) {
		err = PTR_ERR(run->store);
		goto out;
	}

	run_seed(run);
	if (!run->nested)
		concds_might_wait(run->pool);
	if (run->nested || list->caller_starts)
		lane_run(&run->lanes[0]);
	else
		lane_submit(&run->lanes[0]);
	run_wait(run);

	err = READ_ONCE(run->error);
	concds_store_destroy(run->store);
out:
	run_put(run);
	return err;
}
EXPORT_SYMBOL_GPL(concds_worklist_run);
