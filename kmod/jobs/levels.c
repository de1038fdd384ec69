// SPDX-License-Identifier: GPL-2.0-only
/*
 * Breadth-first search, one level at a time. Within a level everyone writes the
 * same distance, so a plain store will do: a race only lists a vertex twice.
 *
 * Each member of a level's team lists the vertices that it finds, and starts
 * the next level with that list, whose labels are in its cache. Then it helps
 * with the others. A level that has much of the graph is not taken from lists
 * but by scanning the labels, which reads the arcs in order.
 */
#include <linux/atomic.h>
#include <linux/overflow.h>
#include <linux/slab.h>
#include <linux/smp.h>

#include <concds/fork.h>

#include "jobs/search.h"
#include "lib/alloc.h"

#define CHUNK		64	/* vertices to a claim */
#define SCAN_CHUNK	4096
#define SHARE		192	/* vertices that are worth another member */
#define DENSE		16	/* scan for more than 1 vertex in so many */

/* @count runs on when @vertices is full, and the level is then scanned. */
struct list {
	u32 *vertices;
	u32 count;
	atomic_t claimed;
} ____cacheline_aligned;

struct member {
	struct list lists[2];	/* by the parity of the level */
	u32 explored;
	unsigned int cpu;
};

struct levels {
	struct concds_job_env *env;
	struct concds_graph graph;
	u32 *dist;
	u32 capacity;		/* of each list */
	u32 level;		/* that is being explored */
	u32 listers;		/* the team of the level before */
	bool scan;
	atomic_t scanned ____cacheline_aligned;
	struct member members[];
};

/* One member's state for one level. */
struct explorer {
	const struct levels *levels;
	u32 *found;
	u32 nr_found;
	u32 explored;
};

/* Label and list the unseen among @ends, with no branch to mispredict. */
static void discover(struct explorer *explorer, u32 *ends, unsigned int count)
{
	const struct levels *levels = explorer->levels;
	u32 *dist = levels->dist, next = levels->level + 1, *found = ends;
	unsigned int i, kept = 0, unseen = 0;

	for (i = 0; i < count; i++) {
		u32 to = ends[i];

		ends[kept] = to;
		kept += READ_ONCE(dist[to]) == UNSEEN;
	}
	if (explorer->nr_found + kept <= levels->capacity)
		found = explorer->found + explorer->nr_found;
	for (i = 0; i < kept; i++) {
		u32 to = ends[i];

		found[unseen] = to;
		unseen += READ_ONCE(dist[to]) == UNSEEN;
		WRITE_ONCE(dist[to], next);
	}
	explorer->nr_found += unseen;
	if (found == ends && unseen)
		explorer->nr_found = max(explorer->nr_found,
					 levels->capacity + 1);
}

static int explore(struct explorer *explorer, const u32 *vertices,
		   unsigned int count)
{
	const struct levels *levels = explorer->levels;
	const struct concds_graph graph = levels->graph;
	const u32 *dist = levels->dist;
	unsigned int i, gathered = 0;
	u32 ends[2 * CANDIDATES];

	for (i = 0; i < count; i++)
		prefetch(graph.neighbours + graph.offsets[vertices[i]]);
	for (i = 0; i < count; i++) {
		struct arcs arcs = arcs_of(&graph, vertices[i]);

		while (arcs.next < arcs.end) {
			u32 to = *arcs.next++;

			prefetch(&dist[to]);
			ends[gathered++] = to;
			if (likely(gathered < ARRAY_SIZE(ends)))
				continue;
			discover(explorer, ends, gathered);
			gathered = 0;
			cond_resched();
			if (concds_job_stopped(levels->env))
				return -ECANCELED;
		}
	}
	discover(explorer, ends, gathered);
	explorer->explored += count;
	cond_resched();
	return concds_job_stopped(levels->env);
}

/* Claim up to @size of @total; return how many, and where they *@start. */
static u32 claim(atomic_t *claimed, u32 total, u32 size, u32 *start)
{
	if ((u32)atomic_read(claimed) >= total)
		return 0;
	*start = atomic_fetch_add_relaxed(size, claimed);
	return *start < total ? min(size, total - *start) : 0;
}

