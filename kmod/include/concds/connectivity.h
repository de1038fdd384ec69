/* SPDX-License-Identifier: GPL-2.0-only */
/**
 * DOC: Connectivity
 *
 * An undirected graph whose edges come and go, and which says at any time
 * whether a path joins two vertices.
 *
 * With n vertices a query takes O(log n) steps, and an update O(log^2 n) when
 * averaged over all updates; one removal may visit every edge. Every call takes
 * effect at one instant between its start and its return. Queries run side by
 * side, and calls wait for each other as <concds/combining.h> describes.
 */
#ifndef _CONCDS_CONNECTIVITY_H
#define _CONCDS_CONNECTIVITY_H

#include <linux/types.h>

#define CONCDS_CONNECTIVITY_MAX_VERTICES 16777216U
#define CONCDS_CONNECTIVITY_MAX_EDGES 67108864U

struct concds_connectivity;

/**
 * struct concds_connectivity_attr - attributes of a graph
 * @vertices: their number, up to %CONCDS_CONNECTIVITY_MAX_VERTICES; they are
 *            numbered from 0
 * @max_bytes: a limit on memory, beyond a fixed 2 KiB; 0 for none. A vertex
 *             takes 64 to 128 bytes, and an edge 96, or 192 if it joins two
 *             components. Removals need more memory to keep their bound, so
 *             the limit sets that aside once 16 edges close cycles: for each of
 *             the t edges of a spanning forest, 160 to 224 bytes times
 *             (log2(t) - 3).
 */
struct concds_connectivity_attr {
	u32 vertices;
	size_t max_bytes;
};

/**
 * concds_connectivity_create() - make a graph with no edges
 * @attr: its attributes
 *
 * All of its memory, now and later, is charged to the caller's cgroup.
 *
 * Context: Process context; sleeps.
 * Return: the graph, or an ERR_PTR(): -EINVAL for no vertices, -E2BIG for too
 * many, or -ENOMEM.
 */
struct concds_connectivity *
concds_connectivity_create(const struct concds_connectivity_attr *attr);

/**
 * concds_connectivity_destroy() - free a graph
 * @graph: one on which every call has returned, or NULL
 *
 * Context: Process context; sleeps.
 */
void concds_connectivity_destroy(struct concds_connectivity *graph);

/**
 * concds_connectivity_insert() - add an edge
 * @graph: the graph
 * @u: one end
 * @v: the other
 *
 * Context: Process context; may sleep, and allocate with %GFP_KERNEL.
 * Return: 1 if the edge was added, or 0 if it was there. Otherwise, with the
 * graph as it was: -EINVAL if an end is no vertex or both are the same,
 * -ENOMEM, or -ENOSPC if there are %CONCDS_CONNECTIVITY_MAX_EDGES.
 */
int concds_connectivity_insert(struct concds_connectivity *graph, u32 u, u32 v);

/**
 * concds_connectivity_remove() - remove an edge
 * @graph: the graph
 * @u: one end
 * @v: the other
 *
 * It never fails for lack of memory. It keeps its bound at max_bytes, but may
 * visit many edges each time if the machine or the cgroup has none left.
 *
 * Context: As concds_connectivity_insert().
 * Return: 1 if the edge was removed, 0 if it was not there, or -EINVAL if an
 * end is no vertex or both are the same.
 */
int concds_connectivity_remove(struct concds_connectivity *graph, u32 u, u32 v);

/**
 * concds_connectivity_query() - ask whether a path joins two vertices
 * @graph: the graph
 * @u: one vertex
 * @v: another, or the same
 *
 * Context: As concds_connectivity_insert(), which it may wait for.
 * Return: 1 if one does, 0 if none does, or -EINVAL if either is no vertex.
 */
int concds_connectivity_query(struct concds_connectivity *graph, u32 u, u32 v);

#endif /* _CONCDS_CONNECTIVITY_H */
