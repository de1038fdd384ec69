// SPDX-License-Identifier: GPL-2.0-only
/* The structures that batched_trial.c races, and what each must have done. */
#include "batched.h"
#include "pqueue.h"
#include "runner.h"
#include "set/avl_set.h"
#include "set/connectivity.h"
#include "set/pqueue.h"
#include "sync/combining.h"

/* As many events as history_linearizable() gets through quickly. */
#define SEARCHABLE 12

static void expect_good(const struct history *history, const char *fault)
{
	if (!fault)
		return;
	history_print(history);
	runner_fail("%s", fault);
}

static void expect_linearizable(const struct history *history,
				const struct object *object)
{
	if (!history_linearizable(history, object))
		expect_good(history, "the history is not linearizable");
}

/* A counter. A put raises it and a take reads it; both give its value. */
static struct concds_combiner *combiner;
static long counter;

static long counter_raise(void *unused)
{
	cpu_relax();
	return ++counter;
}

static long counter_read(void *unused)
{
	long value = counter;

	cpu_relax();
	return value;
}

static struct batcher *counter_begin(unsigned int items)
{
	counter = 0;
	combiner = concds_combiner_create();
	expect(!IS_ERR(combiner));
	/* A read leaves the gate open. */
	if (runner_pick(2))
		batched_call(OP_TAKE, 0);
	return &combiner->batcher;
}

static void counter_draw(struct event *event)
{
	event->op = runner_pick(2) ? OP_PUT : OP_TAKE;
}

static void counter_call(struct event *event)
{
	if (event->op == OP_PUT)
		event->item = concds_combine(combiner, counter_raise, NULL);
	else
		event->item = concds_combine_read(combiner, counter_read, NULL);
}

/* The answers fix the order of the calls, but for reads of the same value. */
static u64 counter_rank(const struct event *event)
{
	return 2 * event->item + (event->op == OP_TAKE);
}

static void counter_end(const struct history *history)
{
	const struct event *a, *b, *end = history->events + history->count;
	long raises = 0;

	for (a = history->events; a < end; a++) {
		expect(a->item <= counter && counter_rank(a));
		raises += a->op == OP_PUT;
		for (b = history->events; b < end; b++)
			if (counter_rank(a) == counter_rank(b))
				expect(a == b || a->op == OP_TAKE);
			else if (precedes(a, b))
				expect(counter_rank(a) < counter_rank(b));
	}
	expect(raises == counter);
	concds_combiner_destroy(combiner);
}

/* The priority queue. Keys are distinct, and values are their complements. */
static struct concds_pqueue *queue;
static unsigned int next_key, key_stride, put_odds;

static u64 new_key(void)
{
	next_key = (next_key + key_stride) % HISTORY_ITEMS;
	return next_key;
}

static struct batcher *pqueue_begin(unsigned int items)
{
	static const unsigned int strides[] = { 1, -1U, 391, 633 };

	queue = concds_pqueue_create(NULL);
	expect(!IS_ERR(queue));
	key_stride = strides[runner_pick(ARRAY_SIZE(strides))];
	next_key = 0;
	put_odds = runner_pick(5);
	for (items = runner_pick(items + 1); items; items--)
		batched_call(OP_PUT, new_key());
	return &queue->batcher;
}

static void pqueue_draw(struct event *event)
{
	event->op = runner_pick(4) < put_odds ? OP_PUT : OP_TAKE;
	event->item = new_key();
}

static void pqueue_call(struct event *event)
{
	struct concds_pqueue_entry entry = { event->item, ~event->item };

	if (event->op == OP_PUT)
		expect(!concds_pqueue_insert(queue, &entry));
	else if (!concds_pqueue_extract(queue, &entry))
		event->op = OP_EMPTY;
	expect(entry.value == ~entry.key);
	event->item = entry.key;
}

static void pqueue_end(const struct history *history)
{
	while (batched_call(OP_TAKE, 0)->op != OP_EMPTY)
		;
	expect_good(history, pqueue_history_check(history));
	concds_pqueue_destroy(queue);
}

/*
 * For the tree and the graph a put inserts, a take removes and a steal asks.
 * The item is a key or an edge, with this bit set by an answer of yes.
 */
#define YES BIT(8)

/* The keys or edges at the start; the objects' states are the changes since. */
static u64 preloaded;

static bool member_apply(void *state, const struct event *event)
{
	u64 *changed = state, bit = BIT_ULL(event->item & ~YES);
	bool held = (*changed ^ preloaded) & bit, yes = event->item & YES;

	if (event->op != OP_STEAL && yes)
		*changed ^= bit;
	return yes == (event->op == OP_PUT ? !held : held);
}

