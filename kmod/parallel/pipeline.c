// SPDX-License-Identifier: GPL-2.0-only
/*
 * A pipeline is one list of the items in flight, in their order. It has one
 * item of the pool, its runner, whose callback takes the items that wait for
 * the parallel stage, one after another. While items wait, the runner is
 * pending, so that another worker comes. The exception is when the threads that
 * are already running will need less time for them than a wake-up takes. A
 * timer then covers for an item that is slower than expected.
 *
 * Whoever finishes the parallel stage of the first item runs the serial stage,
 * for that item and for all after it that are ready. So no thread waits for its
 * turn, and one thread alone can always make progress.
 */
#include <linux/err.h>
#include <linux/export.h>

#include <concds/pipeline.h>

#include "compat/timer.h"
#include "compat/workqueue.h"
#include "lib/alloc.h"
#include "lib/leak.h"
#include "lib/waiters.h"
#include "pool/context.h"
#include "pool/pool.h"

/* How long the runner may wait for a worker before the reserve thread helps. */
#define STALL_AFTER max(HZ / 100, 3)

struct concds_pipeline {
	struct concds_pipeline_attr attr;
	/* With mem_reclaim: its rescuer is the thread in reserve. */
	struct workqueue_struct *reserve;
	struct lockdep_map in_stage;
	struct lock_class_key lockdep_key;

	raw_spinlock_t lock ____cacheline_aligned;	/* for what follows */
	bool kicked;			/* the runner is pending */
	bool in_serial;			/* some thread runs that stage */
	bool wants_room;		/* a submit waits, under this key */
	struct list_head items;
	struct list_head *next;		/* to begin; &items if there is none */
	/* Counts of items, each at most the one before. */
	u64 submitted, begun, finished;
	u64 cancelled;			/* items below this skip a stage */
	u64 drain_at;			/* a drain waits, under this key */
	unsigned long kicked_at;
	unsigned int running;		/* threads in run_items() */
	u64 item_ns;			/* what one took lately */

	struct concds_work runner ____cacheline_aligned;
	struct timer_list late_kick;
	struct delayed_work stall;
};

static bool has_waiting(const struct concds_pipeline *pipeline)
{
	return pipeline->next != &pipeline->items;
}

/* Under the lock, since the pipeline may be destroyed right after. */
static void kick(struct concds_pipeline *pipeline)
{
	if (pipeline->kicked || !has_waiting(pipeline))
		return;
	pipeline->kicked = true;
	concds_submit(pipeline->attr.pool, &pipeline->runner);
	if (pipeline->reserve) {
		pipeline->kicked_at = jiffies;
		queue_delayed_work(pipeline->reserve, &pipeline->stall,
				   STALL_AFTER);
	}
}

static void kick_if_worthwhile(struct concds_pipeline *pipeline)
{
	u64 waiting = pipeline->submitted - pipeline->begun;

	if (pipeline->kicked || !waiting)
		return;
	if (waiting * pipeline->item_ns >= pipeline->running * CONCDS_SPIN_NS)
		kick(pipeline);
	else if (!timer_pending(&pipeline->late_kick))
		timer_reduce(&pipeline->late_kick, jiffies);
}

static void kick_late(struct timer_list *timer)
{
	struct concds_pipeline *pipeline =
		container_of(timer, typeof(*pipeline), late_kick);
	unsigned long flags;

	raw_spin_lock_irqsave(&pipeline->lock, flags);
	kick(pipeline);
	raw_spin_unlock_irqrestore(&pipeline->lock, flags);
}

/*
 * The lock orders these wake-ups against the waiters' conditions. A submit is
 * left asleep while the workers have enough to do, or it would be woken for
 * every item.
 */
static void wake_waiters(struct concds_pipeline *pipeline)
{
	u64 in_flight = pipeline->submitted - pipeline->finished;
	unsigned int bound = pipeline->attr.max_in_flight;

	if (pipeline->wants_room && in_flight < bound &&
	    (in_flight <= bound / 2 || !has_waiting(pipeline))) {
		pipeline->wants_room = false;
		concds_wake_waiters(&pipeline->wants_room);
	}
	if (pipeline->finished >= pipeline->drain_at) {
		pipeline->drain_at = U64_MAX;
		concds_wake_waiters(&pipeline->drain_at);
	}
}

static int call_parallel(struct concds_pipeline *pipeline,
			 struct concds_pipeline_item *item)
{
	struct concds_depths depths = concds_depths();
	struct concds_switch undo;
	int error;

	concds_context_enter(&item->context, &undo);
	error = pipeline->attr.parallel(item, pipeline->attr.arg);
	concds_context_leave(&undo);
	concds_check_leak(depths, pipeline->attr.parallel);
	return error;
}

