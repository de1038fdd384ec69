// SPDX-License-Identifier: GPL-2.0-only
/*
 * Exact distances by an unordered search, after section 3.3.2 of Hermansson and
 * Johansson's thesis on relaxed queues: lanes take vertices in any order, and
 * whoever lowers a distance pushes that vertex again.
 *
 * Left at that, one stalled lane or a last-in-first-out worklist makes the work
 * quadratic. So the search goes in rounds, each a window of levels deep, and a
 * vertex on the round's horizon waits for the next. No vertex is explored more
 * often than the window has levels, and the window shrinks when work is wasted.
 *
 * An item's high half is the distance with which it was pushed.
 */
#include <linux/atomic.h>

#include <concds/loop.h>

#include "jobs/search.h"
#include "lib/export.h"

#define WIDE_FRONTIER	512
#define MAX_WINDOW	256

/* In a lane's tally. */
enum { REACHED, DEPTH_SUM };

struct bfs {
	struct concds_job_env *env;
	struct concds_graph graph;
	u32 *dist;
	u32 window;
	u32 horizon;
	/*
	 * The frontier is queue[head] up to queue[tail]. A vertex enters at
	 * most once, since its distance is final when that round ends.
	 */
	u64 *queue;
	u32 head;
	atomic_t tail ____cacheline_aligned;
	atomic_t depth;
};

/* Return the distance that was replaced, or one that is already as low. */
static inline u32 lower(u32 *dist, u32 to)
{
	u32 old = READ_ONCE(*dist);

	while (old > to) {
		u32 seen = cmpxchg_relaxed(dist, old, to);

		if (likely(seen == old))
			break;
		old = seen;
	}
	return old;
}

/* Keep the items that would lower a distance, with no branch to mispredict. */
static unsigned int sift(const u32 *dist, u64 *items, unsigned int count)
{
	unsigned int i, kept = 0;

	for (i = 0; i < count; i++) {
		u64 item = items[i];

		items[kept] = item;
		kept += READ_ONCE(dist[(u32)item]) > item >> 32;
	}
	return kept;
}

static void relax(struct bfs *bfs, struct concds_lane *lane, u64 *items,
		  unsigned int count)
{
	struct concds_tally *tally = &bfs->env->tally[lane->id];
	u64 reached = 0, sum = 0, *slot;
	unsigned int i, waiting = 0;

	count = sift(bfs->dist, items, count);
	for (i = 0; i < count; i++) {
		u32 new = items[i] >> 32;
		u32 old = lower(&bfs->dist[(u32)items[i]], new);

		if (old <= new)
			continue;
		reached += old == UNSEEN;
		sum += (u64)new - (old == UNSEEN ? 0 : old);
		if (new < bfs->horizon)
			concds_push(lane, items[i]);
		else
			items[waiting++] = items[i];
	}
	tally->sum[REACHED] += reached;
	tally->sum[DEPTH_SUM] += sum;
	if (!waiting)
		return;
	slot = bfs->queue + atomic_fetch_add_relaxed(waiting, &bfs->tail);
	for (i = 0; i < waiting; i++)
		slot[i] = items[i];
}

/* Whoever lowered the distance since has pushed the vertex again. */
static inline bool is_stale(u64 item, u32 dist)
{
	return !(item & SLICE_ITEM) && item >> 32 != dist;
}

static int explore(struct concds_lane *lane, const u64 *items,
		   unsigned int count, void *arg)
{
	struct bfs *bfs = arg;
	const struct concds_graph graph = bfs->graph;
	unsigned int i, found = 0, explored = 0;
	const u32 *dist = bfs->dist;
	u64 candidates[CANDIDATES];

	for (i = 0; i < count; i++)
		prefetch(&dist[(u32)items[i]]);
	prefetch_arcs(&graph, items, count);
	for (i = 0; i < count; i++) {
		u32 here = READ_ONCE(dist[(u32)items[i]]);
		struct arcs arcs;

		if (is_stale(items[i], here))
			continue;
		arcs = item_arcs(&graph, lane, items[i]);
		explored += !(items[i] & SLICE_ITEM);
		while (arcs.next < arcs.end) {
			u32 to = *arcs.next++;

			prefetch(&dist[to]);
			candidates[found++] = item_of(here + 1, to);
			if (unlikely(found == CANDIDATES)) {
				relax(bfs, lane, candidates, found);
				found = 0;
			}
		}
	}
	relax(bfs, lane, candidates, found);
	concds_tally_done(&bfs->env->tally[lane->id], explored);
	return concds_job_stopped(bfs->env);
}

