// SPDX-License-Identifier: GPL-2.0-only
/* Runs the jobs' algorithms as the device does, and times what it times. */
#include <err.h>
#include <malloc.h>
#include <sys/mman.h>

#include "bench/bench.h"
#include "bench/queue/queue.h"
#include "jobs/graph.h"
#include "jobs/sat.h"
#include "rig.h"

#define HUGE_PAGE	(2UL << 20)
#define ARENA_BYTES	(448UL << 20)

static void *carve(char **next, size_t bytes)
{
	void *block = *next;

	*next += ALIGN(bytes, PAGE_SIZE);
	return block;
}

/*
 * The device copies a job's arrays into memory from kvmalloc(), which is mapped
 * with huge pages. So do we, for the baselines too.
 */
const struct arena *rig_load(const struct csr *graph)
{
	size_t words = graph->vertices + 1UL;
	size_t arcs = graph->offsets[graph->vertices];
	static struct arena arena;
	static char *memory;
	char *next;

	if (!memory) {
		memory = aligned_alloc(HUGE_PAGE, ARENA_BYTES);
		if (!memory)
			err(1, "no room for a graph");
		madvise(memory, ARENA_BYTES, MADV_HUGEPAGE);
		memset(memory, 1, ARENA_BYTES);
	}
	next = memory;
	arena.graph.vertices = graph->vertices;
	arena.graph.offsets = carve(&next, words * sizeof(u32));
	arena.graph.neighbours = carve(&next, arcs * sizeof(u32));
	arena.labels = carve(&next, words * sizeof(u32));
	arena.scratch = carve(&next, words * sizeof(u64));
	if (next > memory + ARENA_BYTES)
		errx(1, "a graph must fit in %lu bytes", ARENA_BYTES);
	memcpy(arena.graph.offsets, graph->offsets, words * sizeof(u32));
	memcpy(arena.graph.neighbours, graph->neighbours, arcs * sizeof(u32));
	return &arena;
}

struct run {
	struct concds_job_env env;
	struct concds_tally tally[NR_CPUS];
	u64 start;
};

static void run_begin(struct run *run, struct rig_crew crew)
{
	*run = (struct run){
		.env.pool = bench_pool(crew.workers),
		.env.kind = crew.kind,
		.env.tally = run->tally,
	};
	if (IS_ERR(run->env.pool))
		errx(1, "cannot start %u workers", crew.workers);
	run->start = local_clock();
}

static s64 run_end(struct run *run, int error)
{
	s64 elapsed = local_clock() - run->start;

	concds_pool_destroy(run->env.pool);
	return error ?: elapsed;
}

static struct concds_graph graph_in(const struct arena *arena)
{
	return (struct concds_graph){
		.offsets = arena->graph.offsets,
		.neighbours = arena->graph.neighbours,
		.vertices = arena->graph.vertices,
	};
}

int64_t rig_span(struct rig_crew crew, const struct csr *csr,
		 struct concds_span_result *result)
{
	const struct arena *arena = rig_load(csr);
	const struct concds_graph graph = graph_in(arena);
	struct run run;

	run_begin(&run, crew);
	return run_end(&run,
		       concds_span(&run.env, &graph, arena->labels, result));
}

int64_t rig_bfs(struct rig_crew crew, const struct csr *csr,
		struct concds_bfs_params params,
		struct concds_bfs_result *result)
{
	const struct arena *arena = rig_load(csr);
	const struct concds_graph graph = graph_in(arena);
	struct run run;

	run_begin(&run, crew);
	return run_end(&run, concds_bfs(&run.env, &graph, &params,
					arena->labels, arena->scratch, result));
}

int64_t rig_sat(struct rig_crew crew, const struct pigeonhole *formula,
		uint64_t range, struct concds_sat_result *result)
{
	struct concds_clause clauses[ARRAY_SIZE(formula->literals)];
	const struct concds_sat_params params = rig_sat_params(formula, range);
	struct run run;

	run_begin(&run, crew);
	return run_end(&run, concds_sat(&run.env, &params, formula->literals,
					formula->count, clauses, result));
}

/*
 * The kernel's allocators give memory that is mapped already. To match them,
 * keep what is freed: the warm-up then takes the page faults.
 */
static void keep_memory(void)
{
	mallopt(M_MMAP_MAX, 0);
	mallopt(M_TRIM_THRESHOLD, -1);
}

int64_t rig_zero_cost(const char *kind, bool steal, unsigned int size)
{
	static const size_t sizes[] = ZERO_COST_SIZES;
	const struct zero_cost trial = {
		.kind = kind,
		.steal = steal,
		.count = ZERO_COST_ITEMS,
		.initial_size = sizes[size],
	};
	s64 elapsed;

	keep_memory();
	elapsed = bench_zero_cost(&trial);
	rcu_barrier();
	return elapsed;
}

int rig_queue_entry(uint32_t index, struct queue_entry *entry)
{
	return bench_queue_entry(index, entry);
}

int rig_queue(const struct queue_trial *trial, struct queue_outcome *outcome)
{
	int err;

	keep_memory();
	err = bench_queue(trial, outcome);
	/* Freeing should not run into the next trial. */
	rcu_barrier();
	return err;
}

int64_t rig_lock(const struct lock_trial *trial)
{
	return bench_lock(trial);
}

void rig_fail(const char *experiment, const char *what, int error)
{
	errx(1, "%s: %s: %s", experiment, what, rig_strerror(error));
}
