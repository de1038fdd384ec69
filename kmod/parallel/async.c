// SPDX-License-Identifier: GPL-2.0-only
/* An asynchronous loop is a work item that runs the loop, as its root. */
#include <linux/export.h>

#include "parallel/grain.h"
#include "pool/context.h"
#include "pool/pool.h"

/* The phase goes up by one at each start and at each end. */
#define RUNNING 1

static void run_loop(struct concds_work *work)
{
	struct concds_async_loop *async =
		container_of(work, typeof(*async), work);
	void (*done)(struct concds_async_loop *async, int error) = async->done;
	struct concds_context context = async->context;
	struct concds_loop loop = async->loop;
	struct concds_switch undo;
	int error;

	loop.estimator = loop.estimator ?: async->site;
	concds_context_enter(&context, &undo);
	error = concds_run_loop(&loop, &async->error);
	async->result = error;
	/* The callback may free the loop. Pairs with a start and a wait. */
	atomic_inc_return_release(&async->phase);
	if (done)
		done(async, error);
	concds_context_leave(&undo);
	concds_context_put(&context);
}

static int start_loop(struct concds_async_loop *async,
		      struct concds_estimator *site)
{
	/* Pairs with the release in run_loop(). */
	if (atomic_fetch_or_acquire(RUNNING, &async->phase) & RUNNING)
		return -EBUSY;
	/* A wait may be reading these, so they are written only once. */
	if (!async->work.fn) {
		async->work.fn = run_loop;
		async->work.group = async->group;
	}
	async->site = site;
	WRITE_ONCE(async->error, 0);
	concds_context_get(&async->context);
	concds_submit(async->loop.pool, &async->work);
	return 0;
}

int __concds_for_async(struct concds_async_loop *async,
		       struct concds_estimator *site)
{
	unsigned long flags;
	int err;

	if (async->loop.use_mm)
		return -EINVAL;
	/* A wait spins while the loop is running but not yet submitted. */
	local_irq_save(flags);
	err = start_loop(async, site);
	local_irq_restore(flags);
	return err;
}
EXPORT_SYMBOL_GPL(__concds_for_async);

void concds_loop_cancel(struct concds_async_loop *async)
{
	cmpxchg_relaxed(&async->error, 0, -ECANCELED);
}
EXPORT_SYMBOL_GPL(concds_loop_cancel);

/* A wait for the item is reliable only if no callback started it meanwhile. */
static int wait_for_loop(struct concds_async_loop *async, bool killable)
{
	int phase;

	do {
		/* Pairs with the release in run_loop(). */
		phase = atomic_read_acquire(&async->phase);
		if (!killable)
			concds_wait(async->loop.pool, &async->work);
		else if (concds_wait_killable(async->loop.pool, &async->work))
			return -EINTR;
		cond_resched();
	} while (phase & RUNNING || phase != atomic_read(&async->phase));
	return 0;
}

void concds_loop_wait(struct concds_async_loop *async)
{
	wait_for_loop(async, false);
}
EXPORT_SYMBOL_GPL(concds_loop_wait);

int concds_loop_wait_killable(struct concds_async_loop *async)
{
	return wait_for_loop(async, true);
}
EXPORT_SYMBOL_GPL(concds_loop_wait_killable);