static struct avl_set tree;
static unsigned int nr_keys;

static struct batcher *tree_begin(unsigned int items)
{
	struct concds_set_config config = { concds_budget_create(0, false) };

	tree = (struct avl_set){};
	expect(config.budget && !concds_avl_kind.init(&tree, &config));
	nr_keys = runner_pick(3) ? 8 : 2;
	preloaded = runner_pick(BIT(nr_keys));
	for (u64 key = 0; key < nr_keys; key++)
		if (preloaded & BIT_ULL(key))
			expect(concds_avl_kind.insert(&tree, key) == 1);
	return &tree.batcher;
}

/* Mostly calls that would change the tree as it starts. */
static void tree_draw(struct event *event)
{
	event->item = runner_pick(nr_keys);
	event->op = preloaded & BIT_ULL(event->item) ? OP_TAKE : OP_PUT;
	if (!runner_pick(4))
		event->op = runner_pick(3);
}

static void tree_call(struct event *event)
{
	u64 key = event->item;

	if (event->op == OP_PUT)
		event->item |= YES * concds_avl_kind.insert(&tree, key);
	else if (event->op == OP_TAKE)
		event->item |= YES * concds_avl_kind.remove(&tree, key);
	else
		event->item |= YES * concds_avl_kind.contains(&tree, key);
}

static void tree_end(const struct history *history)
{
	u64 held = preloaded;

	expect_linearizable(history,
			    &(struct object){ sizeof(u64), member_apply });
	for (unsigned int i = 0; i < history->count; i++)
		if (history->events[i].op != OP_STEAL &&
		    (history->events[i].item & YES))
			held ^= BIT_ULL(history->events[i].item & ~YES);
	for (u64 key = 0; key < nr_keys; key++, held >>= 1)
		expect(concds_avl_contains(tree.root, key) == (held & 1));
	concds_avl_kind.destroy(&tree);
	concds_budget_release(tree.budget);
}

/* A ring. Edge i joins vertex i to the next, and a query is about its ends. */
#define RING 3

static struct concds_connectivity *graph;

static bool ring_apply(void *state, const struct event *event)
{
	u64 missing = ~(*(u64 *)state ^ preloaded) & (BIT(RING) - 1);
	u64 edge = BIT_ULL(event->item & ~YES);

	if (event->op != OP_STEAL)
		return member_apply(state, event);
	return !!(event->item & YES) == (!(missing & edge) || missing == edge);
}

static void ring_call(struct event *event)
{
	u32 u = event->item, v = (u + 1) % RING;

	if (event->op == OP_PUT)
		event->item |= YES * concds_connectivity_insert(graph, u, v);
	else if (event->op == OP_TAKE)
		event->item |= YES * concds_connectivity_remove(graph, u, v);
	else
		event->item |= YES * concds_connectivity_query(graph, u, v);
}

static struct batcher *ring_begin(unsigned int items)
{
	struct concds_connectivity_attr attr = { .vertices = RING };

	graph = concds_connectivity_create(&attr);
	expect(!IS_ERR(graph));
	/* A schedule must repeat exactly. */
	graph->forests->random = 0;
	for (u32 u = 0; u < RING; u++)
		graph->forests->vertices[u].node.priority = u << 30;
	preloaded = BIT(RING) - 1 - runner_pick(2);
	for (u64 edge = 0; edge < RING; edge++)
		if (preloaded & BIT_ULL(edge))
			ring_call(&(struct event){ OP_PUT, edge });
	return &graph->combiner->batcher;
}

static void ring_draw(struct event *event)
{
	event->op = runner_pick(3);
	event->item = runner_pick(RING);
}

static void ring_end(const struct history *history)
{
	expect_linearizable(history,
			    &(struct object){ sizeof(u64), ring_apply });
	concds_connectivity_destroy(graph);
}

const struct batched_subject batched_subjects[] = {
	{ "counter", counter_begin, counter_draw, counter_call, counter_end },
	{ "pqueue", pqueue_begin, pqueue_draw, pqueue_call, pqueue_end,
	  pqueue_serve },
	{ "avl", tree_begin, tree_draw, tree_call, tree_end, avl_set_serve,
	  SEARCHABLE },
	{ "graph", ring_begin, ring_draw, ring_call, ring_end, NULL,
	  SEARCHABLE },
	{}
};
