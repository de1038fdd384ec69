// SPDX-License-Identifier: GPL-2.0-only
#include <linux/cpumask.h>
#include <linux/log2.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>

#include "lib/waiters.h"

#define BUCKETS_PER_CPU 16

struct waiter {
	struct list_head node;
	const void *key;
	struct task_struct *task;
};

struct concds_waiters *concds_waiters __read_mostly;
unsigned int concds_waiters_mask __read_mostly;

int concds_waiters_init(void)
{
	unsigned int i, count = roundup_pow_of_two(BUCKETS_PER_CPU *
						   num_possible_cpus());

	concds_waiters = kvcalloc(count, sizeof(*concds_waiters), GFP_KERNEL);
	if (!concds_waiters)
		return -ENOMEM;
	concds_waiters_mask = count - 1;
	for (i = 0; i < count; i++) {
		raw_spin_lock_init(&concds_waiters[i].lock);
		INIT_LIST_HEAD(&concds_waiters[i].list);
	}
	return 0;
}

void concds_waiters_exit(void)
{
	kvfree(concds_waiters);
}

static void add_waiter(struct waiter *waiter)
{
	struct concds_waiters *waiters = concds_waiters_for(waiter->key);
	unsigned long flags;

	raw_spin_lock_irqsave(&waiters->lock, flags);
	list_add_tail(&waiter->node, &waiters->list);
	WRITE_ONCE(waiters->filter, READ_ONCE(waiters->filter) |
				    concds_waiters_bit(waiter->key));
	raw_spin_unlock_irqrestore(&waiters->lock, flags);
}

static void remove_waiter(struct waiter *waiter)
{
	struct concds_waiters *waiters = concds_waiters_for(waiter->key);
	unsigned long flags;

	raw_spin_lock_irqsave(&waiters->lock, flags);
	list_del(&waiter->node);
	if (list_empty(&waiters->list))
		WRITE_ONCE(waiters->filter, 0);
	raw_spin_unlock_irqrestore(&waiters->lock, flags);
}

void __concds_wake_waiters(const void *key)
{
	struct concds_waiters *waiters = concds_waiters_for(key);
	unsigned long flags, filter = 0;
	struct waiter *waiter;

	raw_spin_lock_irqsave(&waiters->lock, flags);
	list_for_each_entry(waiter, &waiters->list, node) {
		filter |= concds_waiters_bit(waiter->key);
		if (waiter->key == key)
			wake_up_process(waiter->task);
	}
	/* Drop the bits of waiters that have left while others stayed. */
	WRITE_ONCE(waiters->filter, filter);
	raw_spin_unlock_irqrestore(&waiters->lock, flags);
}

/*
 * Sleep until @condition, which must not sleep, returns true. The wait counts
 * neither as load nor as a hung task. Return 0, or -EINTR if @killable is set
 * and a fatal signal came first.
 */
int concds_wait_until(const void *key, bool (*condition)(void *arg), void *arg,
		      bool killable)
{
	struct waiter waiter = { .key = key, .task = current };
	int err = 0;

	if (condition(arg))
		return 0;

	add_waiter(&waiter);
	for (;;) {
		/* Its barrier pairs with that before concds_wake_waiters(). */
		set_current_state(TASK_IDLE | (killable ? TASK_WAKEKILL : 0));
		if (condition(arg))
			break;
		if (killable && fatal_signal_pending(current)) {
			err = -EINTR;
			break;
		}
		schedule();
	}
	__set_current_state(TASK_RUNNING);
	remove_waiter(&waiter);
	return err;
}
