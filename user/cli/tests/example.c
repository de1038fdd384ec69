// SPDX-License-Identifier: GPL-2.0-only
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "example.h"

bool has_edge(const struct csr *csr, uint32_t u, uint32_t v)
{
	uint32_t i;

	for (i = csr->offsets[u]; i < csr->offsets[u + 1]; i++)
		if (csr->neighbours[i] == v)
			return true;
	return false;
}

static void describe_vertex(const struct graph *graph, const char *before,
			    uint32_t v, FILE *to)
{
	if (graph->names)
		fprintf(to, "%s<%s>", before, names_get(graph->names, v));
	else
		fprintf(to, "%s%" PRIu64, before, graph_id(graph, v));
}

static int describe_graph(struct reader *reader, FILE *to)
{
	struct graph graph;
	uint32_t u, v;

	if (read_graph(reader, &graph))
		return -1;
	assert_true(reader->directed || graph_is_sound(&graph));
	fprintf(to, "%u:", graph.csr.vertices);
	for (u = 0; u < graph.csr.vertices; u++) {
		for (v = reader->directed ? 0 : u; v < graph.csr.vertices;
		     v++) {
			if (!has_edge(&graph.csr, u, v))
				continue;
			describe_vertex(&graph, " ", u, to);
			describe_vertex(&graph, "-", v, to);
		}
	}
	graph_free(&graph);
	return 0;
}

static int describe_formula(struct reader *reader, FILE *to)
{
	struct formula formula;
	size_t i;

	reader->counting = true;
	if (read_formula(reader, &formula))
		return -1;
	fprintf(to, "%u %u:", formula.variables, formula.clauses);
	for (i = 0; i < formula.length; i++)
		fprintf(to, " %d", formula.literals[i]);
	if (formula.projected)
		fprintf(to, " on %#" PRIx64, formula.projection);
	formula_free(&formula);
	return 0;
}

static int describe_integers(struct reader *reader, FILE *to)
{
	struct integers list;
	size_t i;

	if (read_integers(reader, &list))
		return -1;
	fprintf(to, "%zu:", list.count);
	for (i = 0; i < list.count; i++)
		fprintf(to, " %" PRId64, list.values[i]);
	free(list.values);
	return 0;
}

static bool reads_right(const struct example *example, size_t size,
			enum content content)
{
	static int (*const describe[])(struct reader *, FILE *) = {
		describe_graph, describe_formula, describe_integers
	};
	const char *wanted = example->result;
	char result[512] = "";
	struct reader reader;
	bool matches;
	FILE *to;
	int err;

	to = fmemopen(result, sizeof(result), "w");
	reader_of_bytes(&reader, example->format, example->input, size);
	reader.directed = example->directed;
	reader.columns = example->columns;
	reader.header = example->header;
	reader.ids = example->ids;
	err = describe[content](&reader, to);
	if (err)
		fprintf(to, "line %" PRIu64 ": %s", reader.line, reader.cause);
	else if (reader.warnings[0][0])
		fprintf(to, " (%s)", reader.warnings[0]);
	fclose(to);

	matches = !strncmp(result, wanted, strlen(wanted) + !err);
	if (!matches)
		print_error("'%.200s' gives '%s', not '%s'\n", example->input,
			    result, wanted);
	return matches;
}

void expect(const struct example *example, size_t size, enum content content)
{
	assert_true(reads_right(example, size, content));
}

void examples(void **state)
{
	const struct example *example = *state;
	enum content content = GRAPH;
	int wrong = 0;

	if (example == cnf || example == counting)
		content = FORMULA;
	if (example == integers)
		content = INTEGERS;
	for (; example->input; example++)
		wrong += !reads_right(example, strlen(example->input), content);
	assert_int_equal(wrong, 0);
}
