// SPDX-License-Identifier: GPL-2.0-only
/* The combiner, and the graph that stands on it. Only threads may call them. */
#include <linux/err.h>

#include "set/connectivity.h"
#include "sync/combining.h"
#include "torture.h"

struct counter {
	struct concds_combiner *combiner;
	/* Odd during an update. */
	long value;
	/* What each thread last saw, and how many updates it has made. */
	long seen[TORTURE_MAX_THREADS];
	long updates[TORTURE_MAX_THREADS];
};

static int counter_setup(struct torture_actor *actor)
{
	struct concds_combiner *combiner = concds_combiner_create();
	struct counter *counter = actor->round->state;

	if (IS_ERR(combiner))
		return PTR_ERR(combiner);
	combiner->batcher.quota = torture_size(actor, BATCH_MAX);
	counter->combiner = combiner;
	return 0;
}

static long counter_raise(void *arg)
{
	struct torture_actor *actor = arg;
	struct counter *counter = actor->round->state;
	long value = READ_ONCE(counter->value);

	WRITE_ONCE(counter->value, value + 1);
	torture_dawdle(prandom_u32_state(&actor->random));
	WRITE_ONCE(counter->value, value + 2);
	return value + 2;
}

/* An update that overlaps this makes its result odd. */
static long counter_read(void *arg)
{
	struct torture_actor *actor = arg;
	struct counter *counter = actor->round->state;
	long value = READ_ONCE(counter->value);

	torture_dawdle(prandom_u32_state(&actor->random));
	return value | (value != READ_ONCE(counter->value));
}

static void counter_step(struct torture_actor *actor)
{
	struct counter *counter = actor->round->state;
	bool raise = torture_should_add(actor) && torture_one_in(actor, 2);
	long least = counter->seen[actor->id] + 2 * raise, value;

	if (raise)
		value = concds_combine(counter->combiner, counter_raise, actor);
	else
		value = concds_combine_read(counter->combiner, counter_read,
					    actor);
	torture_expect(actor->round, value >= least && !(value & 1),
		       "actor %u got %ld, with %ld due", actor->id, value,
		       least);
	counter->seen[actor->id] = value;
	counter->updates[actor->id] += raise;
	actor->tally.checked++;
}

static void counter_finish(struct torture_actor *actor)
{
	struct counter *counter = actor->round->state;
	unsigned int i;

	for (i = 0; i < TORTURE_MAX_THREADS; i++)
		counter->value -= 2 * counter->updates[i];
	torture_expect(actor->round, !counter->value, "the count is off by %ld",
		       counter->value / 2);
	concds_combiner_destroy(counter->combiner);
}

static const char *counter_kind(unsigned int index)
{
	return index ? NULL : "counter";
}

const struct torture_scenario torture_combining = {
	.name = "combining",
	.kind = counter_kind,
	.size = sizeof(struct counter),
	.setup = counter_setup,
	.step = counter_step,
	.finish = counter_finish,
};

/*
 * Each thread has an island of vertices to itself, so it knows every answer.
 * One edge from each island to a hub puts them all into the same tours.
 */
#define ISLAND	16
#define HUB	(TORTURE_MAX_THREADS * ISLAND)

struct islands {
	struct concds_connectivity *graph;
	unsigned long neighbours[TORTURE_MAX_THREADS][ISLAND];
};

static int islands_setup(struct torture_actor *actor)
{
	struct concds_connectivity_attr attr = { .vertices = HUB + 1 };
	struct islands *islands = actor->round->state;
	struct concds_connectivity *graph;
	unsigned int i;

	if (torture_one_in(actor, 2))
		attr.max_bytes = 64 * HUB + 5000 * actor->round->nr_threads;
	graph = concds_connectivity_create(&attr);
	if (IS_ERR(graph))
		return PTR_ERR(graph);
	islands->graph = graph;
	graph->forests->samples = torture_below(actor, 3);
	for (i = 0; i < actor->round->nr_threads; i++)
		if (concds_connectivity_insert(graph, HUB, i * ISLAND) < 0)
			return -ENOMEM;
	return 0;
}

static bool is_joined(const unsigned long *neighbours, u32 u, u32 v)
{
	unsigned long seen = BIT(u), done = 0;

	while (seen != done) {
		u = __ffs(seen & ~done);
		done |= BIT(u);
		seen |= neighbours[u];
	}
	return seen & BIT(v);
}

static void islands_step(struct torture_actor *actor)
{
	struct islands *islands = actor->round->state;
	unsigned long *neighbours = islands->neighbours[actor->id];
	u32 base = actor->id * ISLAND, u = torture_below(actor, ISLAND);
	u32 v = u ^ BIT(torture_below(actor, ilog2(ISLAND)));
	bool add = torture_should_add(actor);
	int due = add != test_bit(v, &neighbours[u]), got;

	if (add)
		got = concds_connectivity_insert(islands->graph, base + u,
						 base + v);
	else
		got = concds_connectivity_remove(islands->graph, base + u,
						 base + v);
	if (add && due && got == -ENOMEM) {
		actor->tally.refusals++;
		return;
	}
	torture_expect(actor->round, got == due, "an update gave %d", got);
	neighbours[u] ^= (unsigned long)due << v;
	neighbours[v] ^= (unsigned long)due << u;

	v = torture_below(actor, ISLAND);
	got = concds_connectivity_query(islands->graph, base + u, base + v);
	torture_expect(actor->round, got == is_joined(neighbours, u, v),
		       "a query gave %d", got);
	actor->tally.checked++;
}

static void islands_finish(struct torture_actor *actor)
{
	struct islands *islands = actor->round->state;

	concds_connectivity_destroy(islands->graph);
}

static const char *islands_kind(unsigned int index)
{
	return index ? NULL : "connectivity";
}

const struct torture_scenario torture_connectivity = {
	.name = "combining",
	.kind = islands_kind,
	.size = sizeof(struct islands),
	.setup = islands_setup,
	.step = islands_step,
	.finish = islands_finish,
};
