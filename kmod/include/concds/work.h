/* SPDX-License-Identifier: GPL-2.0-only */
/**
 * DOC: Work items
 *
 * Work items: run a callback on a pool, soon, from any context but NMI.
 *
 * Items start in about the order of their submission. A callback runs in
 * process context and may sleep. In the system pool a spare worker then takes
 * over, as it does when a callback computes for more than a tick or so. A
 * callback may free its item or submit it again; unlike on a workqueue, the
 * next run may then begin on another worker before this one has returned.
 *
 * An item knows where it was submitted, so a wait or a cancel finds it
 * whichever pool the caller names. The functions that wait must not be called
 * from the named pool's own work, nor under a lock that any of its work takes;
 * lockdep checks both.
 */
#ifndef _CONCDS_WORK_H
#define _CONCDS_WORK_H

#include <linux/atomic.h>
#include <linux/list.h>
#include <linux/llist.h>

#include <concds/pool.h>

/**
 * struct concds_group - items to wait for together; all zero is an empty group
 */
struct concds_group {
	/* private: */
	atomic_long_t unfinished;
};

/**
 * struct concds_work - one callback; embed it in its data
 * @fn: the callback
 * @group: the group that the item belongs to, or NULL
 *
 * Set these and zero the rest, with an initializer or concds_work_init().
 */
struct concds_work {
	void (*fn)(struct concds_work *work);
	struct concds_group *group;
	/* private: */
	atomic_t state;
	u32 submitted_at;
	struct list_head node;
	struct concds_inbox *inbox;
	u64 last_run;
	u16 moved_from;
	u8 epoch;
	u8 slot;
	bool own_lockdep;
};

/**
 * concds_work_init() - prepare an item that is not pending or waited for
 * @work: the item
 * @fn: its callback
 * @group: its group, or NULL
 *
 * Context: Any.
 */
static inline void concds_work_init(struct concds_work *work,
				    void (*fn)(struct concds_work *work),
				    struct concds_group *group)
{
	*work = (struct concds_work){ .fn = fn, .group = group };
}

/**
 * concds_submit() - have an item run once
 * @pool: where
 * @work: the item
 *
 * Whatever the result, what the caller wrote before is visible to the item's
 * next run. But if it is false, concds_wait_group() and concds_flush() cover
 * that run only once the submit that got there first has returned.
 *
 * Context: Any but NMI, wherever wake_up_process() is allowed. Never sleeps,
 * and does not fail for lack of memory.
 * Return: false if the item was already pending, or is being cancelled.
 */
bool concds_submit(struct concds_pool *pool, struct concds_work *work);

/**
 * concds_submit_many() - concds_submit() for several items
 * @pool: where
 * @works: the items
 * @count: the number of items
 *
 * Context: As concds_submit().
 * Return: for how many concds_submit() would have returned true.
 */
unsigned int concds_submit_many(struct concds_pool *pool,
				struct concds_work *const *works,
				unsigned int count);

/**
 * concds_wait() - wait until an item is neither pending nor running
 * @pool: where it was submitted
 * @work: an item that does not free or resubmit itself
 *
 * Context: Process context; sleeps.
 */
void concds_wait(struct concds_pool *pool, struct concds_work *work);

/**
 * concds_wait_killable() - concds_wait(), unless the caller is killed
 * @pool: where it was submitted
 * @work: the item
 *
 * Context: Process context; sleeps.
 * Return: 0, or -EINTR after a fatal signal. The item may then still be in use.
 */
int concds_wait_killable(struct concds_pool *pool, struct concds_work *work);

/**
 * concds_wait_group() - wait until no item of a group is pending or running
 * @pool: where they were submitted
 * @group: the group, which may be freed on return
 *
 * Context: Process context; sleeps.
 */
void concds_wait_group(struct concds_pool *pool, struct concds_group *group);

/**
 * concds_wait_group_killable() - a killable concds_wait_group()
 * @pool: where they were submitted
 * @group: the group
 *
 * Context: Process context; sleeps.
 * Return: 0, or -EINTR after a fatal signal. The group may then still be in
 * use.
 */
int concds_wait_group_killable(struct concds_pool *pool,
			       struct concds_group *group);

/**
 * concds_cancel_pending() - take an item out of its queue, and do not wait
 * @work: the item
 *
 * The callback may still be running for an earlier submit. Follow this with
 * concds_wait_killable() for a cancel that can be killed.
 *
 * Context: As concds_submit().
 * Return: whether a pending run was prevented.
 */
bool concds_cancel_pending(struct concds_work *work);

/**
 * concds_cancel() - keep an item from running, and wait until it is unused
 * @pool: where it was submitted
 * @work: an item that does not free itself; it may resubmit itself
 *
 * On return the callback is not running and no queue points to the item, so it
 * may be freed. A pending item leaves the queue at once.
 *
 * Context: Process context; sleeps.
 * Return: whether a pending run was prevented.
 */
bool concds_cancel(struct concds_pool *pool, struct concds_work *work);

/**
 * concds_flush() - wait for every item that was submitted before the call
 * @pool: the pool
 *
 * Context: Process context; sleeps.
 */
void concds_flush(struct concds_pool *pool);

/**
 * concds_flush_killable() - concds_flush(), unless the caller is killed
 * @pool: the pool
 *
 * Context: Process context; sleeps.
 * Return: 0, or -EINTR after a fatal signal.
 */
int concds_flush_killable(struct concds_pool *pool);

#endif /* _CONCDS_WORK_H */
