// SPDX-License-Identifier: GPL-2.0-only
/* The sequential graph of forests.h, shared through <concds/combining.h>. */
#include <linux/err.h>
#include <linux/export.h>
#include <linux/nospec.h>
#include <linux/slab.h>

#include "lib/alloc.h"
#include "set/connectivity.h"

struct pair {
	struct forests *forests;
	u32 u;
	u32 v;
};

static long insert(void *arg)
{
	struct pair *pair = arg;

	return forests_insert(pair->forests, pair->u, pair->v);
}

static long delete(void *arg)
{
	struct pair *pair = arg;

	return forests_delete(pair->forests, pair->u, pair->v);
}

static long query(void *arg)
{
	struct pair *pair = arg;

	return forests_query(pair->forests, pair->u, pair->v);
}

/* The numbers may come straight from user space. */
static bool pair_init(struct pair *pair, struct concds_connectivity *graph,
		      u32 u, u32 v)
{
	if (u >= graph->nr_vertices || v >= graph->nr_vertices)
		return false;
	pair->forests = graph->forests;
	pair->u = array_index_nospec(u, graph->nr_vertices);
	pair->v = array_index_nospec(v, graph->nr_vertices);
	return true;
}

static int update(struct concds_connectivity *graph, concds_combine_fn fn,
		  u32 u, u32 v)
{
	struct pair pair;

	if (u == v || !pair_init(&pair, graph, u, v))
		return -EINVAL;
	return concds_combine(graph->combiner, fn, &pair);
}

int concds_connectivity_insert(struct concds_connectivity *graph, u32 u, u32 v)
{
	return update(graph, insert, u, v);
}
EXPORT_SYMBOL_GPL(concds_connectivity_insert);

int concds_connectivity_remove(struct concds_connectivity *graph, u32 u, u32 v)
{
	return update(graph, delete, u, v);
}
EXPORT_SYMBOL_GPL(concds_connectivity_remove);

int concds_connectivity_query(struct concds_connectivity *graph, u32 u, u32 v)
{
	struct pair pair;

	if (!pair_init(&pair, graph, u, v))
		return -EINVAL;
	return concds_combine_read(graph->combiner, query, &pair);
}
EXPORT_SYMBOL_GPL(concds_connectivity_query);

struct concds_connectivity *
concds_connectivity_create(const struct concds_connectivity_attr *attr)
{
	struct concds_connectivity *graph;

	if (!attr || !attr->vertices)
		return ERR_PTR(-EINVAL);
	if (attr->vertices > CONCDS_CONNECTIVITY_MAX_VERTICES)
		return ERR_PTR(-E2BIG);

	graph = concds_zalloc(sizeof(*graph));
	if (!graph)
		return ERR_PTR(-ENOMEM);
	graph->nr_vertices = attr->vertices;
	graph->combiner = concds_combiner_create();
	if (IS_ERR(graph->combiner))
		goto free_graph;
	graph->budget = concds_budget_create(attr->max_bytes, true);
	if (!graph->budget)
		goto destroy_combiner;
	concds_budget_extend(graph->budget, 1, sizeof(*graph->forests));
	graph->forests = forests_create(graph->budget, attr->vertices);
	if (!graph->forests)
		goto release_budget;
	return graph;

release_budget:
	concds_budget_release(graph->budget);
destroy_combiner:
	concds_combiner_destroy(graph->combiner);
free_graph:
	kfree(graph);
	return ERR_PTR(-ENOMEM);
}
EXPORT_SYMBOL_GPL(concds_connectivity_create);

void concds_connectivity_destroy(struct concds_connectivity *graph)
{
	if (!graph)
		return;
	forests_destroy(graph->forests);
	concds_budget_release(graph->budget);
	concds_combiner_destroy(graph->combiner);
	kfree(graph);
}
EXPORT_SYMBOL_GPL(concds_connectivity_destroy);
