// SPDX-License-Identifier: GPL-2.0-only
/*
 * Which search is fastest depends on the graph. The textbook ones win where
 * branches and addresses can be predicted. The tuned ones have the devices of
 * our jobs: they prefetch arcs, and do not branch on a label.
 */
#include <err.h>

#include "sequential.h"

#define UNSEEN		CONCDS_BFS_UNREACHED
#define AHEAD		8
#define BATCH		64
#define MAX_DEGREE	64

enum order { STACK, QUEUE, TUNED_QUEUE, BATCHES };

/* Label and hold @to if it is unseen, and return the new tail. */
static __always_inline size_t visit(u32 *labels, u32 *held, size_t tail, u32 to,
				    u32 label)
{
	u32 old = labels[to], unseen = old == UNSEEN;

	labels[to] = old ^ ((old ^ label) & -unseen);
	held[tail] = to;
	return tail + unseen;
}

static size_t sift(const u32 *labels, u64 *arcs, size_t count)
{
	size_t i, kept = 0;

	for (i = 0; i < count; i++) {
		u64 arc = arcs[i];

		arcs[kept] = arc;
		kept += labels[(u32)arc] == UNSEEN;
	}
	return kept;
}

/* Label what @root reaches with parents, or with distances and add them up. */
static __always_inline u64 search(const struct arena *arena, u32 root,
				  enum order order, bool distances)
{
	const u32 *offsets = arena->graph.offsets;
	const u32 *neighbours = arena->graph.neighbours;
	u32 *labels = arena->labels, *held = arena->scratch;
	size_t head = 0, tail = 0;
	u64 sum = 0;

	labels[root] = distances ? 0 : root;
	held[tail++] = root;
	while (head < tail) {
		u32 from = order == STACK ? held[--tail] : held[head++];
		const u32 *arc = neighbours + offsets[from];
		const u32 *end = neighbours + offsets[from + 1];
		u32 label = distances ? labels[from] + 1 : from;

		if (order == TUNED_QUEUE && head + 2 * AHEAD < tail) {
			prefetch(offsets + held[head + 2 * AHEAD]);
			prefetch(neighbours + offsets[held[head + AHEAD]]);
		}
		sum += label - 1;
		for (; arc < end; arc++) {
			u32 to = *arc;

			if (order == TUNED_QUEUE) {
				tail = visit(labels, held, tail, to, label);
			} else if (labels[to] == UNSEEN) {
				labels[to] = label;
				held[tail++] = to;
			}
		}
	}
	return sum;
}

/* As the tuned queue, in the stages of our jobs, to prefetch labels too. */
static __always_inline u64 search_in_batches(const struct arena *arena,
					     u32 root, bool distances)
{
	const u32 *offsets = arena->graph.offsets;
	const u32 *neighbours = arena->graph.neighbours;
	u32 *labels = arena->labels, *held = arena->scratch;
	size_t head = 0, tail = 0, i;
	u64 sum = 0;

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
			sum += label - 1;
			for (i = offsets[from]; i < last; i++) {
				prefetch(labels + neighbours[i]);
				arcs[found++] = label << 32 | neighbours[i];
			}
		}
		found = sift(labels, arcs, found);
		for (i = 0; i < found; i++)
			tail = visit(labels, held, tail, arcs[i],
				     arcs[i] >> 32);
	}
	return sum;
}

static void clear_labels(const struct arena *arena)
{
	memset(arena->labels, (u8)UNSEEN, arena->graph.vertices * sizeof(u32));
}

static __always_inline u64 forest(const struct arena *arena, enum order order)
{
	const struct arena local = *arena;
	u64 trees = 0;
	u32 root;

	clear_labels(arena);
	for (root = 0; root < local.graph.vertices; root++) {
		if (local.labels[root] != UNSEEN)
			continue;
		if (order == BATCHES)
			search_in_batches(&local, root, false);
		else
			search(&local, root, order, false);
		trees++;
	}
	return trees;
}

u64 forest_by_stack(const struct arena *arena)
{
	return forest(arena, STACK);
}

u64 forest_by_queue(const struct arena *arena)
{
	return forest(arena, QUEUE);
}

u64 forest_by_tuned_queue(const struct arena *arena)
{
	return forest(arena, TUNED_QUEUE);
}

u64 forest_by_batches(const struct arena *arena)
{
	return forest(arena, BATCHES);
}

u64 distances_by_queue(const struct arena *arena, u32 source)
{
	clear_labels(arena);
	return search(arena, source, QUEUE, true);
}

u64 distances_by_tuned_queue(const struct arena *arena, u32 source)
{
	clear_labels(arena);
	return search(arena, source, TUNED_QUEUE, true);
}

u64 distances_by_batches(const struct arena *arena, u32 source)
{
	clear_labels(arena);
	return search_in_batches(arena, source, true);
}
