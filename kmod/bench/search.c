// SPDX-License-Identifier: GPL-2.0-only
/*
 * Breadth-first search, a level at a time, as a test of granularity: Aksenov's
 * thesis, section 4.5.4. The flat form loops over the frontier; the nested form
 * also loops over each vertex's edges. Neighbours are computed, not stored.
 */
#include <linux/atomic.h>
#include <linux/sched/clock.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "bench/loops.h"

#define GRID_WIDTH	1000
#define HUB_EVERY	16384
#define HUB_DEGREE	50000

struct search {
	bench_for parallel_for;
	bool grid;
	bool nested;
	u32 vertices;
	u32 *seen;
	/* The vertices in the order that they were found. */
	u32 *found;
	u32 level_start;

	atomic_t nr_found ____cacheline_aligned;
};

/*
 * Vertices on their way to search->found, so that its counter changes seldom.
 */
struct batch {
	struct search *search;
	unsigned int count;
	u32 vertices[64];
};

static void batch_flush(struct batch *batch)
{
	struct search *search = batch->search;

	if (batch->count)
		memcpy(search->found + atomic_fetch_add(batch->count,
							&search->nr_found),
		       batch->vertices, batch->count * sizeof(u32));
	batch->count = 0;
}

static unsigned int degree(const struct search *search, u32 vertex)
{
	return search->grid || vertex % HUB_EVERY ? 4 : HUB_DEGREE;
}

/* Edge 0 leads to the next vertex, so every search reaches all. */
static u32 neighbour(const struct search *search, u32 vertex, u64 edge)
{
	u32 count = search->vertices;
	u32 step = edge & 2 ? GRID_WIDTH : 1;

	if (edge && !search->grid)
		return ((vertex + (edge << 32)) * 0x9e3779b97f4a7c15ULL >> 32) *
			       count >> 32;
	vertex += edge & 1 ? count - step : step;
	return vertex < count ? vertex : vertex - count;
}

static void follow(struct batch *batch, u32 vertex, unsigned long edge,
		   unsigned long end)
{
	struct search *search = batch->search;

	for (; edge < end; edge++) {
		u32 next = neighbour(search, vertex, edge);

		if (READ_ONCE(search->seen[next]) ||
		    xchg(&search->seen[next], 1))
			continue;
		batch->vertices[batch->count++] = next;
		if (batch->count == ARRAY_SIZE(batch->vertices))
			batch_flush(batch);
	}
}

struct edges {
	struct batch *outer;
	u32 vertex;
};

static int visit_edges(unsigned long start, unsigned long end, void *arg)
{
	struct edges *edges = arg;
	struct batch own;

	own.search = edges->outer->search;
	own.count = 0;
	/* A loop that was not divided is still in its caller. */
	if (end - start == degree(own.search, edges->vertex))
		follow(edges->outer, edges->vertex, start, end);
	else
		follow(&own, edges->vertex, start, end);
	batch_flush(&own);
	return 0;
}

static int visit_frontier(unsigned long start, unsigned long end, void *arg)
{
	struct search *search = arg;
	struct batch batch = { .search = search };

	for (; start < end; start++) {
		u32 vertex = search->found[search->level_start + start];
		struct edges edges = { &batch, vertex };

		if (search->nested)
			search->parallel_for(visit_edges, &edges,
					     degree(search, vertex), 1);
		else
			follow(&batch, vertex, 0, degree(search, vertex));
	}
	batch_flush(&batch);
	return 0;
}

static s64 search_once(struct search *search)
{
	u64 start;
	u32 end;

	memset(search->seen, 0, search->vertices * sizeof(u32));
	search->seen[0] = 1;
	search->found[0] = 0;
	search->level_start = 0;
	atomic_set(&search->nr_found, 1);

	start = local_clock();
	while ((end = atomic_read(&search->nr_found)) != search->level_start) {
		search->parallel_for(visit_frontier, search,
				     end - search->level_start, 0);
		search->level_start = end;
	}
	return end == search->vertices ? local_clock() - start : -EILSEQ;
}

s64 bench_search(bench_for parallel_for, unsigned long vertices,
		 enum bench_shape shape)
{
	struct search search = {
		.parallel_for = parallel_for,
		.grid = shape <= BENCH_GRID_NESTED,
		.nested = shape == BENCH_GRID_NESTED ||
			  shape == BENCH_HUBS_NESTED,
		.vertices = vertices,
		.seen = kvmalloc_array(vertices, sizeof(u32), GFP_KERNEL),
		.found = kvmalloc_array(vertices, sizeof(u32), GFP_KERNEL),
	};
	s64 result = -ENOMEM;

	/* The first search is the warm-up. */
	if (search.seen && search.found && search_once(&search) > 0)
		result = search_once(&search);
	kvfree(search.seen);
	kvfree(search.found);
	return result;
}
