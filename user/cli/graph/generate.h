/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CLI_GRAPH_GENERATE_H
#define CLI_GRAPH_GENERATE_H

#include "csr.h"

/*
 * Build the graph that @spec describes, as NAME:SIZE[:SEED]. A spec gives the
 * same graph on every machine and in every release.
 *
 * Returns 0, -ENOENT when @spec does not start with a generator's name and a
 * colon, -EINVAL when the rest is malformed, -E2BIG past the limits in csr.h,
 * or -ENOMEM.
 */
int generate_graph(struct csr *csr, const char *spec);

/* The same edges, each leading only away from the vertex that added it. */
int generate_directed_graph(struct csr *csr, const char *spec);

#endif
