// SPDX-License-Identifier: GPL-2.0-only
#include <linux/minmax.h>
#include <linux/overflow.h>
#include <linux/random.h>
#include <linux/sched.h>

#include <concds/connectivity.h>

#include "lib/alloc.h"
#include "set/forests.h"

/*
 * Most searches end within this many non-tree edges, and then allocate nothing.
 */
#define SAMPLES 32
/*
 * A tree that has that many ends of non-tree edges in it has 2^3 vertices or
 * more.
 */
#define RAISED_ORDER 3

/* On a vertex that has non-tree edges of this forest's level. */
#define MARK_NONTREE	1
/* On the first arc of an edge of this forest's level. */
#define MARK_EDGE	2

/* An edge in one forest. */
struct arcs {
	struct tour_node nodes[2];
	struct arcs *below;
	struct forest_edge *edge;
};

struct end {
	struct hlist_node link;
	u32 vertex;
	bool side;
};

/**
 * struct forest_edge - an edge
 * @child: in the search tree of its lower vertex
 * @ends: the lower vertex, and the higher; linked to them if it is a non-tree
 *        edge
 * @arcs: in the forest of its level; NULL for a non-tree edge
 * @level: its level
 */
struct forest_edge {
	struct forest_edge *child[2];
	struct end ends[2];
	struct arcs *arcs;
	unsigned int level;
};

static void *allocate(struct forests *graph, size_t size)
{
	return concds_budget_alloc(graph->block.budget,
				   kmalloc_size_roundup(size), GFP_MAY_FAIL);
}

static void release(struct forests *graph, void *object, size_t size)
{
	kfree(object);
	concds_budget_refund(graph->block.budget, kmalloc_size_roundup(size));
}

/* Knuth's generator. A user who cannot guess it cannot unbalance a treap. */
static void node_init(struct forests *graph, struct tour_node *node)
{
	graph->random = graph->random * 6364136223846793005ULL + 1;
	tour_init(node, graph->random >> 32);
}

static void vertex_init(struct forests *graph, struct forest_vertex *vertex)
{
	*vertex = (struct forest_vertex){};
	node_init(graph, &vertex->node);
}

static struct forest_vertex *vertex_at(struct forests *graph,
				       const struct end *end,
				       unsigned int level)
{
	struct forest_vertex *vertex = &graph->vertices[end->vertex];

	while (level--)
		vertex = vertex->above;
	return vertex;
}

static bool vertex_raise(struct forests *graph, struct forest_vertex *vertex)
{
	if (vertex->above)
		return true;
	vertex->above = allocate(graph, sizeof(*vertex));
	if (!vertex->above)
		return false;
	vertex_init(graph, vertex->above);
	return true;
}

static void vertex_free_above(struct forests *graph,
			      struct forest_vertex *vertex)
{
	while (vertex->above) {
		struct forest_vertex *upper = vertex->above;

		vertex->above = upper->above;
		release(graph, upper, sizeof(*upper));
	}
}

/* Take the ends of @edge out of the upper forests in which they are alone. */
static void trim_ends(struct forests *graph, const struct forest_edge *edge)
{
	unsigned int side;

	for (side = 0; side < 2; side++) {
		struct forest_vertex *vertex =
			vertex_at(graph, &edge->ends[side], 0);

		while (vertex->above && !tour_is_alone(&vertex->above->node))
			vertex = vertex->above;
		vertex_free_above(graph, vertex);
	}
}

/* Return the link where the edge is, or would be. */
static struct forest_edge **edge_seek(struct forests *graph, u32 u, u32 v)
{
	struct forest_edge **link = &graph->vertices[min(u, v)].edges;
	u32 higher = max(u, v), bits = higher;

	for (; *link && (*link)->ends[1].vertex != higher; bits >>= 1)
		link = &(*link)->child[bits & 1];
	return link;
}

/* Any node of a digital search tree may stand in for one of its ancestors. */
static struct forest_edge *edge_unlink(struct forest_edge **link)
{
	struct forest_edge *edge = *link, **last = link, *leaf;

	while ((*last)->child[0] || (*last)->child[1])
		last = &(*last)->child[!(*last)->child[0]];
	leaf = *last;
	*last = NULL;
	if (leaf != edge) {
		leaf->child[0] = edge->child[0];
		leaf->child[1] = edge->child[1];
		*link = leaf;
	}
	return edge;
}

static void nontree_add(struct forests *graph, struct forest_edge *edge)
{
	struct end *end;

	for (end = edge->ends; end < edge->ends + 2; end++) {
		struct forest_vertex *vertex =
			vertex_at(graph, end, edge->level);

		if (hlist_empty(&vertex->nontree))
			tour_set_marks(&vertex->node, MARK_NONTREE);
		hlist_add_head(&end->link, &vertex->nontree);
	}
}

static void nontree_remove(struct forests *graph, struct forest_edge *edge)
{
	struct end *end;

	for (end = edge->ends; end < edge->ends + 2; end++) {
		struct forest_vertex *vertex =
			vertex_at(graph, end, edge->level);

		hlist_del(&end->link);
		if (hlist_empty(&vertex->nontree))
			tour_set_marks(&vertex->node, 0);
	}
}

