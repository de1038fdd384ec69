// SPDX-License-Identifier: GPL-2.0-only
/* The dynamic graph, beside a matrix of edges that is searched every time. */
#include <linux/prandom.h>
#include <linux/sizes.h>

#include "../fixture.h"
#include "set/connectivity.h"

#define VERTICES BITS_PER_LONG

struct pair {
	struct concds_connectivity *graph;
	struct rnd_state random;
	unsigned long neighbours[VERTICES];
	unsigned int edges;
	unsigned int refusals;
	unsigned int top_level;
};

static void graph_destroy(void *graph)
{
	concds_connectivity_destroy(graph);
}

static struct pair *pair_create(struct kunit *test, u64 seed, size_t max_bytes)
{
	struct pair *pair = kunit_kzalloc(test, sizeof(*pair), GFP_KERNEL);
	struct concds_connectivity_attr attr = { VERTICES, max_bytes };

	KUNIT_ASSERT_NOT_NULL(test, pair);
	pair->graph = concds_connectivity_create(&attr);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, pair->graph);
	kunit_add_action(test, graph_destroy, pair->graph);
	prandom_seed_state(&pair->random, seed);
	pair->graph->forests->random = seed;
	return pair;
}

static u32 below(struct pair *pair, u32 limit)
{
	return prandom_u32_state(&pair->random) % limit;
}

static unsigned long reach(const struct pair *pair, u32 from)
{
	unsigned long seen = BIT(from), done = 0;

	while (seen != done) {
		from = __ffs(seen & ~done);
		done |= BIT(from);
		seen |= pair->neighbours[from];
	}
	return seen;
}

static void check_from(struct kunit *test, struct pair *pair, u32 u)
{
	unsigned long joined = 0;
	u32 v;

	for (v = 0; v < VERTICES; v++)
		if (concds_connectivity_query(pair->graph, u, v))
			joined |= BIT(v);
	KUNIT_ASSERT_EQ(test, joined, reach(pair, u));
}

/* The bound that the running time rests on. A tour of k vertices is 3k - 2. */
static void check_levels(struct kunit *test, struct pair *pair, u32 u)
{
	struct forest_vertex *vertex = &pair->graph->forests->vertices[u];
	unsigned int level;

	for (level = 1; (vertex = vertex->above); level++) {
		u32 size = (tour_root(&vertex->node)->size + 2) / 3;

		KUNIT_ASSERT_GE(test, size, 2);
		KUNIT_ASSERT_LE(test, size, VERTICES >> level);
		pair->top_level = max(pair->top_level, level);
	}
}

static void update(struct kunit *test, struct pair *pair, bool add, u32 u,
		   u32 v)
{
	bool changes = add != test_bit(v, &pair->neighbours[u]);
	int result = add ? concds_connectivity_insert(pair->graph, u, v) :
			   concds_connectivity_remove(pair->graph, u, v);

	if (add && changes && result == -ENOMEM) {
		pair->refusals++;
		return;
	}
	KUNIT_ASSERT_EQ(test, result, changes);
	if (!changes)
		return;
	pair->neighbours[u] ^= BIT(v);
	pair->neighbours[v] ^= BIT(u);
	pair->edges += add ? 1 : -1;
}

/* Most edges are short, which makes clusters with few edges between them. */
static void play(struct kunit *test, struct pair *pair, unsigned int edges,
		 unsigned int steps)
{
	while (steps--) {
		u32 u = below(pair, VERTICES);
		u32 v = u ^ (1 + below(pair, (2 << below(pair, 6)) - 1));
		bool add = below(pair, 8) < (pair->edges < edges ? 6 : 2);
		unsigned long *near = &pair->neighbours[u];

		if (!add && *near && below(pair, 16))
			v = find_next_bit_wrap(near, VERTICES, v);
		update(test, pair, add, u, v);
		check_levels(test, pair, u);
		KUNIT_ASSERT_EQ(test, reach(pair, u) >> v & 1,
				concds_connectivity_query(pair->graph, u, v));
		if (!(steps % 8))
			check_from(test, pair, u);
	}
}

static void delete_all(struct kunit *test, struct pair *pair)
{
	u32 u;

	for (u = 0; u < VERTICES; u++) {
		while (pair->neighbours[u])
			update(test, pair, false, u,
			       __ffs(pair->neighbours[u]));
		check_from(test, pair, VERTICES - 1);
	}
	KUNIT_EXPECT_EQ(test, concds_budget_used(pair->graph->budget),
			kmalloc_size_roundup(pair->graph->forests->block.size));
}

static void updates_match_the_model(struct kunit *test)
{
	static const u32 samples[] = { 0, 1, 3, 32 };
	unsigned int i, top_level = 0;

	for (i = 0; i < ARRAY_SIZE(samples); i++) {
		struct pair *pair = pair_create(test, i + 1, 0);

		pair->graph->forests->samples = samples[i];
		play(test, pair, 150, 600);
		play(test, pair, 60, 600);
		delete_all(test, pair);
		KUNIT_EXPECT_EQ(test, pair->refusals, 0);
		top_level = max(top_level, pair->top_level);
	}
	KUNIT_EXPECT_GE(test, top_level, 3);
}