static void call_serial(struct concds_pipeline *pipeline,
			struct concds_pipeline_item *item)
{
	struct concds_context context = item->context;
	struct concds_depths depths = concds_depths();
	struct concds_switch undo;

	concds_context_enter(&context, &undo);
	pipeline->attr.serial(item, item->error, pipeline->attr.arg);
	concds_context_leave(&undo);
	concds_context_put(&context);
	concds_check_leak(depths, pipeline->attr.serial);
	cond_resched();
}

/* The caller holds the lock, which this drops around each call. */
static void run_serial(struct concds_pipeline *pipeline)
{
	struct concds_pipeline_item *item;

	if (pipeline->in_serial)
		return;
	pipeline->in_serial = true;
	while ((item = list_first_entry_or_null(&pipeline->items, typeof(*item),
						node)) && item->is_ready) {
		list_del(&item->node);
		raw_spin_unlock_irq(&pipeline->lock);
		call_serial(pipeline, item);
		raw_spin_lock_irq(&pipeline->lock);
		pipeline->finished++;
		wake_waiters(pipeline);
	}
	pipeline->in_serial = false;
}

/* Likewise. An item is waiting. */
static void run_parallel(struct concds_pipeline *pipeline)
	__must_hold(&pipeline->lock)
{
	struct concds_pipeline_item *item =
		container_of(pipeline->next, typeof(*item), node);
	bool is_cancelled = pipeline->begun++ < pipeline->cancelled;

	pipeline->next = item->node.next;
	kick_if_worthwhile(pipeline);
	wake_waiters(pipeline);
	raw_spin_unlock_irq(&pipeline->lock);
	item->error = is_cancelled ? -ECANCELED : call_parallel(pipeline, item);
	raw_spin_lock_irq(&pipeline->lock);
	item->is_ready = true;
}

/* For at most a tick. @worker is the caller, or NULL for the reserve thread. */
static void run_items(struct concds_pipeline *pipeline,
		      struct concds_worker *worker)
{
	u64 start = local_clock(), count = 0;
	unsigned long started = jiffies;

	lock_map_acquire(&pipeline->in_stage);
	raw_spin_lock_irq(&pipeline->lock);
	if (worker)
		pipeline->kicked = false;
	pipeline->running++;
	while (has_waiting(pipeline)) {
		run_parallel(pipeline);
		run_serial(pipeline);
		count++;
		if (!concds_batch_may_go_on(worker, started))
			break;
	}
	pipeline->running--;
	if (count)
		pipeline->item_ns = min_t(u64, (local_clock() - start) / count,
					  NSEC_PER_SEC);
	kick_if_worthwhile(pipeline);
	raw_spin_unlock_irq(&pipeline->lock);
	lock_map_release(&pipeline->in_stage);
}

static void runner_fn(struct concds_work *runner)
{
	run_items(container_of(runner, struct concds_pipeline, runner),
		  concds_current_thread());
}

/* This goes on for as long as the runner is pending. */
static void check_for_stall(struct work_struct *work)
{
	struct concds_pipeline *pipeline =
		container_of(work, typeof(*pipeline), stall.work);
	bool is_stalled;

	raw_spin_lock_irq(&pipeline->lock);
	is_stalled = pipeline->kicked && has_waiting(pipeline) &&
		     time_after_eq(jiffies, pipeline->kicked_at + STALL_AFTER);
	if (pipeline->kicked)
		queue_delayed_work(pipeline->reserve, &pipeline->stall,
				   is_stalled ? 0 : STALL_AFTER);
	raw_spin_unlock_irq(&pipeline->lock);
	if (is_stalled)
		run_items(pipeline, NULL);
}

/* With @waits, a refusal asks to be woken when there is room. */
static int submit(struct concds_pipeline *pipeline,
		  struct concds_pipeline_item *item, bool waits)
{
	unsigned long flags;
	bool has_room;

	raw_spin_lock_irqsave(&pipeline->lock, flags);
	has_room = pipeline->submitted - pipeline->finished <
		   pipeline->attr.max_in_flight;
	if (has_room) {
		concds_context_get(&item->context);
		item->is_ready = false;
		list_add_tail(&item->node, &pipeline->items);
		if (!has_waiting(pipeline))
			pipeline->next = &item->node;
		pipeline->submitted++;
		kick_if_worthwhile(pipeline);
	} else if (waits) {
		pipeline->wants_room = true;
	}
	raw_spin_unlock_irqrestore(&pipeline->lock, flags);
	return has_room ? 0 : -ENOSPC;
}

int concds_pipeline_submit(struct concds_pipeline *pipeline,
			   struct concds_pipeline_item *item)
{
	return submit(pipeline, item, false);
}
EXPORT_SYMBOL_GPL(concds_pipeline_submit);

static void might_wait(struct concds_pipeline *pipeline)
{
	might_sleep();
	lock_map_acquire(&pipeline->in_stage);
	lock_map_release(&pipeline->in_stage);
}