static void explore_lists(struct explorer *explorer, struct levels *levels,
			  u32 first)
{
	u32 i, start, count;

	for (i = 0; i < levels->listers; i++) {
		struct member *lister =
			&levels->members[(first + i) % levels->listers];
		struct list *list = &lister->lists[levels->level % 2];

		while ((count = claim(&list->claimed, list->count, CHUNK,
				      &start)))
			if (explore(explorer, list->vertices + start, count))
				return;
	}
}

static void explore_by_scan(struct explorer *explorer, struct levels *levels)
{
	const u32 *dist = levels->dist, level = levels->level;
	u32 vertices[CHUNK], vertex, count, held = 0;

	while ((count = claim(&levels->scanned, levels->graph.vertices,
			      SCAN_CHUNK, &vertex))) {
		for (; count; count--, vertex++) {
			vertices[held] = vertex;
			held += READ_ONCE(dist[vertex]) == level;
			if (held < CHUNK && count > 1)
				continue;
			if (explore(explorer, vertices, held))
				return;
			held = 0;
		}
	}
}

static void take_part(struct levels *levels, u32 id)
{
	struct member *member = &levels->members[id];
	struct list *next = &member->lists[(levels->level + 1) % 2];
	struct explorer explorer = { levels, next->vertices };

	if (levels->scan)
		explore_by_scan(&explorer, levels);
	else
		explore_lists(&explorer, levels, id);
	next->count = explorer.nr_found;
	atomic_set(&next->claimed, 0);
	member->explored = explorer.explored;
	member->cpu = raw_smp_processor_id();
}

struct team {
	struct levels *levels;
	u32 first, count;
};

static long run_team(struct concds_worker *worker, unsigned long arg)
{
	struct team lower = *(struct team *)arg, upper = lower;
	struct concds_task task;

	if (lower.count == 1) {
		take_part(lower.levels, lower.first);
		return 0;
	}
	lower.count /= 2;
	upper.first += lower.count;
	upper.count -= lower.count;
	task = concds_fork(worker, run_team, (unsigned long)&upper);
	run_team(worker, (unsigned long)&lower);
	return concds_join(worker, task);
}

/* Move on from a level that @members explored; return the next one's size. */
static size_t next_level(struct levels *levels, u32 members)
{
	struct concds_job_env *env = levels->env;
	size_t size = 0;
	u32 id;

	levels->level++;
	levels->listers = members;
	levels->scan = false;
	for (id = 0; id < members; id++) {
		const struct member *member = &levels->members[id];
		u32 count = member->lists[levels->level % 2].count;

		size += count;
		levels->scan |= count > levels->capacity;
		concds_tally_done(&env->tally[0], member->explored);
		if (env->shares)
			env->shares[member->cpu] += member->explored;
	}
	levels->scan |= size > levels->graph.vertices / DENSE;
	if (levels->scan)
		atomic_set(&levels->scanned, 0);
	return size;
}

static int search(struct levels *levels, u32 workers)
{
	struct team team = { levels };
	size_t size = 1;
	int err = 0;

	while (size && !err) {
		team.count = clamp_t(size_t, size / SHARE, 1, workers);
		if (team.count == 1)
			take_part(levels, 0);
		else
			concds_run(levels->env->pool, run_team,
				   (unsigned long)&team);
		size = next_level(levels, team.count);
		err = concds_job_stopped(levels->env);
	}
	return err;
}

int concds_search_levels(struct concds_job_env *env,
			 const struct concds_graph *graph, u32 source,
			 u32 *dist, u64 *scratch)
{
	u32 workers = min(concds_pool_workers(env->pool), graph->vertices);
	u32 i, *room = (u32 *)scratch;
	struct levels *levels;
	int err;

	levels = concds_scratch_alloc(struct_size(levels, members, workers),
				      GFP_MAY_FAIL | __GFP_ZERO);
	if (!levels)
		return -ENOMEM;
	levels->env = env;
	levels->graph = *graph;
	levels->dist = dist;
	levels->capacity = graph->vertices / workers;
	for (i = 0; i < 2 * workers; i++, room += levels->capacity)
		levels->members[i / 2].lists[i % 2].vertices = room;

	levels->members[0].lists[0].vertices[0] = source;
	levels->members[0].lists[0].count = 1;
	levels->listers = 1;
	err = search(levels, workers);
	concds_scratch_free(levels);
	return err;
}
