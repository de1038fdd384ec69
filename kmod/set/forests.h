/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Fully dynamic connectivity, for one writer or many readers: Holm, de
 * Lichtenberg and Thorup, "Poly-logarithmic deterministic fully-dynamic
 * algorithms for connectivity, minimum spanning tree, 2-edge, and
 * biconnectivity".
 *
 * Each edge has a level, which starts at 0 and only rises. Forest i spans the
 * edges of level i and above, and contains forest i + 1; an edge that is in no
 * forest is a non-tree edge. When a forest's edge is deleted, the non-tree
 * edges of the smaller half are searched for a replacement, from its level
 * down. A non-tree edge that will not do goes up a level, which pays for the
 * look at it. A tree of forest i has at most n / 2^i vertices, so there are at
 * most log2(n) + 1 levels.
 */
#ifndef _CONCDS_FORESTS_H
#define _CONCDS_FORESTS_H

#include <linux/list.h>

#include "lib/budget.h"
#include "set/tour.h"

/**
 * struct forest_vertex - a vertex in one forest
 * @node: in its tree's tour
 * @above: the same in the next forest, unless it would be alone there
 * @nontree: the ends of its non-tree edges of this level
 * @edges: in forest 0, all its edges to higher vertices, as a digital search
 *         tree. That is at most 25 deep whatever the user's numbers are.
 */
struct forest_vertex {
	struct tour_node node;
	struct forest_vertex *above;
	struct hlist_head nontree;
	struct forest_edge *edges;
};

/**
 * struct forests - a graph
 * @block: of the whole
 * @nr_vertices: how many @vertices
 * @nr_edges: how many edges
 * @nr_tree_edges: how many of them are in forest 0
 * @upper_levels: the most forests above that one that deletes can have made
 * @room: the bytes that max_bytes leaves for edges and upper forests
 * @samples: how many non-tree edges a search tries before it raises any. Tests
 *           make it tiny.
 * @random: the source of priorities
 * @vertices: in forest 0
 */
struct forests {
	struct concds_block block;
	u32 nr_vertices;
	u32 nr_edges;
	u32 nr_tree_edges;
	u32 upper_levels;
	size_t room;
	u32 samples;
	u64 random;
	struct forest_vertex vertices[];
};

struct forests *forests_create(struct concds_budget *budget, u32 nr_vertices);
void forests_destroy(struct forests *graph);

/* These return as in <concds/connectivity.h>, but do not check the vertices. */
int forests_insert(struct forests *graph, u32 u, u32 v);
bool forests_delete(struct forests *graph, u32 u, u32 v);
bool forests_query(struct forests *graph, u32 u, u32 v);

#endif /* _CONCDS_FORESTS_H */
