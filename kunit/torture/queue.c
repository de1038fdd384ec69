// SPDX-License-Identifier: GPL-2.0-only
/*
 * Every actor, in every context, both enqueues and dequeues.
 *
 * In half of the rounds a producer adds a token for each item once it is in,
 * and a consumer takes tokens before it asks for as many items. The queue then
 * holds an item throughout each dequeue, so an empty result is false. In the
 * other rounds dequeues race with enqueues for an empty queue.
 */
#include <linux/err.h>

#include "ledger.h"
#include "queue/kind.h"

struct state {
	struct ledger ledger;
	struct concds_queue *queue;
	size_t capacity;
	bool use_tokens;
	atomic_t tokens ____cacheline_aligned;
};

/* A strict kind, or NULL for the default. */
static const char *partial_kind(struct torture_actor *actor)
{
	const char *name = concds_queue_kind(torture_below(actor, 16));

	return name && concds_queue_find(name)->drained ? name : NULL;
}

static void attr_at_random(struct concds_queue_attr *attr,
			   struct torture_actor *actor)
{
	if (torture_one_in(actor, 3))
		attr->capacity = torture_size(actor, 200);
	attr->partials = torture_below(actor, 9);
	attr->partial_kind = partial_kind(actor);
	attr->choices = torture_below(actor, 4);
	attr->heuristic = torture_below(actor, 2);
	attr->stickiness = torture_size(actor, 32);
}

static int setup(struct torture_actor *actor)
{
	struct torture_round *round = actor->round;
	struct concds_queue_config config = { .budget = round->budget };
	unsigned int promises = LEDGER_EXACTLY_ONCE;
	struct state *state = round->state;
	struct concds_queue *queue;

	/* Only the strict kinds have this method. */
	if (concds_queue_find(round->kind)->drained)
		promises |= LEDGER_IN_ORDER;
	if (ledger_open(&state->ledger, round, round->nr_actors, promises))
		return -ENOMEM;
	config.granule = torture_granule(actor);
	attr_at_random(&config.attr, actor);
	queue = concds_queue_build(concds_queue_find(round->kind), &config);
	if (IS_ERR(queue))
		return PTR_ERR(queue);
	state->queue = queue;
	state->capacity = config.attr.capacity ?: SIZE_MAX;
	state->use_tokens = torture_one_in(actor, 2);
	return 0;
}

static void enqueue(struct state *state, struct torture_actor *actor)
{
	u64 items[TORTURE_MAX_BATCH];
	unsigned int count = ledger_draft(&state->ledger, actor, items);
	int result;

	result = concds_enqueue(state->queue, items, count, torture_gfp(actor));
	count = ledger_issue(&state->ledger, actor, count, result);
	if (!state->use_tokens)
		return;
	/* Pairs with the acquire in take_tokens(). */
	count = atomic_add_return_release(count, &state->tokens);
	torture_expect(actor->round, count <= state->capacity,
		       "%u items exceed the capacity", count);
}

/* Return how many good items came out. */
static unsigned int dequeue(struct state *state, struct torture_actor *actor,
			    unsigned int max)
{
	u64 items[TORTURE_MAX_BATCH];
	int count = concds_dequeue(state->queue, items, max);

	if (!ledger_receive(&state->ledger, actor, items, max, count))
		return 0;
	return count;
}

static unsigned int take_tokens(struct state *state, int max)
{
	int left = atomic_read(&state->tokens);

	while (left && !atomic_try_cmpxchg_acquire(&state->tokens, &left,
						   left - min(left, max)))
		;
	return min(left, max);
}

static void dequeue_owed(struct state *state, struct torture_actor *actor)
{
	unsigned int owed = take_tokens(state, torture_batch(actor));
	unsigned int count;

	while (owed && (count = dequeue(state, actor, owed)))
		owed -= count;
	torture_expect(actor->round, !owed,
		       "actor %u found none of %u items", actor->id, owed);
}

static void step(struct torture_actor *actor)
{
	struct state *state = actor->round->state;

	if (torture_should_add(actor))
		enqueue(state, actor);
	else if (state->use_tokens)
		dequeue_owed(state, actor);
	else
		dequeue(state, actor, torture_batch(actor));
}

static void finish(struct torture_actor *actor)
{
	struct state *state = actor->round->state;

	while (state->queue && dequeue(state, actor, TORTURE_MAX_BATCH))
		cond_resched();
	concds_queue_destroy(state->queue);
	ledger_close(&state->ledger, actor->round);
}

const struct torture_scenario torture_queue = {
	.name = "queue",
	.kind = concds_queue_kind,
	.size = sizeof(struct state),
	.in_interrupts = true,
	.setup = setup,
	.step = step,
	.finish = finish,
};
