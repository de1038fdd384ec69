// SPDX-License-Identifier: GPL-2.0-only
/*
 * System suspend. A module cannot hook into the freezing of workqueues, but the
 * kernel freezes its freezable threads in the same step, and waits for them.
 * So one such thread freezes our queues before it lets itself be frozen.
 */
#include <linux/delay.h>
#include <linux/err.h>
#include <linux/freezer.h>
#include <linux/kthread.h>

#include "workqueue/workqueue.h"

static DEFINE_MUTEX(concds_freezer_lock);
static LIST_HEAD(freezable);	/* G */
static bool all_frozen;		/* G */
static struct task_struct *freezer;

/* As in the kernel, the items that max_active had let through still run. */
static void set_frozen(struct concds_workqueue_struct *wq)
{
	unsigned int i;

	for (i = 0; i < wq->nr_subqueues; i++) {
		struct concds_subqueue *sq = wq->subqueues[i];

		raw_spin_lock_irq(&sq->table->lock);
		sq->frozen = all_frozen;
		sq->may_start = min_t(unsigned long, READ_ONCE(sq->unfinished),
				      sq->max_active) - sq->active;
		concds_kick(sq, sq->cpu);
		raw_spin_unlock_irq(&sq->table->lock);
	}
}

static void set_all_frozen(bool value)
{
	struct concds_workqueue_struct *wq;

	mutex_lock(&concds_freezer_lock);
	all_frozen = value;
	list_for_each_entry(wq, &freezable, freezer_node)
		set_frozen(wq);
	mutex_unlock(&concds_freezer_lock);
}

static bool is_busy(struct concds_subqueue *sq)
{
	bool busy;

	raw_spin_lock_irq(&sq->table->lock);
	busy = sq->active || concds_next_work(sq);
	/* Some that might have started may have been cancelled. */
	if (!busy)
		sq->may_start = 0;
	raw_spin_unlock_irq(&sq->table->lock);
	return busy;
}

static bool any_is_busy(void)
{
	struct concds_workqueue_struct *wq;
	bool busy = false;
	unsigned int i;

	mutex_lock(&concds_freezer_lock);
	list_for_each_entry(wq, &freezable, freezer_node)
		for (i = 0; i < wq->nr_subqueues; i++)
			busy |= is_busy(wq->subqueues[i]);
	mutex_unlock(&concds_freezer_lock);
	return busy;
}

static void freeze_until_thawed(void)
{
	set_all_frozen(true);
	/* The kernel gives up if that takes too long. */
	while (freezing(current) && any_is_busy())
		usleep_range(USEC_PER_MSEC, 2 * USEC_PER_MSEC);
	if (!any_is_busy())
		try_to_freeze();
	set_all_frozen(false);
}

static int freezer_main(void *unused)
{
	set_freezable();
	for (;;) {
		/* Not TASK_FREEZABLE, in which it would be frozen asleep. */
		set_current_state(TASK_IDLE);
		if (kthread_should_stop())
			break;
		if (freezing(current)) {
			__set_current_state(TASK_RUNNING);
			freeze_until_thawed();
		} else {
			schedule();
		}
	}
	__set_current_state(TASK_RUNNING);
	return 0;
}

void concds_freezer_add(struct concds_workqueue_struct *wq)
{
	mutex_lock(&concds_freezer_lock);
	list_add_tail(&wq->freezer_node, &freezable);
	set_frozen(wq);
	mutex_unlock(&concds_freezer_lock);
}

void concds_freezer_remove(struct concds_workqueue_struct *wq)
{
	mutex_lock(&concds_freezer_lock);
	list_del(&wq->freezer_node);
	mutex_unlock(&concds_freezer_lock);
}

int concds_freezer_init(void)
{
	if (IS_ENABLED(CONFIG_FREEZER))
		freezer = kthread_run(freezer_main, NULL, "concds/freezer");
	return PTR_ERR_OR_ZERO(freezer);
}

void concds_freezer_exit(void)
{
	if (freezer)
		kthread_stop(freezer);
}
