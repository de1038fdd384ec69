// SPDX-License-Identifier: GPL-2.0-only
/*
 * Which search is fastest depends on the graph. The textbook ones win where
 * branches and addresses can be predicted. The tuned ones have the techniques
 * of our jobs: they prefetch arcs, and do not branch on a label.
 */
#include <err.h>

#include "bench/keys.h"
#include "native.h"

#define UNSEEN		CONCDS_BFS_UNREACHED
#define AHEAD		8
#define BATCH		64
#define MAX_DEGREE	64
/*
 * Search bottom-up if the frontier has more than this share of the arcs left.
 */
#define ALPHA		15
/* Union-find links this many arcs of each vertex before it samples. */
#define FIRST_ARCS	2
#define SAMPLES		1024

/* Label and hold @to if it is unseen, and return the new tail. */
static __always_inline size_t visit(u32 *labels, u32 *held, size_t tail, u32 to,
				    u32 label)
{
	u32 old = labels[to], unseen = old == UNSEEN;

	labels[to] = old ^ ((old ^ label) & -unseen);
	held[tail] = to;
	return tail + unseen;
}

static size_t keep_unseen(const u32 *labels, u64 *arcs, size_t count)
{
	size_t i, kept = 0;

	for (i = 0; i < count; i++) {
		u64 arc = arcs[i];

		arcs[kept] = arc;
		kept += labels[(u32)arc] == UNSEEN;
	}
	return kept;
}

/* Label what @root reaches with parents or with distances. */
static __always_inline void search(const struct arena *arena, u32 root,
				   enum search_method method, bool distances)
{
	const u32 *offsets = arena->graph.offsets;
	const u32 *neighbours = arena->graph.neighbours;
	u32 *labels = arena->labels, *held = arena->scratch;
	size_t head = 0, tail = 0;

	labels[root] = distances ? 0 : root;
	held[tail++] = root;
	while (head < tail) {
		u32 from = method == BY_STACK ? held[--tail] : held[head++];
		const u32 *arc = neighbours + offsets[from];
		const u32 *end = neighbours + offsets[from + 1];
		u32 label = distances ? labels[from] + 1 : from;

		if (method == BY_TUNED_QUEUE && head + 2 * AHEAD < tail) {
			prefetch(offsets + held[head + 2 * AHEAD]);
			prefetch(neighbours + offsets[held[head + AHEAD]]);
		}
		for (; arc < end; arc++) {
			u32 to = *arc;

			if (method == BY_TUNED_QUEUE) {
				tail = visit(labels, held, tail, to, label);
			} else if (labels[to] == UNSEEN) {
				labels[to] = label;
				held[tail++] = to;
			}
		}
	}
}

/* As the tuned queue, in the stages of our jobs, to prefetch labels too. */
static __always_inline void search_in_batches(const struct arena *arena,
					      u32 root, bool distances)
{
	const u32 *offsets = arena->graph.offsets;
	const u32 *neighbours = arena->graph.neighbours;
	u32 *labels = arena->labels, *held = arena->scratch;
	size_t head = 0, tail = 0, i;

	labels[root] = distances ? 0 : root;
	held[tail++] = root;
	while (head < tail) {
		size_t end = min(head + BATCH, tail), found = 0;
		u64 arcs[BATCH * MAX_DEGREE];

		for (i = head; i < end; i++)
			prefetch(neighbours + offsets[held[i]]);
		for (; head < end; head++) {
			u32 from = held[head], last = offsets[from + 1];
			u64 label = distances ? labels[from] + 1 : from;

			if (last - offsets[from] > MAX_DEGREE)
				errx(1, "a vertex has too many arcs");
			for (i = offsets[from]; i < last; i++) {
				prefetch(labels + neighbours[i]);
				arcs[found++] = label << 32 | neighbours[i];
			}
		}
		found = keep_unseen(labels, arcs, found);
		for (i = 0; i < found; i++)
			tail = visit(labels, held, tail, arcs[i],
				     arcs[i] >> 32);
	}
}

/*
 * Each unseen vertex looks for a parent in the frontier. Return the new tail.
 */
static __always_inline size_t bottom_up(const struct arena *arena, size_t head,
					size_t tail, u32 depth, bool distances)
{
	const u32 *offsets = arena->graph.offsets;
	const u32 *neighbours = arena->graph.neighbours;
	u32 *labels = arena->labels, *held = arena->scratch;
	u32 vertices = arena->graph.vertices, *frontier = held + vertices + 1;

	memset(frontier, 0, DIV_ROUND_UP(vertices, 32) * sizeof(u32));
	for (size_t i = head; i < tail; i++)
		frontier[held[i] / 32] |= 1U << held[i] % 32;
	for (u32 v = 0; v < vertices; v++) {
		if (v + 2 * AHEAD < vertices && labels[v + 2 * AHEAD] == UNSEEN)
			prefetch(neighbours + offsets[v + 2 * AHEAD]);
		if (labels[v] != UNSEEN)
			continue;
		for (u32 arc = offsets[v]; arc < offsets[v + 1]; arc++) {
			u32 from = neighbours[arc];

			if (frontier[from / 32] >> from % 32 & 1) {
				labels[v] = distances ? depth : from;
				held[tail++] = v;
				break;
			}
		}
	}
	return tail;
}

