// SPDX-License-Identifier: GPL-2.0-only
/*
 * Every actor submits a few shared items. The threads also submit items of
 * their own, and free them as soon as a wait, a flush or a cancel allows it.
 */
#include <linux/slab.h>

#include <concds/work.h>

#include "torture.h"

#define SHARED_ITEMS 16
/* The most of a thread's own at once: enough to move in batches. */
#define MAX_BURST 512

struct shared_item {
	struct concds_work work;
	/* Submits that returned true, less runs. */
	atomic_t owed;
	/* Set before any submit, and cleared by a run. */
	atomic_t dirty;
};

struct own_item {
	struct concds_work work;
	struct concds_pool *pool;
	/* Plain, so that only the pool orders it. */
	unsigned int runs;
	bool again;
};

struct state {
	struct shared_item shared[SHARED_ITEMS];
	struct concds_work *bursts[TORTURE_MAX_THREADS][MAX_BURST];
};

static void shared_run(struct concds_work *work)
{
	struct shared_item *item = container_of(work, typeof(*item), work);

	atomic_set(&item->dirty, 0);
	atomic_dec(&item->owed);
}

static void submit_shared(struct state *state, struct torture_actor *actor)
{
	struct shared_item *item =
		&state->shared[torture_below(actor, SHARED_ITEMS)];

	atomic_set(&item->dirty, 1);
	if (concds_submit(actor->round->pool, &item->work))
		atomic_inc(&item->owed);
	actor->tally.checked++;
}

static struct own_item *to_own(struct concds_work *work)
{
	return container_of(work, struct own_item, work);
}

static void own_run(struct concds_work *work)
{
	struct own_item *item = to_own(work);

	torture_dawdle((unsigned long)item + jiffies);
	item->runs++;
	if (item->again)
		concds_submit(item->pool, work);
}

static unsigned int make_burst(struct concds_work **works, unsigned int count,
			       struct concds_pool *pool,
			       struct concds_group *group)
{
	unsigned int made = 0;

	while (count--) {
		struct own_item *item = kzalloc(sizeof(*item), GFP_KERNEL);

		if (!item)
			continue;
		concds_work_init(&item->work, own_run, group);
		item->pool = pool;
		works[made++] = &item->work;
	}
	return made;
}

enum ending {
	BY_WAIT,
	BY_GROUP,
	BY_FLUSH,
	BY_CANCEL,
	NR_ENDINGS
};

static void end_item(struct torture_round *round, struct concds_work *work,
		     enum ending ending)
{
	struct own_item *item = to_own(work);
	bool prevented = false;

	if (ending == BY_WAIT)
		concds_wait(round->pool, work);
	else if (ending == BY_CANCEL)
		prevented = concds_cancel(round->pool, work);

	torture_expect(round,
		       item->runs + prevented == 1 ||
			       (item->again && item->runs),
		       "ending %d saw %u runs, with %u prevented", ending,
		       item->runs, prevented);
	/* The pool may yet run it, and one fault should not become an oops. */
	if (!atomic_read(&round->failures))
		kfree(item);
}

static void submit_own(struct state *state, struct torture_actor *actor)
{
	enum ending ending = torture_below(actor, NR_ENDINGS);
	struct concds_work **works = state->bursts[actor->id];
	struct torture_round *round = actor->round;
	struct concds_group group = {};
	unsigned int i, count;

	count = torture_one_in(actor, 32) ? MAX_BURST : torture_batch(actor);
	count = make_burst(works, count, round->pool,
			   ending == BY_GROUP ? &group : NULL);
	if (count && ending == BY_CANCEL)
		to_own(works[0])->again = torture_one_in(actor, 2);
	torture_expect(round,
		       concds_submit_many(round->pool, works, count) == count,
		       "a new item counted as pending");
	torture_dawdle(prandom_u32_state(&actor->random));

	if (ending == BY_GROUP)
		concds_wait_group(round->pool, &group);
	else if (ending == BY_FLUSH)
		concds_flush(round->pool);
	for (i = 0; i < count; i++)
		end_item(round, works[i], ending);
	actor->tally.checked += count;
}

static int setup(struct torture_actor *actor)
{
	struct state *state = actor->round->state;
	unsigned int i;

	for (i = 0; i < SHARED_ITEMS; i++)
		concds_work_init(&state->shared[i].work, shared_run, NULL);
	return 0;
}

static void step(struct torture_actor *actor)
{
	struct state *state = actor->round->state;

	if (actor->context == TORTURE_TASK && torture_one_in(actor, 4))
		submit_own(state, actor);
	else
		submit_shared(state, actor);
}

static void finish(struct torture_actor *actor)
{
	struct torture_round *round = actor->round;
	struct state *state = round->state;
	unsigned int i;

	concds_flush(round->pool);
	for (i = 0; i < SHARED_ITEMS; i++) {
		struct shared_item *item = &state->shared[i];

		torture_expect(round, !atomic_read(&item->owed),
			       "%d more submits than runs",
			       atomic_read(&item->owed));
		torture_expect(round, !atomic_read(&item->dirty),
			       "no run followed the last submit");
	}
}

const struct torture_scenario torture_submit = {
	.name = "submit",
	.size = sizeof(struct state),
	.needs_pool = true,
	.in_interrupts = true,
	.setup = setup,
	.step = step,
	.finish = finish,
};
