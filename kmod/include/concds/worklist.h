/* SPDX-License-Identifier: GPL-2.0-only */
/**
 * DOC: Worklists
 *
 * Worklists: run a body on some items, and on every item that it pushes, until
 * none is left. Graph searches and branch-and-bound have this shape.
 *
 * The fastest kinds may hand an item out more than once, and arbitrarily late.
 * They are used only for a body that declares itself idempotent. Give such a
 * body values, such as indices, and never the ownership of memory: a pointer
 * that is handed out twice is a use after free.
 */
#ifndef _CONCDS_WORKLIST_H
#define _CONCDS_WORKLIST_H

#include <linux/compiler.h>
#include <linux/types.h>

#include <concds/item.h>
#include <concds/pool.h>

#define CONCDS_WORKLIST_BATCH 64

/**
 * struct concds_lane - one worker's state in a running worklist
 * @id: below nr_cpu_ids, and unique among bodies that run at the same time: an
 *      index for results that need no atomics
 */
struct concds_lane {
	unsigned int id;
	/* private: pushed items, on their way to the deque or queue */
	unsigned int count;
	u64 items[2 * CONCDS_WORKLIST_BATCH];
};

/**
 * struct concds_worklist - a worklist to run; zero in a field is the default
 * @fn: the body. It gets one or more items, may sleep, and should return within
 *      a millisecond or so, since a worker serves others only between calls. A
 *      return other than 0 ends the run.
 * @arg: passed to @fn
 * @seeds: the first items
 * @nr_seeds: the number of @seeds
 * @batch: the most items to pass to one call of @fn, up to and by default
 *         %CONCDS_WORKLIST_BATCH. Use 1 where an item is much work.
 * @idempotent: @fn tolerates an item that it has had before
 * @duplicate: hand out every item twice, to test that @fn is idempotent
 * @kind: the name of a deque or queue kind. The default is "wmult" for an
 *        idempotent body, and otherwise "split", which repeats nothing.
 * @max_bytes: a limit on the memory for waiting items, beyond a few pages for
 *             each CPU, or up to 168 KiB with a relaxed queue
 * @pool: the pool to run on, or NULL for the system pool
 * @shares: NULL, or nr_cpu_ids counters, to which each CPU adds the number of
 *          items that it handled
 * @pushed: out: items pushed, with the seeds
 * @handled: out: items given to @fn; more than @pushed by the repeats
 */
struct concds_worklist {
	int (*fn)(struct concds_lane *lane, const u64 *items,
		  unsigned int count, void *arg);
	void *arg;
	const u64 *seeds;
	size_t nr_seeds;
	unsigned int batch;
	bool idempotent;
	bool duplicate;
	const char *kind;
	size_t max_bytes;
	struct concds_pool *pool;
	u64 *shares;
	u64 pushed;
	u64 handled;
	/* private: the caller runs the first lane until that has to make way */
	bool caller_starts;
};

/**
 * concds_worklist_run() - run a worklist to its end
 * @list: the worklist
 *
 * What a body wrote before a push is visible to the body that gets the item,
 * and all that bodies wrote is visible on return. Memory for the items is
 * charged to the caller's cgroup.
 *
 * The caller waits for the workers, so it must not hold a lock that any of the
 * pool's work takes; lockdep checks that. A task or item of the same pool may
 * run a worklist too. It then takes part itself, and the workers that join in
 * serve nothing else while they find items. A task of another pool does wait,
 * so this pool's work must not have forked it; lockdep cannot see that.
 *
 * Context: Process context; allocates and sleeps.
 * Return: 0 when every item was handled. Otherwise the first value other than 0
 * from the body; -ENOMEM; -ENOENT for an unknown kind; or -EINVAL for an item
 * above %CONCDS_ITEM_MAX, too large a batch, or repeats that the body did not
 * allow. In every case no body is running any more.
 */
int concds_worklist_run(struct concds_worklist *list);

void __concds_lane_flush(struct concds_lane *lane);

/**
 * concds_push() - add an item to the running worklist
 * @lane: the argument that the body was called with
 * @item: the item
 *
 * Other workers can have the item once the body returns, or sooner. If it
 * cannot be stored, the run ends with the error.
 *
 * Context: The body; may sleep.
 */
static inline void concds_push(struct concds_lane *lane, u64 item)
{
	lane->items[lane->count++] = item;
	if (unlikely(lane->count == 2 * CONCDS_WORKLIST_BATCH))
		__concds_lane_flush(lane);
}

#endif /* _CONCDS_WORKLIST_H */
