// SPDX-License-Identifier: GPL-2.0-only
#include <linux/sched/signal.h>

#include "lib/waiters.h"

struct waiter {
	struct list_head node;
	const void *key;
	struct task_struct *task;
};

struct concds_waiters concds_waiters[1 << CONCDS_WAITERS_BITS];

void concds_waiters_init(void)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(concds_waiters); i++) {
		raw_spin_lock_init(&concds_waiters[i].lock);
		INIT_LIST_HEAD(&concds_waiters[i].list);
	}
}

void __concds_wake_waiters(struct concds_waiters *waiters, const void *key)
{
	struct waiter *waiter;
	unsigned long flags;

	raw_spin_lock_irqsave(&waiters->lock, flags);
	list_for_each_entry(waiter, &waiters->list, node)
		if (waiter->key == key)
			wake_up_process(waiter->task);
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
	struct concds_waiters *waiters =
		&concds_waiters[hash_ptr(key, CONCDS_WAITERS_BITS)];
	struct waiter waiter = { .key = key, .task = current };
	unsigned long flags;
	int err = 0;

	if (condition(arg))
		return 0;

	raw_spin_lock_irqsave(&waiters->lock, flags);
	list_add_tail(&waiter.node, &waiters->list);
	WRITE_ONCE(waiters->count, READ_ONCE(waiters->count) + 1);
	raw_spin_unlock_irqrestore(&waiters->lock, flags);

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

	raw_spin_lock_irqsave(&waiters->lock, flags);
	list_del(&waiter.node);
	WRITE_ONCE(waiters->count, READ_ONCE(waiters->count) - 1);
	raw_spin_unlock_irqrestore(&waiters->lock, flags);
	return err;
}
