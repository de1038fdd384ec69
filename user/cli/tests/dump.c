// SPDX-License-Identifier: GPL-2.0-only
/*
 * Usage: dump [--counts] FILE|GENERATOR
 * Print what the readers make of an input, for tests that have no device. A
 * file whose name holds ".cnf" is a formula. The form is that of "verify dump".
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "graph/generate.h"
#include "read/read.h"

static int compare(const void *a, const void *b)
{
	uint32_t left = *(const uint32_t *)a, right = *(const uint32_t *)b;

	return (left > right) - (left < right);
}

static void print_vertex(const struct graph *graph, uint32_t v)
{
	if (graph->names)
		printf("\"%s\"", names_get(graph->names, v));
	else
		printf("%" PRIu64, graph_id(graph, v));
}

static void print_row(const struct graph *graph, uint32_t v)
{
	uint32_t *row = graph->csr.neighbours + graph->csr.offsets[v];
	uint32_t i, degree = graph->csr.offsets[v + 1] - graph->csr.offsets[v];

	qsort(row, degree, sizeof(*row), compare);
	print_vertex(graph, v);
	putchar(':');
	for (i = 0; i < degree; i++) {
		putchar(' ');
		print_vertex(graph, row[i]);
	}
	putchar('\n');
}

static int dump_graph(struct reader *reader, bool counts_only)
{
	struct graph graph = {};
	uint32_t v;

	if (generate_graph(&graph.csr, reader->path) &&
	    read_graph(reader, &graph))
		return -1;
	printf("%u %u\n", graph.csr.vertices, csr_edges(&graph.csr));
	for (v = 0; v < graph.csr.vertices && !counts_only; v++)
		print_row(&graph, v);
	graph_free(&graph);
	return 0;
}

static int dump_formula(struct reader *reader, bool counts_only)
{
	struct formula formula;
	size_t i;

	if (read_formula(reader, &formula))
		return -1;
	printf("%u %u\n", formula.variables, formula.clauses);
	for (i = 0; i < formula.length && !counts_only; i++)
		printf("%d%c", formula.literals[i],
		       formula.literals[i] ? ' ' : '\n');
	formula_free(&formula);
	return 0;
}

int main(int argc, char **argv)
{
	bool counts_only = argc == 3 && !strcmp(argv[1], "--counts");
	struct reader reader = {
		.path = argv[argc - 1],
		.max_vertices = CSR_MAX_VERTICES,
		.max_variables = INT32_MAX,
		.max_clauses = UINT32_MAX,
		.max_literals = UINT32_MAX,
	};
	int err;

	if (argc != 2 + counts_only) {
		fputs("Usage: dump [--counts] FILE|GENERATOR\n", stderr);
		return 2;
	}
	if (strstr(reader.path, ".cnf"))
		err = dump_formula(&reader, counts_only);
	else
		err = dump_graph(&reader, counts_only);
	if (err)
		fprintf(stderr, "%s:%" PRIu64 ": %s\n", reader.path,
			reader.line, reader.cause);
	return !!err;
}