static int search_together(struct bfs *bfs)
{
	struct concds_tally before = env_total(bfs->env), after;
	u32 tail = atomic_read(&bfs->tail);
	struct concds_worklist list = {
		.fn = explore,
		.arg = bfs,
		.seeds = bfs->queue + bfs->head,
		.nr_seeds = tail - bfs->head,
	};
	u64 explored, needed, next;
	int err;

	bfs->horizon = (bfs->queue[tail - 1] >> 32) + bfs->window;
	err = env_run(bfs->env, &list);
	bfs->head = tail;

	after = env_total(bfs->env);
	next = atomic_read(&bfs->tail) - tail;
	explored = after.done - before.done;
	needed = after.sum[REACHED] - before.sum[REACHED] + list.nr_seeds;
	/* A frontier that explodes needs no window, and would waste much. */
	if (explored + next > needed + needed / 8 ||
	    next > 2 * bfs->window * list.nr_seeds)
		bfs->window = max(bfs->window / 2, 1U);
	else
		bfs->window = min_t(u32, bfs->window * 2, MAX_WINDOW);
	return err;
}

/* The textbook search, until the frontier is empty, wide or led by a hub. */
static int search_alone(struct bfs *bfs)
{
	u32 head = bfs->head, tail = atomic_read(&bfs->tail), *dist = bfs->dist;
	struct concds_tally *tally = &bfs->env->tally[0];
	u64 *queue = bfs->queue, sum = 0;
	struct solo solo = {};
	int err = 0;

	for (; !err && head < tail && tail - head < WIDE_FRONTIER; head++) {
		struct arcs arcs = arcs_of(&bfs->graph, queue[head]);
		u32 here = dist[(u32)queue[head]];

		if (is_stale(queue[head], here))
			continue;
		if (is_hub(arcs))
			break;
		err = solo_step(bfs->env, &solo, 1, arcs.end - arcs.next);
		for (; arcs.next < arcs.end; arcs.next++) {
			if (dist[*arcs.next] != UNSEEN)
				continue;
			dist[*arcs.next] = here + 1;
			sum += here + 1;
			queue[tail++] = item_of(here + 1, *arcs.next);
		}
	}
	tally->sum[REACHED] += tail - atomic_read(&bfs->tail);
	tally->sum[DEPTH_SUM] += sum;
	bfs->head = head;
	atomic_set(&bfs->tail, tail);
	return err ?: concds_solo_pause(bfs->env, solo);
}

static int find_depth(unsigned long start, unsigned long end, void *arg)
{
	struct bfs *bfs = arg;
	int depth = 0, old;

	while (start < end) {
		unsigned long pause = min(end, start + SOLO_STEPS);

		/* As an int, UNSEEN is below every distance. */
		for (; start < pause; start++)
			depth = max_t(int, depth, bfs->dist[start]);
		cond_resched();
	}
	old = atomic_read(&bfs->depth);
	while (old < depth && !atomic_try_cmpxchg(&bfs->depth, &old, depth))
		;
	return 0;
}

int concds_bfs(struct concds_job_env *env, const struct concds_graph *graph,
	       u32 source, u32 *dist, u64 *scratch,
	       struct concds_bfs_result *result)
{
	struct bfs bfs = {
		.env = env,
		.graph = *graph,
		.dist = dist,
		.window = 1,
		.queue = scratch,
		.tail = ATOMIC_INIT(1),
	};
	struct concds_loop depth_loop = {
		.fn = find_depth,
		.arg = &bfs,
		.size = graph->vertices,
		.min_chunk = SOLO_STEPS,
		.pool = env->pool,
	};
	struct concds_tally total;
	int err;

	err = concds_search_begin(env, dist, graph->vertices);
	dist[source] = 0;
	bfs.queue[0] = item_of(0, source);
	err = err ?: search_alone(&bfs);
	while (!err && bfs.head < atomic_read(&bfs.tail))
		err = search_together(&bfs) ?: search_alone(&bfs);
	err = err ?: concds_for(&depth_loop);

	total = env_total(env);
	result->reached = 1 + total.sum[REACHED];
	result->depth = atomic_read(&bfs.depth);
	result->depth_sum = total.sum[DEPTH_SUM];
	result->surplus = total.done - result->reached;
	return err;
}
EXPORT_SYMBOL_FOR_TESTS(concds_bfs);
