// SPDX-License-Identifier: GPL-2.0-only
/* For libFuzzer: any bytes give a sound result, or a cause. */
#include <assert.h>
#include <stdlib.h>

#include "bytes.h"

static void try_graph(const uint8_t *data, size_t size, enum format format)
{
	struct reader reader;
	struct graph graph;

	reader_of_bytes(&reader, format, data, size);
	reader.max_vertices = 2000;
	if (read_graph(&reader, &graph)) {
		assert(reader.cause[0]);
		return;
	}
	assert(!reader.cause[0] && graph_is_sound(&graph));
	graph_free(&graph);
}

static void try_formula(const uint8_t *data, size_t size)
{
	struct formula formula;
	struct reader reader;
	size_t i, zeroes = 0;

	reader_of_bytes(&reader, FORMAT_CNF, data, size);
	if (read_formula(&reader, &formula)) {
		assert(reader.cause[0]);
		return;
	}
	for (i = 0; i < formula.length; i++) {
		assert((uint32_t)abs(formula.literals[i]) <= formula.variables);
		zeroes += !formula.literals[i];
	}
	assert(zeroes == formula.clauses && (!i || !formula.literals[i - 1]));
	formula_free(&formula);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	try_graph(data, size, FORMAT_AUTO);
	try_graph(data, size, FORMAT_METIS + size % FORMAT_EDGELIST);
	try_formula(data, size);
	return 0;
}
