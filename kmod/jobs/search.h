/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What span and bfs share. Each gives every vertex a 32-bit label. Each goes on
 * alone, in its caller, while there is too little work to be worth a wake-up.
 *
 * An item has a vertex in its low half. Its high half is the search's own, or,
 * with SLICE_ITEM set, the number of a slice of a hub's arcs.
 */
#ifndef _CONCDS_JOBS_SEARCH_H
#define _CONCDS_JOBS_SEARCH_H

#include <linux/bits.h>
#include <linux/minmax.h>
#include <linux/prefetch.h>

#include "jobs/env.h"
#include "jobs/graph.h"

#define UNSEEN		CONCDS_BFS_UNREACHED
#define SLICE_ITEM	BIT_ULL(63)
#define SLICE_ARCS	2048	/* a hub has more; bounds a body's time */
#define CANDIDATES	128	/* arcs gathered while their labels load */
#define SOLO_STEPS	65536	/* vertices and arcs between pauses */

struct arcs {
	const u32 *next, *end;
};

static inline u64 item_of(u32 high, u32 vertex)
{
	return (u64)high << 32 | vertex;
}

static inline struct arcs arcs_of(const struct concds_graph *graph, u32 vertex)
{
	return (struct arcs){
		graph->neighbours + graph->offsets[vertex],
		graph->neighbours + graph->offsets[vertex + 1],
	};
}

static inline bool is_hub(struct arcs arcs)
{
	return arcs.end - arcs.next > SLICE_ARCS;
}

void concds_push_slices(struct concds_lane *lane, u32 vertex, size_t degree);

/* The arcs that @item stands for. A hub stands for its first slice. */
static inline struct arcs item_arcs(const struct concds_graph *graph,
				    struct concds_lane *lane, u64 item)
{
	struct arcs arcs = arcs_of(graph, item);

	if (likely(!is_hub(arcs)))
		return arcs;
	if (item & SLICE_ITEM)
		arcs.next += ((item & ~SLICE_ITEM) >> 32) * SLICE_ARCS;
	else
		concds_push_slices(lane, item, arcs.end - arcs.next);
	if (is_hub(arcs))
		arcs.end = arcs.next + SLICE_ARCS;
	return arcs;
}

/*
 * Overlap a batch's cache misses, which one vertex would take in turn. Unless
 * it is inlined, GCC finds that this has no effect, and drops the call.
 */
static __always_inline void prefetch_arcs(const struct concds_graph *graph,
					  const u64 *items, unsigned int count)
{
	unsigned int i;

	for (i = 0; i < count; i++)
		prefetch(graph->neighbours + graph->offsets[(u32)items[i]]);
}

/* The work that the caller has done alone since it last paused. */
struct solo {
	u32 vertices;
	u32 steps;
};

int concds_solo_pause(struct concds_job_env *env, struct solo solo);

/* Account for @vertices and @arcs, and pause when it is time to. */
static inline int solo_step(struct concds_job_env *env, struct solo *solo,
			    u32 vertices, u32 arcs)
{
	struct solo done;

	solo->vertices += vertices;
	solo->steps += 1 + arcs;
	if (likely(solo->steps < SOLO_STEPS))
		return 0;
	done = *solo;
	*solo = (struct solo){};
	return concds_solo_pause(env, done);
}

/* Begin a search: mark every vertex as unseen. */
int concds_search_begin(struct concds_job_env *env, u32 *labels, u32 vertices);

/* Find the distances from @source, whose own is set, level by level. */
int concds_search_levels(struct concds_job_env *env,
			 const struct concds_graph *graph, u32 source,
			 u32 *dist, u64 *scratch);

#endif /* _CONCDS_JOBS_SEARCH_H */