/* Put @edge into one forest. */
static void arcs_link(struct forests *graph, struct arcs *arcs,
		      struct forest_edge *edge, unsigned int level)
{
	arcs->edge = edge;
	node_init(graph, &arcs->nodes[0]);
	node_init(graph, &arcs->nodes[1]);
	if (level == edge->level)
		tour_set_marks(&arcs->nodes[0], MARK_EDGE);
	tour_link(&vertex_at(graph, &edge->ends[0], level)->node,
		  &vertex_at(graph, &edge->ends[1], level)->node, arcs->nodes);
}

/* Put @edge into the forest of @level, which is new to it. */
static bool arcs_push(struct forests *graph, struct forest_edge *edge,
		      unsigned int level)
{
	struct arcs *arcs = allocate(graph, sizeof(*arcs));

	if (!arcs)
		return false;
	if (edge->arcs)
		tour_set_marks(&edge->arcs->nodes[0], 0);
	arcs->below = edge->arcs;
	edge->arcs = arcs;
	edge->level = level;
	arcs_link(graph, arcs, edge, level);
	return true;
}

static void arcs_pop(struct forests *graph, struct forest_edge *edge)
{
	struct arcs *arcs = edge->arcs;

	edge->arcs = arcs->below;
	release(graph, arcs, sizeof(*arcs));
}

/* Copy a tree into the next forest. If memory runs out, a part does no harm. */
static bool raise_tree(struct forests *graph, struct tour_node *root,
		       unsigned int level)
{
	struct tour_node *node;

	while ((node = tour_first(root, MARK_EDGE))) {
		struct forest_edge *edge =
			container_of(node, struct arcs, nodes[0])->edge;
		struct end *ends = edge->ends;

		if (!vertex_raise(graph, vertex_at(graph, &ends[0], level)) ||
		    !vertex_raise(graph, vertex_at(graph, &ends[1], level)) ||
		    !arcs_push(graph, edge, level + 1)) {
			trim_ends(graph, edge);
			return false;
		}
		cond_resched();
	}
	return true;
}

/**
 * struct search - for a non-tree edge that leaves a tree
 * @root: the tree
 * @level: of its forest, and of the non-tree edges
 * @tries: how many more non-tree edges to look at
 * @raise: the tree is whole in the next forest, so its non-tree edges can
 *         follow
 */
struct search {
	struct tour_node *root;
	unsigned int level;
	u32 tries;
	bool raise;
};

static struct forest_edge *search_vertex(struct forests *graph,
					 struct search *search,
					 struct forest_vertex *vertex)
{
	struct hlist_node *link, *next;

	for (link = vertex->nontree.first; link && search->tries; link = next) {
		struct end *end = container_of(link, struct end, link);
		struct forest_edge *edge = container_of(end - end->side,
							typeof(*edge), ends[0]);
		struct forest_vertex *other =
			vertex_at(graph, &edge->ends[!end->side], edge->level);

		if (tour_root(&other->node) != search->root)
			return edge;
		next = link->next;
		if (search->raise) {
			nontree_remove(graph, edge);
			edge->level++;
			nontree_add(graph, edge);
		}
		search->tries--;
		cond_resched();
	}
	return NULL;
}

static struct forest_edge *search_tree(struct forests *graph,
				       struct search *search)
{
	struct tour_node *node = tour_first(search->root, MARK_NONTREE);

	for (; node && search->tries; node = tour_next(node, MARK_NONTREE)) {
		struct forest_vertex *vertex =
			container_of(node, struct forest_vertex, node);
		struct forest_edge *edge = search_vertex(graph, search, vertex);

		if (edge)
			return edge;
	}
	return NULL;
}

/* Find a non-tree edge of @level that joins the trees at the ends of @cut. */
static struct forest_edge *find_replacement(struct forests *graph,
					    const struct forest_edge *cut,
					    unsigned int level)
{
	struct tour_node *a = &vertex_at(graph, &cut->ends[0], level)->node;
	struct tour_node *b = &vertex_at(graph, &cut->ends[1], level)->node;
	struct search search = { .level = level, .tries = graph->samples };
	struct forest_edge *edge;

	a = tour_root(a);
	b = tour_root(b);
	search.root = a->size <= b->size ? a : b;
	edge = search_tree(graph, &search);
	if (edge || search.tries)
		return edge;

	/*
	 * max_bytes has room for this: see fits(). If other memory runs out, a
	 * delete can do without, since raising only saves time later.
	 */
	search.raise = raise_tree(graph, search.root, level);
	search.tries = U32_MAX;
	return search_tree(graph, &search);
}