struct waiter {
	struct concds_pipeline *pipeline;
	struct concds_pipeline_item *item;	/* to submit */
	u64 count;				/* of items to see finished */
};

static bool try_submit(void *arg)
{
	struct waiter *waiter = arg;

	return !submit(waiter->pipeline, waiter->item, true);
}

int concds_pipeline_submit_wait(struct concds_pipeline *pipeline,
				struct concds_pipeline_item *item)
{
	struct waiter waiter = { pipeline, item };

	might_wait(pipeline);
	if (!submit(pipeline, item, false))
		return 0;
	concds_lend_cpu(pipeline->attr.pool);
	return concds_wait_until(&pipeline->wants_room, try_submit, &waiter,
				 true);
}
EXPORT_SYMBOL_GPL(concds_pipeline_submit_wait);

static bool has_finished(void *arg)
{
	struct waiter *waiter = arg;
	struct concds_pipeline *pipeline = waiter->pipeline;
	bool finished;

	raw_spin_lock_irq(&pipeline->lock);
	finished = pipeline->finished >= waiter->count;
	if (!finished)
		pipeline->drain_at = min(pipeline->drain_at, waiter->count);
	raw_spin_unlock_irq(&pipeline->lock);
	return finished;
}

/* Return whether there was anything to wait for. */
static bool drain(struct concds_pipeline *pipeline)
{
	struct waiter waiter = { pipeline };
	bool is_empty;

	might_wait(pipeline);
	raw_spin_lock_irq(&pipeline->lock);
	waiter.count = pipeline->submitted;
	is_empty = pipeline->finished == waiter.count;
	raw_spin_unlock_irq(&pipeline->lock);
	if (is_empty)
		return false;
	concds_lend_cpu(pipeline->attr.pool);
	concds_wait_until(&pipeline->drain_at, has_finished, &waiter, false);
	return true;
}

void concds_pipeline_drain(struct concds_pipeline *pipeline)
{
	drain(pipeline);
}
EXPORT_SYMBOL_GPL(concds_pipeline_drain);

void concds_pipeline_cancel(struct concds_pipeline *pipeline)
{
	unsigned long flags;

	raw_spin_lock_irqsave(&pipeline->lock, flags);
	pipeline->cancelled = pipeline->submitted;
	raw_spin_unlock_irqrestore(&pipeline->lock, flags);
}
EXPORT_SYMBOL_GPL(concds_pipeline_cancel);

struct concds_pipeline *
concds_pipeline_create(const struct concds_pipeline_attr *attr)
{
	struct concds_pipeline *pipeline;

	if (!attr->parallel || !attr->serial || !attr->max_in_flight)
		return ERR_PTR(-EINVAL);
	pipeline = concds_zalloc(roundup_pow_of_two(sizeof(*pipeline)));
	if (!pipeline)
		return ERR_PTR(-ENOMEM);
	if (attr->mem_reclaim) {
		pipeline->reserve = alloc_ordered_workqueue("concds_pipeline",
							    WQ_MEM_RECLAIM);
		if (!pipeline->reserve) {
			kfree(pipeline);
			return ERR_PTR(-ENOMEM);
		}
		INIT_DELAYED_WORK(&pipeline->stall, check_for_stall);
	}

	pipeline->attr = *attr;
	pipeline->attr.pool = concds_pool_or_system(attr->pool);
	lockdep_register_key(&pipeline->lockdep_key);
	lockdep_init_map(&pipeline->in_stage, "concds pipeline",
			 &pipeline->lockdep_key, 0);
	raw_spin_lock_init(&pipeline->lock);
	INIT_LIST_HEAD(&pipeline->items);
	pipeline->next = &pipeline->items;
	pipeline->drain_at = U64_MAX;
	pipeline->item_ns = NSEC_PER_SEC;
	timer_setup(&pipeline->late_kick, kick_late, 0);
	concds_work_init(&pipeline->runner, runner_fn, NULL);
	pipeline->runner.own_lockdep = true;
	return pipeline;
}
EXPORT_SYMBOL_GPL(concds_pipeline_create);

void concds_pipeline_destroy(struct concds_pipeline *pipeline)
{
	if (IS_ERR_OR_NULL(pipeline))
		return;
	while (drain(pipeline))
		;
	concds_cancel(pipeline->attr.pool, &pipeline->runner);
	timer_delete_sync(&pipeline->late_kick);
	if (pipeline->reserve) {
		cancel_delayed_work_sync(&pipeline->stall);
		destroy_workqueue(pipeline->reserve);
	}
	lockdep_unregister_key(&pipeline->lockdep_key);
	kfree(pipeline);
}
EXPORT_SYMBOL_GPL(concds_pipeline_destroy);