/*
 * Beamer, Asanovic and Patterson, "Direction-optimizing breadth-first search",
 * for undirected graphs. @arcs_left counts the arcs of vertices not yet
 * reached.
 */
static __always_inline void search_both_ways(const struct arena *arena,
					     u32 root, u64 *arcs_left,
					     bool distances)
{
	const u32 *offsets = arena->graph.offsets;
	const u32 *neighbours = arena->graph.neighbours;
	u32 *labels = arena->labels, *held = arena->scratch;
	size_t head = 0, tail = 0, end;

	labels[root] = distances ? 0 : root;
	held[tail++] = root;
	for (u32 depth = 1; (end = tail) > head; head = end, depth++) {
		u64 arcs = 0;

		for (size_t i = head; i < end; i++)
			arcs += offsets[held[i] + 1] - offsets[held[i]];
		*arcs_left -= arcs;
		/* A bottom-up step also costs a pass over all vertices. */
		if (arcs > *arcs_left / ALPHA &&
		    arcs > arena->graph.vertices / 4) {
			tail = bottom_up(arena, head, end, depth, distances);
			continue;
		}
		for (; head < end; head++) {
			u32 from = held[head], last = offsets[from + 1];

			if (head + AHEAD < end)
				prefetch(neighbours +
					 offsets[held[head + AHEAD]]);
			for (u32 arc = offsets[from]; arc < last; arc++)
				tail = visit(labels, held, tail,
					     neighbours[arc],
					     distances ? depth : from);
		}
	}
}

/* Search from each unseen vertex from @root to below @end. */
static __always_inline void search_all(const struct arena *shared, u32 root,
				       u32 end, enum search_method method,
				       bool distances)
{
	const struct arena arena = *shared;
	u64 arcs_left = csr_arcs(&arena.graph);

	memset(arena.labels, (u8)UNSEEN, arena.graph.vertices * sizeof(u32));
	for (; root < end; root++) {
		if (arena.labels[root] != UNSEEN)
			continue;
		if (method == BY_DIRECTION)
			search_both_ways(&arena, root, &arcs_left, distances);
		else if (method == BY_BATCHES)
			search_in_batches(&arena, root, distances);
		else
			search(&arena, root, method, distances);
	}
}

/* Each method gets code of its own, with no test of @method in its loops. */
static __always_inline void dispatch(const struct arena *arena, u32 root,
				     u32 end, enum search_method method,
				     bool distances)
{
	if (method == BY_STACK)
		search_all(arena, root, end, BY_STACK, distances);
	else if (method == BY_QUEUE)
		search_all(arena, root, end, BY_QUEUE, distances);
	else if (method == BY_TUNED_QUEUE)
		search_all(arena, root, end, BY_TUNED_QUEUE, distances);
	else if (method == BY_BATCHES)
		search_all(arena, root, end, BY_BATCHES, distances);
	else
		search_all(arena, root, end, BY_DIRECTION, distances);
}

void sequential_forest(const struct arena *arena, enum search_method method)
{
	dispatch(arena, 0, arena->graph.vertices, method, false);
}

void sequential_distances(const struct arena *arena, enum search_method method,
			  u32 source)
{
	dispatch(arena, source, source + 1, method, true);
}

static __always_inline u32 find(u32 *parents, u32 v)
{
	for (; parents[v] != v; v = parents[v])
		parents[v] = parents[parents[v]];
	return v;
}

/* The lesser root wins, so no vertex has a greater one as its parent. */
static __always_inline void unite(u32 *parents, u32 u, u32 v)
{
	u = find(parents, u);
	v = find(parents, v);
	parents[max(u, v)] = min(u, v);
}

static void flatten(u32 *parents, u32 vertices)
{
	for (u32 v = 0; v < vertices; v++)
		parents[v] = parents[parents[v]];
}

/* A majority vote. Any answer is correct, and the largest component fastest. */
static u32 commonest_root(const u32 *parents, u32 vertices)
{
	u32 root = 0, lead = 0;

	for (u32 i = 0; i < SAMPLES; i++) {
		u32 v = scramble(i) % vertices;

		if (parents[v] == v)
			continue;
		root = lead ? root : parents[v];
		lead += parents[v] == root ? 1 : -1;
	}
	return root;
}

/*
 * Afforest, by Sutton, Ben-Nun and Barak: link a few arcs of each vertex, and
 * then the other arcs only of vertices outside the largest component.
 */
void sequential_union_find(const struct arena *arena)
{
	const u32 *offsets = arena->graph.offsets;
	const u32 *neighbours = arena->graph.neighbours;
	u32 *parents = arena->labels, vertices = arena->graph.vertices;
	u32 v, arc, largest;

	for (v = 0; v < vertices; v++)
		parents[v] = v;
	for (v = 0; v < vertices; v++) {
		u32 end = min(offsets[v] + FIRST_ARCS, offsets[v + 1]);

		prefetch(neighbours + offsets[min(v + 2 * AHEAD, vertices)]);
		for (arc = offsets[v]; arc < end; arc++)
			unite(parents, v, neighbours[arc]);
	}
	flatten(parents, vertices);
	largest = commonest_root(parents, vertices);
	for (v = 0; v < vertices; v++)
		if (parents[v] != largest)
			for (arc = offsets[v] + FIRST_ARCS;
			     arc < offsets[v + 1]; arc++)
				unite(parents, v, neighbours[arc]);
	flatten(parents, vertices);
}