/* Inserts are refused, and deletes cannot finish raising their trees. */
static void lack_of_memory_changes_no_answer(struct kunit *test)
{
	unsigned int seed;

	for (seed = 3; seed <= 6; seed++) {
		struct pair *pair = pair_create(test, seed, 5000 * seed);

		pair->graph->forests->samples = 0;
		play(test, pair, 200, 600);
		delete_all(test, pair);
		KUNIT_EXPECT_GT(test, pair->refusals, 0);
	}
}

/* Join a new edge to each half in turn. Return whether there was room. */
static bool grow_halves(struct concds_connectivity *graph, u32 half, u32 n)
{
	u32 u = n % half, v = (u + 1 + n / half) % half;

	return concds_connectivity_insert(graph, u, v) >= 0 &&
	       concds_connectivity_insert(graph, half + u, half + v) >= 0;
}

/*
 * A non-tree edge that is looked at in vain must rise, or each delete looks
 * again.
 */
static void deletes_raise_at_the_limit(struct kunit *test)
{
	struct concds_connectivity_attr attr = { 512, SZ_1M };
	struct concds_connectivity *graph = concds_connectivity_create(&attr);
	u32 half = attr.vertices / 2, n = 0, with_nontree[2] = {};

	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, graph);
	kunit_add_action(test, graph_destroy, graph);
	KUNIT_ASSERT_EQ(test, concds_connectivity_insert(graph, 0, half), 1);
	while (grow_halves(graph, half, n))
		KUNIT_ASSERT_LT(test, ++n, half * half / 2);
	KUNIT_ASSERT_GT(test, n, 4 * half);

	KUNIT_EXPECT_EQ(test, concds_connectivity_remove(graph, 0, half), 1);
	for (n = 0; n < attr.vertices; n++)
		with_nontree[n / half] +=
			!hlist_empty(&graph->forests->vertices[n].nontree);
	KUNIT_EXPECT_EQ(test, min(with_nontree[0], with_nontree[1]), 0);
	KUNIT_EXPECT_EQ(test, concds_connectivity_insert(graph, 0, half), 1);
	KUNIT_EXPECT_LE(test, concds_budget_used(graph->budget), SZ_1M);
}

static void check_create(struct kunit *test, u32 vertices, size_t max_bytes,
			 int error)
{
	struct concds_connectivity_attr attr = { vertices, max_bytes };
	struct concds_connectivity *graph = concds_connectivity_create(&attr);

	KUNIT_EXPECT_EQ(test, PTR_ERR_OR_ZERO(graph), error);
	if (!IS_ERR(graph))
		concds_connectivity_destroy(graph);
}

static void bad_sizes_are_refused(struct kunit *test)
{
	check_create(test, 0, 0, -EINVAL);
	check_create(test, CONCDS_CONNECTIVITY_MAX_VERTICES + 1, 0, -E2BIG);
	check_create(test, 100, 64 * 100 - 1, -ENOMEM);
	check_create(test, 100, 2 * 64 * 100, 0);
	check_create(test, 1, SIZE_MAX, 0);
}

static void bad_vertices_are_refused(struct kunit *test)
{
	struct concds_connectivity *graph = pair_create(test, 1, 0)->graph;

	KUNIT_EXPECT_EQ(test, concds_connectivity_insert(graph, 3, 3), -EINVAL);
	KUNIT_EXPECT_EQ(test, concds_connectivity_remove(graph, 3, 3), -EINVAL);
	KUNIT_EXPECT_EQ(test, concds_connectivity_query(graph, 3, 3), 1);
	KUNIT_EXPECT_EQ(test, concds_connectivity_insert(graph, 0, VERTICES),
			-EINVAL);
	KUNIT_EXPECT_EQ(test, concds_connectivity_remove(graph, VERTICES, 0),
			-EINVAL);
	KUNIT_EXPECT_EQ(test, concds_connectivity_query(graph, U32_MAX, 0),
			-EINVAL);
}

static void full_graph_says_so(struct kunit *test)
{
	struct concds_connectivity *graph = pair_create(test, 1, 0)->graph;

	graph->forests->nr_edges = CONCDS_CONNECTIVITY_MAX_EDGES - 1;
	KUNIT_EXPECT_EQ(test, concds_connectivity_insert(graph, 0, 1), 1);
	KUNIT_EXPECT_EQ(test, concds_connectivity_insert(graph, 1, 0), 0);
	KUNIT_EXPECT_EQ(test, concds_connectivity_insert(graph, 1, 2), -ENOSPC);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(updates_match_the_model),
	KUNIT_CASE(lack_of_memory_changes_no_answer),
	KUNIT_CASE(deletes_raise_at_the_limit),
	KUNIT_CASE(bad_sizes_are_refused),
	KUNIT_CASE(bad_vertices_are_refused),
	KUNIT_CASE(full_graph_says_so),
	{}
};

static struct kunit_suite suite = { .name = "concds-connectivity",
				    .test_cases = cases };
kunit_test_suite(suite);
