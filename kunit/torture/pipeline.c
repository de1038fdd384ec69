// SPDX-License-Identifier: GPL-2.0-only
/*
 * Every actor submits numbered items to one pipeline, whose parallel stage
 * takes a workspace. The threads also drain it, and run asynchronous loops that
 * share those workspaces.
 */
#include <linux/slab.h>

#include <concds/loop.h>
#include <concds/pipeline.h>
#include <concds/workspace.h>

#include "torture.h"

#define MAX_IN_FLIGHT 32

struct item {
	struct concds_pipeline_item base;
	unsigned int actor, number;
	/* Plain, so that only the pipeline orders it. */
	int error;
};

struct state {
	struct torture_round *round;
	struct concds_pipeline *pipeline;
	struct concds_workspaces *workspaces;
	unsigned int bound;
	atomic_t in_flight;
	struct {
		/* One more than can be in flight, so the next is free. */
		struct item items[MAX_IN_FLIGHT + 1];
		unsigned int submitted, finished;
	} by_actor[TORTURE_MAX_ACTORS];
};

static void use_workspace(struct state *state, unsigned long salt)
{
	unsigned long *workspace = concds_workspace_get(state->workspaces);

	torture_expect(state->round, !*workspace, "a workspace has two holders");
	*workspace = 1;
	torture_dawdle(salt + jiffies);
	*workspace = 0;
	concds_workspace_put(state->workspaces, workspace);
}

static int parallel(struct concds_pipeline_item *base, void *arg)
{
	struct item *item = container_of(base, struct item, base);
	struct state *state = arg;

	torture_expect(state->round,
		       atomic_inc_return_relaxed(&state->in_flight) <=
			       state->bound,
		       "more than %u items are in flight", state->bound);
	use_workspace(state, item->number);
	item->error = item->number % 7 ? 0 : -EDOM;
	return item->error;
}

static void serial(struct concds_pipeline_item *base, int error, void *arg)
{
	struct item *item = container_of(base, struct item, base);
	struct state *state = arg;
	unsigned int *finished = &state->by_actor[item->actor].finished;

	torture_expect(state->round,
		       item->number == READ_ONCE(*finished) &&
			       error == item->error,
		       "item %u came with %d, and not item %u with %d",
		       item->number, error, READ_ONCE(*finished), item->error);
	atomic_sub(error != -ECANCELED, &state->in_flight);
	WRITE_ONCE(*finished, item->number + 1);
}

static void submit(struct state *state, struct torture_actor *actor)
{
	typeof(*state->by_actor) *own = &state->by_actor[actor->id];
	struct item *item = &own->items[own->submitted % (MAX_IN_FLIGHT + 1)];
	int err;

	*item = (struct item){ .actor = actor->id, .number = own->submitted,
			       .error = -ECANCELED };
	if (actor->context == TORTURE_TASK && torture_one_in(actor, 2))
		err = concds_pipeline_submit_wait(state->pipeline, &item->base);
	else
		err = concds_pipeline_submit(state->pipeline, &item->base);
	own->submitted += !err;
	actor->tally.checked += !err;
	actor->tally.refusals += !!err;
}

static void check_finished(struct state *state, unsigned int id)
{
	unsigned int left = state->by_actor[id].submitted -
			    READ_ONCE(state->by_actor[id].finished);

	torture_expect(state->round, !left, "a wait left %u items", left);
}

struct own_loop {
	struct concds_async_loop async;
	struct state *state;
	atomic_long_t indices;
	unsigned int starts, calls;
};

static int body(unsigned long start, unsigned long end, void *arg)
{
	struct own_loop *loop = arg;

	use_workspace(loop->state, start);
	atomic_long_add(end - start, &loop->indices);
	return 0;
}

static void loop_done(struct concds_async_loop *async, int error)
{
	struct own_loop *loop = container_of(async, struct own_loop, async);
	long indices = atomic_long_xchg(&loop->indices, 0);

	torture_expect(loop->state->round,
		       error ? error == -ECANCELED :
			       indices == async->loop.size,
		       "a loop gave %d after %ld indices", error, indices);
	if (++loop->calls < loop->starts)
		concds_for_async(async);
}

static void run_loop(struct state *state, struct torture_actor *actor)
{
	struct own_loop *loop = kzalloc(sizeof(*loop), GFP_KERNEL);

	if (!loop)
		return;
	loop->async.loop = (struct concds_loop){
		body, loop, .size = torture_size(actor, 200),
		.max_chunk = torture_below(actor, 8), .pool = state->round->pool
	};
	loop->async.done = loop_done;
	loop->state = state;
	loop->starts = 1 + torture_below(actor, 3);
	concds_for_async(&loop->async);
	torture_dawdle(prandom_u32_state(&actor->random));
	if (torture_one_in(actor, 3))
		concds_loop_cancel(&loop->async);
	concds_loop_wait(&loop->async);
	torture_expect(state->round, loop->calls == loop->starts,
		       "a wait ended after %u of %u callbacks", loop->calls,
		       loop->starts);
	/* It may yet run, and one fault should not become an oops. */
	if (!atomic_read(&state->round->failures))
		kfree(loop);
	actor->tally.checked++;
}

static void step(struct torture_actor *actor)
{
	struct state *state = actor->round->state;
	unsigned int choice = torture_below(actor, 64);

	if (choice == 0) {
		concds_pipeline_cancel(state->pipeline);
	} else if (choice < 4 && actor->context == TORTURE_TASK) {
		concds_pipeline_drain(state->pipeline);
		check_finished(state, actor->id);
	} else if (choice < 8 && actor->context == TORTURE_TASK) {
		run_loop(state, actor);
	} else {
		submit(state, actor);
	}
}

static int setup(struct torture_actor *actor)
{
	struct concds_workspace_attr workspace = { sizeof(unsigned long) };
	struct state *state = actor->round->state;
	struct concds_pipeline_attr attr = {
		parallel, serial, state, torture_size(actor, MAX_IN_FLIGHT),
		torture_one_in(actor, 3), actor->round->pool
	};

	state->round = actor->round;
	state->bound = attr.max_in_flight;
	state->workspaces = concds_workspaces_create(&workspace);
	state->pipeline = concds_pipeline_create(&attr);
	return PTR_ERR_OR_ZERO(state->workspaces) ?:
	       PTR_ERR_OR_ZERO(state->pipeline);
}

static void finish(struct torture_actor *actor)
{
	struct state *state = actor->round->state;
	unsigned int id;

	concds_pipeline_destroy(state->pipeline);
	concds_workspaces_destroy(state->workspaces);
	for (id = 0; id < TORTURE_MAX_ACTORS; id++)
		check_finished(state, id);
}

const struct torture_scenario torture_pipeline = {
	.name = "pipeline",
	.size = sizeof(struct state),
	.needs_pool = true,
	.in_interrupts = true,
	.setup = setup,
	.step = step,
	.finish = finish,
};
