// SPDX-License-Identifier: GPL-2.0-only
#include <linux/rcupdate.h>
#include <linux/sched.h>

#include "sync/batch.h"
#include "sync/spin.h"

void batcher_init(struct batcher *batcher, const char *name,
		  struct lock_class_key *key)
{
	*batcher = (struct batcher){ .quota = BATCH_MAX };
	lockdep_init_map(&batcher->dep_map, name, key, 0);
}

/* Set the state, and wake whoever sleeps on it. */
void batch_post(struct batch_request *request, unsigned long state)
{
	/* A sleeper may wake by chance and exit; RCU keeps its task_struct. */
	rcu_read_lock();
	/* Pairs with the acquire in await_change(). */
	state = xchg_release(&request->state, state);
	if (state > BATCH_DONE)
		wake_up_process((struct task_struct *)state);
	rcu_read_unlock();
}

static void sleep_on(struct batch_request *request, unsigned long state)
{
	unsigned long self = (unsigned long)current;

	/*
	 * A joiner may read this in place of the end of the part that we ran.
	 * Pairs with its acquire in await_change().
	 */
	if (cmpxchg_release(&request->state, state, self) != state)
		return;
	for (;;) {
		/* Pairs with the barrier in wake_up_process(). */
		set_current_state(TASK_IDLE);
		if (READ_ONCE(request->state) != self)
			break;
		schedule();
	}
	__set_current_state(TASK_RUNNING);
}

/* Return the first state seen that is not @from. */
static unsigned long await_change(struct batch_request *request,
				  unsigned long from)
{
	unsigned long state;
	u64 start = 0;

	/* Pairs with batch_post(). */
	while ((state = smp_load_acquire(&request->state)) == from)
		if (!batch_spin(&start))
			sleep_on(request, from);
	return state;
}

/*
 * Offer @part to the owner of @helper, a request of this batch that is not yet
 * complete and has no other part; or to no one, for NULL. The same thread must
 * then join it.
 */
void batch_fork(struct batch_part *part, struct batch_request *helper)
{
	part->helper = helper;
	if (!helper)
		return;
	helper->part = part;
	/* Pairs with the acquire in help(). */
	if (cmpxchg_release(&helper->state, BATCH_WAITING, BATCH_OFFERED) !=
	    BATCH_WAITING)
		part->helper = NULL;
}

void batch_join(struct batch_part *part)
{
	struct batch_request *helper = part->helper;

	if (!helper || cmpxchg_relaxed(&helper->state, BATCH_OFFERED,
				       BATCH_WAITING) == BATCH_OFFERED)
		part->run(part);
	else
		await_change(helper, BATCH_HELPING);
}

static void help(struct batch_request *request)
{
	/*
	 * This may accept a later offer than the one that we saw. Pairs with
	 * the release in batch_fork().
	 */
	if (cmpxchg_acquire(&request->state, BATCH_OFFERED, BATCH_HELPING) !=
	    BATCH_OFFERED)
		return;
	request->part->run(request->part);
	batch_post(request, BATCH_WAITING);
}

/* Move the arrivals, if any, to the backlog, which is empty. */
static void collect(struct batcher *batcher)
{
	struct batch_request *request, *older;

	/* Pairs with the release in arrive(). */
	request = xchg_acquire(&batcher->arrivals, BATCH_BUSY);
	for (; request != BATCH_BUSY; request = older) {
		older = request->next;
		request->next = batcher->backlog;
		batcher->backlog = request;
	}
}

/* Move requests from the backlog to @batch, until that has @max. */
static unsigned int fill(struct batcher *batcher, struct batch_request **batch,
			 unsigned int count, unsigned int max)
{
	while (count < max && batcher->backlog) {
		batch[count++] = batcher->backlog;
		batcher->backlog = batcher->backlog->next;
	}
	return count;
}

/* As the combiner, serve until no one waits or the quota is used up. */
void batch_lead(struct batcher *batcher, batch_serve_fn serve)
{
	unsigned int count, left = batcher->quota;
	struct batch_request *batch[BATCH_MAX];

	do {
		count = fill(batcher, batch, 0, left);
		if (!batcher->backlog)
			collect(batcher);
		if (!left) {
			batch_post(batcher->backlog, BATCH_LEADING);
			return;
		}
		count = fill(batcher, batch, count, left);
		serve(batcher, batch, count);
		left -= count;
	} while (batcher->backlog || !batch_try_resign(batcher));
}

/*
 * Add @request to the arrivals. If there is no combiner, become it and return
 * false.
 */
static bool arrive(struct batcher *batcher, struct batch_request *request)
{
	struct batch_request *newest = READ_ONCE(batcher->arrivals);

	request->state = BATCH_WAITING;
	/* Pairs with collect(), or else with batch_try_resign(). */
	do {
		request->next = newest;
	} while (!try_cmpxchg(&batcher->arrivals, &newest,
			      newest ? request : BATCH_BUSY));
	return newest;
}

/* The rest of batch_submit(), for a caller that found a combiner. */
void batch_wait(struct batcher *batcher, struct batch_request *request,
		batch_serve_fn serve)
{
	unsigned long state;

	if (arrive(batcher, request)) {
		while ((state = await_change(request, BATCH_WAITING)) ==
		       BATCH_OFFERED)
			help(request);
		if (state == BATCH_DONE)
			return;
	} else {
		request->state = BATCH_LEADING;
		batcher->backlog = request;
	}
	batch_lead(batcher, serve);
}
