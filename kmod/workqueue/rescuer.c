// SPDX-License-Identifier: GPL-2.0-only
/*
 * A queue that memory reclaim depends on has a thread of its own, the rescuer.
 * A subqueue whose runner has waited too long for a worker is stalled, and the
 * rescuer runs its items until the runner gets one. Nothing here allocates.
 */
#include <linux/err.h>
#include <linux/kthread.h>
#include <linux/slab.h>

#include "compat/timer.h"
#include "workqueue/workqueue.h"

/* 10 ms, as in the kernel, but time enough for the pool's monitor to act. */
#define STALL_AFTER max(HZ / 100, 3)

struct concds_rescuer {
	struct task_struct *thread;		/* I */
	raw_spinlock_t lock;
	struct list_head stalled;		/* M: subqueues */
	struct concds_wq_run *run;		/* private to the thread */
	unsigned long rescues;			/* written by the thread */
};

/* The caller holds the table's lock, and is about to submit the runner. */
void concds_watch_for_stall(struct concds_subqueue *sq)
{
	sq->kicked_at = jiffies;
	if (!timer_pending(&sq->stall))
		mod_timer(&sq->stall, sq->kicked_at + STALL_AFTER);
}

/* The caller holds the table's lock. */
static void check_for_stall(struct concds_subqueue *sq)
{
	struct concds_rescuer *rescuer = sq->wq->rescuer;

	if (!sq->kicked || time_before(jiffies, sq->kicked_at + STALL_AFTER) ||
	    !concds_next_work(sq))
		return;
	raw_spin_lock(&rescuer->lock);
	if (list_empty(&sq->stalled_node))
		list_add_tail(&sq->stalled_node, &rescuer->stalled);
	raw_spin_unlock(&rescuer->lock);
	wake_up_process(rescuer->thread);
}

/*
 * The timer runs for as long as the runner is pending, even with no item that
 * may start: one that came then would not submit the runner again.
 */
static void stall_timer(struct timer_list *timer)
{
	struct concds_subqueue *sq = container_of(timer, typeof(*sq), stall);
	unsigned long flags;

	raw_spin_lock_irqsave(&sq->table->lock, flags);
	check_for_stall(sq);
	if (sq->kicked)
		mod_timer(timer, jiffies + STALL_AFTER);
	raw_spin_unlock_irqrestore(&sq->table->lock, flags);
}

static struct concds_subqueue *next_stalled(struct concds_rescuer *rescuer)
{
	struct concds_subqueue *sq;

	raw_spin_lock_irq(&rescuer->lock);
	sq = list_first_entry_or_null(&rescuer->stalled, typeof(*sq),
				      stalled_node);
	if (sq)
		list_del_init(&sq->stalled_node);
	raw_spin_unlock_irq(&rescuer->lock);
	return sq;
}

static void rescue(struct concds_rescuer *rescuer, struct concds_subqueue *sq)
{
	struct concds_wq_run run = { .subqueue = sq };

	if (sq->wq->flags & CONCDS_WQ_UNBOUND ||
	    set_cpus_allowed_ptr(current, cpumask_of(sq->cpu)))
		set_cpus_allowed_ptr(current, sq->wq->pool->cpus);
	WRITE_ONCE(rescuer->rescues, READ_ONCE(rescuer->rescues) + 1);
	rescuer->run = &run;
	concds_run_batch(&run, false);
	rescuer->run = NULL;
	/* Behind the other stalled subqueues, so that each makes progress. */
	raw_spin_lock_irq(&sq->table->lock);
	check_for_stall(sq);
	raw_spin_unlock_irq(&sq->table->lock);
}

static int rescuer_main(void *data)
{
	struct concds_rescuer *rescuer = data;
	struct concds_subqueue *sq;

	for (;;) {
		set_current_state(TASK_IDLE);
		sq = next_stalled(rescuer);
		if (sq) {
			__set_current_state(TASK_RUNNING);
			rescue(rescuer, sq);
			cond_resched();
			continue;
		}
		if (kthread_should_stop())
			break;
		schedule();
	}
	__set_current_state(TASK_RUNNING);
	return 0;
}

/* The run that the calling task is in, if it is a rescuer. */
struct concds_wq_run *concds_rescuer_run(void)
{
	struct concds_rescuer *rescuer;

	if (kthread_func(current) != rescuer_main)
		return NULL;
	rescuer = kthread_data(current);
	return rescuer->run;
}

/* How many batches the rescuer of @wq has run. */
unsigned long concds_rescues(struct concds_workqueue_struct *wq)
{
	return wq->rescuer ? READ_ONCE(wq->rescuer->rescues) : 0;
}

int concds_rescuer_start(struct concds_workqueue_struct *wq)
{
	struct concds_rescuer *rescuer = kzalloc(sizeof(*rescuer), GFP_KERNEL);
	struct task_struct *thread;
	unsigned int i;

	if (!rescuer)
		return -ENOMEM;
	raw_spin_lock_init(&rescuer->lock);
	INIT_LIST_HEAD(&rescuer->stalled);
	thread = kthread_create(rescuer_main, rescuer, "concds/R-%s", wq->name);
	if (IS_ERR(thread)) {
		kfree(rescuer);
		return PTR_ERR(thread);
	}
	for (i = 0; i < wq->nr_subqueues; i++) {
		timer_setup(&wq->subqueues[i]->stall, stall_timer, 0);
		INIT_LIST_HEAD(&wq->subqueues[i]->stalled_node);
	}
	/* So it counts as a per-CPU thread, wherever rescue() puts it. */
	kthread_bind(thread, raw_smp_processor_id());
	set_user_nice(thread, wq->pool->nice);
	rescuer->thread = thread;
	wq->rescuer = rescuer;
	wake_up_process(thread);
	return 0;
}

/* @wq has no items, so nothing starts a timer but that timer itself. */
void concds_rescuer_stop(struct concds_workqueue_struct *wq)
{
	unsigned int i;

	for (i = 0; i < wq->nr_subqueues; i++)
		timer_delete_sync(&wq->subqueues[i]->stall);
	kthread_stop(wq->rescuer->thread);
	kfree(wq->rescuer);
}
