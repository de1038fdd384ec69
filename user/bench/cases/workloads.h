/* SPDX-License-Identifier: GPL-2.0-only */
/* The inputs of section 6.1.1 of Pina's thesis. */
#ifndef CLI_PAPERS_WORKLOADS_H
#define CLI_PAPERS_WORKLOADS_H

#include "../../cli/graph/csr.h"

#define NR_GRAPHS	5
#define HOLES		4
#define MAX_PIGEONS	8
#define MAX_LITERALS	(MAX_PIGEONS * (HOLES + 1 + 2 * HOLES * MAX_PIGEONS))

/* Specs, as for generate_graph(), of a million vertices each. */
extern const char *const workload_graphs[NR_GRAPHS];

/* Literals as in DIMACS. */
struct pigeonhole {
	uint32_t variables;
	size_t count;
	int32_t literals[MAX_LITERALS];
};

/* Give each pigeon a hole of its own, which cannot be done for too many. */
void pigeonhole(struct pigeonhole *formula, unsigned int pigeons);

#endif
