// SPDX-License-Identifier: GPL-2.0-only
/* The slow paths of fork and join. */
#include <linux/export.h>

#include "pool/pool.h"

#define MAX_JOIN_SLEEP	HZ

static void expose_if_requested(struct concds_worker *worker)
{
	if (!concds_split_expose(&worker->deque))
		return;
	concds_count(worker, CONCDS_EXPOSURES);
	/*
	 * Orders the deque's boundary before the tests for sleepers. Pairs with
	 * concds_sleep(), sleep_in_join() and monitor().
	 */
	smp_mb();
	if (worker->victim && rcuwait_active(&worker->victim->joining))
		rcuwait_wake_up(&worker->victim->joining);
	concds_wake(worker->shard, concds_need_of(worker));
}

void __concds_fork(struct concds_worker *worker, concds_task_fn fn,
		   unsigned long arg)
{
	struct concds_split *deque = &worker->deque;
	unsigned long entry = concds_split_bottom(deque);
	struct concds_frame *frame = (struct concds_frame *)entry;

	if (entry < deque->end) {
		WRITE_ONCE(frame->fn, fn);
		WRITE_ONCE(frame->arg, arg);
	} else {
		concds_count(worker, CONCDS_DEQUE_FULL);
	}
	concds_split_push(deque, entry, sizeof(*frame));
	expose_if_requested(worker);
}
EXPORT_SYMBOL_GPL(__concds_fork);

static bool is_done(const struct concds_frame *frame)
{
	/* Pairs with the release in concds_run_stolen(). */
	return smp_load_acquire(&frame->thief) == CONCDS_FRAME_DONE;
}

/*
 * A joiner runs only descendants of its task, so its stack holds nothing that a
 * sequential run would not, apart from our own frames for each time it helps.
 */
static bool is_too_deep(const struct concds_worker *worker)
{
	return worker->help_depth == concds_help_depth;
}

/* The thread that runs @frame, if we know it yet and may help it. */
static struct concds_worker *helpable(struct concds_worker *worker,
				      const struct concds_frame *frame)
{
	/* What the thief's deque held before is gone. Pairs with its steal. */
	struct concds_worker *thief = smp_load_acquire(&frame->thief);

	if (!thief || thief == CONCDS_FRAME_DONE || is_too_deep(worker) ||
	    !concds_may_steal_from(thief))
		return NULL;
	return thief;
}

static bool help(struct concds_worker *worker, const struct concds_frame *frame,
		 bool force)
{
	struct concds_worker *thief = helpable(worker, frame);
	struct concds_stolen stolen;

	if (!thief ||
	    !concds_steal_from(worker, thief, frame, force, &stolen))
		return false;
	worker->help_depth++;
	concds_split_request(&worker->deque);
	concds_run_stolen(worker, &stolen);
	worker->help_depth--;
	return true;
}

/* The thief wakes us when it is done, and when it exposes work. */
static void sleep_in_join(struct concds_worker *worker,
			  const struct concds_frame *frame, long timeout)
{
	struct concds_worker *thief;

	prepare_to_rcuwait(&worker->joining);
	/*
	 * Its barrier pairs with those in rcuwait_wake_up() and in an exposure.
	 */
	set_current_state(TASK_IDLE);
	thief = helpable(worker, frame);
	if (!is_done(frame) &&
	    !(thief && concds_split_has_public(&thief->deque)))
		schedule_timeout(timeout);
	finish_rcuwait(&worker->joining);
}

static void wait_for_thief(struct concds_worker *worker,
			   const struct concds_frame *frame)
{
	struct concds_spin spin;
	long timeout = 1;

	if (is_too_deep(worker))
		concds_count(worker, CONCDS_HELP_TOO_DEEP);
	concds_spin_start(&spin);
	while (!is_done(frame)) {
		if (help(worker, frame, spin.force)) {
			cond_resched();
			concds_spin_start(&spin);
			timeout = 1;
		} else if (!concds_spin_again(&spin)) {
			/* Timed, since a private fork may miss our request. */
			sleep_in_join(worker, frame, timeout);
			timeout = min_t(long, 2 * timeout, MAX_JOIN_SLEEP);
		}
	}
}

static noinline long join_stolen(struct concds_worker *worker,
				 struct concds_frame *frame)
{
	u64 stopped = concds_work_clock(worker);
	long result;

	might_sleep();
	wait_for_thief(worker, frame);
	result = READ_ONCE(frame->arg);
	worker->work_skew = stopped + READ_ONCE(frame->work_ns) - local_clock();

	WRITE_ONCE(frame->thief, NULL);
	concds_split_rewind(&worker->deque, (unsigned long)frame);
	return result;
}

long __concds_join(struct concds_worker *worker, concds_task_fn fn,
		   unsigned long arg)
{
	unsigned long entry = concds_split_bottom(&worker->deque);

	if (!concds_split_pop_slow(&worker->deque, entry))
		return join_stolen(worker, (struct concds_frame *)entry);
	expose_if_requested(worker);
	return fn(worker, arg);
}
EXPORT_SYMBOL_GPL(__concds_join);
