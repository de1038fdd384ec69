// SPDX-License-Identifier: GPL-2.0-only
/*
 * Every actor queues, delays and cancels a few shared items of one workqueue.
 * The threads also queue items of their own, and free them as soon as a flush
 * or a cancel allows it.
 */
#include <linux/delay.h>
#include <linux/slab.h>

#include <concds/workqueue.h>

#include "torture.h"

#define SHARED_ITEMS 8

static const struct {
	const char *name;
	unsigned int flags;
} kinds[] = {
	{ "per-cpu" },
	{ "unbound", CONCDS_WQ_UNBOUND },
	{ "ordered", CONCDS_WQ_UNBOUND | __CONCDS_WQ_ORDERED },
	{ "reclaim", CONCDS_WQ_MEM_RECLAIM | CONCDS_WQ_HIGHPRI },
	{ "intensive", CONCDS_WQ_CPU_INTENSIVE },
	{ "bh", CONCDS_WQ_BH },
};

struct item {
	struct concds_delayed_work dwork;
	struct torture_round *round;
	/* Times that it became pending, less runs and cancels that took it. */
	atomic_t owed;
	/* Plain, so that only the workqueue orders it. */
	unsigned int runs;
	atomic_t inside;
	bool again;
};

struct state {
	struct concds_workqueue_struct *wq;
	unsigned int flags;
	int max_active;
	atomic_t active;
	struct item shared[SHARED_ITEMS];
};

static void item_run(struct concds_work_struct *work)
{
	struct item *item = container_of(work, typeof(*item), dwork.work);
	struct state *state = item->round->state;
	int active = atomic_inc_return_relaxed(&state->active);

	torture_expect(item->round,
		       atomic_inc_return_relaxed(&item->inside) == 1,
		       "an item ran twice at once");
	torture_expect(item->round,
		       !(state->flags & CONCDS_WQ_UNBOUND) ||
			       active <= state->max_active,
		       "%d items ran, with a max_active of %d", active,
		       state->max_active);
	atomic_dec(&item->owed);
	if (item->again && concds_queue_work(state->wq, work))
		atomic_inc(&item->owed);
	item->runs++;
	if (state->flags & CONCDS_WQ_BH)
		ndelay(item->runs % 512);
	else if (item->runs % 64 == 0)
		schedule_timeout_idle(1);
	else
		torture_dawdle((unsigned long)item + jiffies);
	atomic_dec(&item->inside);
	atomic_dec(&state->active);
}

static void item_init(struct item *item, struct torture_round *round)
{
	struct state *state = round->state;

	item->round = round;
	/* Each place is a lock class, and a softirq's must have its own. */
	if (state->flags & CONCDS_WQ_BH)
		CONCDS_INIT_DELAYED_WORK(&item->dwork, item_run);
	else
		CONCDS_INIT_DELAYED_WORK(&item->dwork, item_run);
}

/* A CPU that is offline is allowed too. */
static int any_cpu(struct torture_actor *actor)
{
	unsigned int cpu = torture_below(actor, 2 * nr_cpu_ids);

	return cpu < nr_cpu_ids && cpu_possible(cpu) ? cpu : WORK_CPU_UNBOUND;
}

static void use_shared(struct state *state, struct torture_actor *actor)
{
	struct item *item = &state->shared[torture_below(actor, SHARED_ITEMS)];
	unsigned long delay = torture_one_in(actor, 8);
	struct concds_delayed_work *dwork = &item->dwork;
	int change = 0, cpu = any_cpu(actor);

	switch (torture_below(actor, 8)) {
	case 0:
		change = -concds_cancel_delayed_work(dwork);
		break;
	case 1:
		change = !concds_mod_delayed_work_on(cpu, state->wq, dwork,
						     delay);
		break;
	case 2:
		if (actor->context == TORTURE_TASK)
			concds_flush_delayed_work(dwork);
		break;
	default:
		change = concds_queue_delayed_work_on(cpu, state->wq, dwork,
						      delay);
	}
	atomic_add(change, &item->owed);
	actor->tally.checked++;
}

enum ending { BY_ITEM_FLUSH, BY_QUEUE_FLUSH, BY_CANCEL, NR_ENDINGS };

static void use_own(struct state *state, struct torture_actor *actor)
{
	enum ending ending = torture_below(actor, NR_ENDINGS);
	struct item *item = kzalloc(sizeof(*item), GFP_KERNEL);
	struct torture_round *round = actor->round;
	unsigned int times = 1 + torture_below(actor, 3);

	if (!item)
		return;
	item_init(item, round);
	item->again = ending == BY_CANCEL && torture_one_in(actor, 2);
	while (times--) {
		if (concds_queue_delayed_work_on(any_cpu(actor), state->wq,
						 &item->dwork,
						 ending != BY_QUEUE_FLUSH &&
						 torture_one_in(actor, 8)))
			atomic_inc(&item->owed);
		torture_dawdle(prandom_u32_state(&actor->random));
	}

	if (ending == BY_ITEM_FLUSH)
		concds_flush_delayed_work(&item->dwork);
	else if (ending == BY_QUEUE_FLUSH)
		concds_flush_workqueue(state->wq);
	else if (concds_cancel_delayed_work_sync(&item->dwork))
		atomic_dec(&item->owed);
	torture_expect(round,
		       !atomic_read(&item->owed) && !atomic_read(&item->inside),
		       "ending %d left %d runs owed, after %u", ending,
		       atomic_read(&item->owed), item->runs);
	/* It may yet run, and one fault should not become an oops. */
	if (!atomic_read(&round->failures))
		kfree(item);
	actor->tally.checked++;
}

static const char *kind(unsigned int index)
{
	return index < ARRAY_SIZE(kinds) ? kinds[index].name : NULL;
}

static int setup(struct torture_actor *actor)
{
	struct state *state = actor->round->state;
	unsigned int i;

	for (i = 0; kinds[i].name != actor->round->kind; i++)
		;
	state->flags = kinds[i].flags;
	if (state->flags & __CONCDS_WQ_ORDERED)
		state->max_active = 1;
	else if (!(state->flags & CONCDS_WQ_BH))
		state->max_active = torture_size(actor, 32);
	for (i = 0; i < SHARED_ITEMS; i++)
		item_init(&state->shared[i], actor->round);
	state->wq = concds_alloc_workqueue("torture", state->flags,
					   state->max_active);
	return state->wq ? 0 : -ENOMEM;
}

static void step(struct torture_actor *actor)
{
	struct state *state = actor->round->state;

	if (actor->context == TORTURE_TASK && torture_one_in(actor, 4))
		use_own(state, actor);
	else
		use_shared(state, actor);
}

static void finish(struct torture_actor *actor)
{
	struct state *state = actor->round->state;
	struct item *item;

	if (!state->wq)
		return;
	for (item = state->shared; item < state->shared + SHARED_ITEMS; item++)
		concds_flush_delayed_work(&item->dwork);
	concds_destroy_workqueue(state->wq);
	for (item = state->shared; item < state->shared + SHARED_ITEMS; item++)
		torture_expect(actor->round, !atomic_read(&item->owed),
			       "an item is owed %d runs",
			       atomic_read(&item->owed));
}

const struct torture_scenario torture_workqueue = {
	.name = "workqueue",
	.kind = kind,
	.size = sizeof(struct state),
	.in_interrupts = true,
	.setup = setup,
	.step = step,
	.finish = finish,
};