/* Take @edge out of its forests, and put in a non-tree edge if one will do. */
static void replace(struct forests *graph, struct forest_edge *edge)
{
	unsigned int level = edge->level;
	struct forest_edge *found;
	struct arcs *arcs;

	for (arcs = edge->arcs; arcs; arcs = arcs->below)
		tour_cut(arcs->nodes);
	while (!(found = find_replacement(graph, edge, level))) {
		arcs_pop(graph, edge);
		if (!level--) {
			graph->nr_tree_edges--;
			return;
		}
	}
	nontree_remove(graph, found);
	found->arcs = edge->arcs;
	for (arcs = found->arcs; arcs; arcs = arcs->below)
		arcs_link(graph, arcs, found, level--);
}

bool forests_query(struct forests *graph, u32 u, u32 v)
{
	return tour_is_shared(&graph->vertices[u].node,
			      &graph->vertices[v].node);
}

/*
 * How many forests above the first a graph of this size may come to need. A
 * search raises nothing until it has seen SAMPLES ends of non-tree edges, and
 * what it raises is at most half of a tree. Deletes add no edges of either
 * sort.
 */
static u32 upper_levels(u32 edges, u32 tree_edges)
{
	int levels = __fls(tree_edges + 1UL) - RAISED_ORDER;

	return edges - tree_edges < SAMPLES / 2 ? 0 : max(levels, 0);
}

/*
 * Whether max_bytes has room for such a graph, with every tree edge in every
 * forest. If deletes could not raise, each might visit the same non-tree edges
 * again.
 */
static bool fits(struct forests *graph, size_t edges, size_t tree_edges,
		 size_t levels)
{
	size_t arcs = tree_edges * kmalloc_size_roundup(sizeof(struct arcs));
	size_t vertices = min_t(size_t, 2 * tree_edges, graph->nr_vertices) *
			  kmalloc_size_roundup(sizeof(struct forest_vertex));

	return edges * kmalloc_size_roundup(sizeof(struct forest_edge)) + arcs +
	       levels * (arcs + vertices) <= graph->room;
}

int forests_insert(struct forests *graph, u32 u, u32 v)
{
	struct forest_edge **link = edge_seek(graph, u, v), *edge;
	u32 tree_edges, levels;
	bool is_nontree;

	if (*link)
		return 0;
	if (graph->nr_edges == CONCDS_CONNECTIVITY_MAX_EDGES)
		return -ENOSPC;
	is_nontree = forests_query(graph, u, v);
	tree_edges = graph->nr_tree_edges + !is_nontree;
	levels = max(graph->upper_levels,
		     upper_levels(graph->nr_edges + 1, tree_edges));
	if (!fits(graph, graph->nr_edges + 1, tree_edges, levels)) {
		concds_budget_refused(graph->block.budget);
		return -ENOMEM;
	}
	edge = allocate(graph, sizeof(*edge));
	if (!edge)
		return -ENOMEM;
	*edge = (struct forest_edge){
		.ends = { { .vertex = min(u, v) },
			  { .vertex = max(u, v), .side = 1 } },
	};
	if (is_nontree) {
		nontree_add(graph, edge);
	} else if (!arcs_push(graph, edge, 0)) {
		release(graph, edge, sizeof(*edge));
		return -ENOMEM;
	}
	*link = edge;
	graph->nr_edges++;
	graph->nr_tree_edges = tree_edges;
	graph->upper_levels = levels;
	return 1;
}

bool forests_delete(struct forests *graph, u32 u, u32 v)
{
	struct forest_edge **link = edge_seek(graph, u, v), *edge;

	if (!*link)
		return false;
	edge = edge_unlink(link);
	if (edge->arcs) {
		replace(graph, edge);
		trim_ends(graph, edge);
	} else {
		nontree_remove(graph, edge);
	}
	release(graph, edge, sizeof(*edge));
	if (!--graph->nr_edges)
		graph->upper_levels = 0;
	return true;
}

/* Return NULL if there is no memory. */
struct forests *forests_create(struct concds_budget *budget, u32 nr_vertices)
{
	struct forests *graph;
	size_t size = struct_size(graph, vertices, nr_vertices);
	u32 i;

	graph = concds_block_alloc(budget, size, GFP_MAY_FAIL);
	if (!graph)
		return NULL;
	graph->nr_vertices = nr_vertices;
	graph->nr_edges = 0;
	graph->nr_tree_edges = 0;
	graph->upper_levels = 0;
	graph->room = concds_budget_room(budget);
	graph->samples = SAMPLES;
	graph->random = get_random_u64();
	for (i = 0; i < nr_vertices; i++) {
		vertex_init(graph, &graph->vertices[i]);
		cond_resched();
	}
	return graph;
}

void forests_destroy(struct forests *graph)
{
	u32 i;

	for (i = 0; i < graph->nr_vertices; i++) {
		struct forest_vertex *vertex = &graph->vertices[i];

		while (vertex->edges) {
			struct forest_edge *edge = edge_unlink(&vertex->edges);

			while (edge->arcs)
				arcs_pop(graph, edge);
			release(graph, edge, sizeof(*edge));
			cond_resched();
		}
		vertex_free_above(graph, vertex);
		cond_resched();
	}
	concds_block_free(&graph->block);
}
