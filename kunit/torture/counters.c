// SPDX-License-Identifier: GPL-2.0-only
/*
 * Every actor raises one counter, under the CLH lock or by the universal
 * construction. Each value must be seen once, and by each actor in order.
 */
#include <linux/irqflags.h>

#include "sync/clh.h"
#include "sync/universal.h"
#include "torture.h"

#define MAX_CALLS 20000

struct state {
	struct clh_lock lock;
	struct clh_node nodes[TORTURE_MAX_ACTORS + 1];
	struct clh_handle handles[TORTURE_MAX_ACTORS];
	u64 counter;

	struct universal all;
	struct universal_process processes[TORTURE_MAX_ACTORS];
	u64 objects[TORTURE_MAX_ACTORS];
	u64 log[MAX_CALLS];

	u64 least_next[TORTURE_MAX_ACTORS];
	DECLARE_BITMAP(seen, MAX_CALLS);
};

static int setup(struct torture_actor *actor)
{
	struct state *state = actor->round->state;
	unsigned int i;

	clh_init(&state->lock, &state->nodes[TORTURE_MAX_ACTORS]);
	state->all = (struct universal){
		universal_add, universal_locked_move, state->processes,
		TORTURE_MAX_ACTORS, state->log, MAX_CALLS
	};
	universal_init(&state->all);
	for (i = 0; i < TORTURE_MAX_ACTORS; i++) {
		clh_handle_init(&state->handles[i], &state->nodes[i]);
		state->processes[i].object = &state->objects[i];
	}
	return 0;
}

static void note(struct state *state, struct torture_actor *actor, u64 value)
{
	torture_expect(actor->round,
		       value >= state->least_next[actor->id] &&
		       value < MAX_CALLS &&
		       !test_and_set_bit(value, state->seen),
		       "actor %u found the counter at %llu", actor->id, value);
	state->least_next[actor->id] = value + 1;
	actor->tally.checked++;
}

static void clh_step(struct torture_actor *actor)
{
	struct state *state = actor->round->state;
	struct clh_handle *handle = &state->handles[actor->id];
	unsigned long flags;
	u64 value;

	local_irq_save(flags);
	clh_lock(&state->lock, handle);
	value = universal_add(&state->counter, 1);
	clh_unlock(handle);
	local_irq_restore(flags);
	if (value < MAX_CALLS)
		note(state, actor, value);
}

static void universal_step(struct torture_actor *actor)
{
	struct state *state = actor->round->state;
	u64 value;

	if (universal_call(&state->all, &state->processes[actor->id], 1,
			   &value))
		actor->tally.refusals++;
	else
		note(state, actor, value);
}

static void finish(struct torture_actor *actor)
{
	struct state *state = actor->round->state;
	unsigned long gap = find_first_zero_bit(state->seen, MAX_CALLS);

	torture_expect(actor->round,
		       gap == bitmap_weight(state->seen, MAX_CALLS),
		       "no one found the counter at %lu", gap);
}

#define SCENARIO(title, fn)			\
	{					\
		.name = title,			\
		.size = sizeof(struct state),	\
		.in_interrupts = true,		\
		.setup = setup,			\
		.step = fn,			\
		.finish = finish,		\
	}

const struct torture_scenario torture_clh = SCENARIO("clh", clh_step);
const struct torture_scenario torture_universal =
	SCENARIO("universal", universal_step);
