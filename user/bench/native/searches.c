// SPDX-License-Identifier: GPL-2.0-only
#include <err.h>

#include <user/cli/graph/generate.h>

#include "bench/bench.h"
#include "searches.h"
#include "sequential.h"

/* A graph, and the answers that every contender must give. */
struct known {
	struct csr csr;
	u64 trees;
	u32 source;
	u64 depth_sum;
};

/* After the workloads' graphs come two of them at ten times the size. */
static const char *const larger[NR_GRAPHS] = {
	[0] = "torus2d:3163", [2] = "torus3d:216",
};

static const struct known *known_graph(unsigned long point)
{
	static struct known graphs[2 * NR_GRAPHS];
	const char *spec = point > NR_GRAPHS ? larger[point - 1 - NR_GRAPHS] :
					       workload_graphs[point - 1];
	struct known *graph = &graphs[point - 1];
	const struct arena *arena;

	if (graph->trees)
		return graph;
	if (generate_graph(&graph->csr, spec))
		errx(1, "cannot generate %s", spec);
	arena = rig_load(&graph->csr);
	graph->trees = forest_by_stack(arena);
	/* The source is the first vertex of the giant component. */
	for (;; graph->source++) {
		graph->depth_sum = distances_by_queue(arena, graph->source);
		if (graph->depth_sum > graph->csr.vertices)
			return graph;
	}
}

static s64 checked(s64 elapsed, u64 answer, u64 expected)
{
	return elapsed < 0 || answer == expected ? elapsed : -EILSEQ;
}

static s64 span_on(const char *kind, unsigned long point)
{
	const struct known *graph = known_graph(point);
	struct concds_span_result result = {};
	s64 elapsed;

	elapsed = rig_span((struct rig_crew){ kind, 2 }, &graph->csr, &result);
	return checked(elapsed, result.components, graph->trees);
}

s64 span_on_wmult(unsigned long graph)
{
	return span_on("wmult", graph);
}

s64 span_on_chase_lev(unsigned long graph)
{
	return span_on("chase-lev", graph);
}

static s64 span_by(u64 (*forest)(const struct arena *), unsigned long point)
{
	const struct known *graph = known_graph(point);
	const struct arena *arena = rig_load(&graph->csr);
	u64 start = local_clock(), trees = forest(arena);

	return checked(local_clock() - start, trees, graph->trees);
}

s64 span_by_stack(unsigned long graph)
{
	return span_by(forest_by_stack, graph);
}

s64 span_by_queue(unsigned long graph)
{
	return span_by(forest_by_queue, graph);
}

s64 span_by_tuned_queue(unsigned long graph)
{
	return span_by(forest_by_tuned_queue, graph);
}

s64 span_by_batches(unsigned long graph)
{
	return span_by(forest_by_batches, graph);
}

static s64 bfs_on(const char *kind, unsigned long point)
{
	const struct known *graph = known_graph(point);
	struct concds_bfs_result result = {};
	s64 elapsed;

	elapsed = rig_bfs((struct rig_crew){ kind, 2 }, &graph->csr,
			  (struct concds_bfs_params){ graph->source }, &result);
	return checked(elapsed, result.depth_sum, graph->depth_sum);
}

s64 bfs_by_levels(unsigned long graph)
{
	return bfs_on(NULL, graph);
}

s64 bfs_on_wmult(unsigned long graph)
{
	return bfs_on("wmult", graph);
}

static s64 bfs_by(u64 (*distances)(const struct arena *, u32),
		  unsigned long point)
{
	const struct known *graph = known_graph(point);
	const struct arena *arena = rig_load(&graph->csr);
	u64 start = local_clock(), sum = distances(arena, graph->source);

	return checked(local_clock() - start, sum, graph->depth_sum);
}

s64 bfs_by_queue(unsigned long graph)
{
	return bfs_by(distances_by_queue, graph);
}

s64 bfs_by_tuned_queue(unsigned long graph)
{
	return bfs_by(distances_by_tuned_queue, graph);
}

s64 bfs_by_batches(unsigned long graph)
{
	return bfs_by(distances_by_batches, graph);
}

static s64 tenth(s64 elapsed)
{
	return elapsed < 0 ? elapsed : elapsed / 10;
}

s64 span_tenfold(unsigned long graph)
{
	return tenth(span_on_wmult(graph + NR_GRAPHS));
}

s64 bfs_tenfold(unsigned long graph)
{
	return tenth(bfs_by_levels(graph + NR_GRAPHS));
}

static s64 sat_on(unsigned int workers, unsigned long pigeons)
{
	struct concds_sat_result result = {};
	struct pigeonhole formula;
	s64 elapsed;

	pigeonhole(&formula, pigeons);
	elapsed = rig_sat((struct rig_crew){ NULL, workers }, &formula, 0,
			  &result);
	return checked(elapsed, result.models, 0);
}

static s64 sat_alone(unsigned long pigeons)
{
	return sat_on(1, pigeons);
}

s64 sat_one_worker(unsigned long pigeons)
{
	return bench_on_both_cpus(sat_alone, pigeons);
}

s64 sat_two_workers(unsigned long pigeons)
{
	return sat_on(2, pigeons);
}
