// SPDX-License-Identifier: GPL-2.0-only
/* For libFuzzer: any bytes give a sound result, or a cause. */
#include <assert.h>
#include <stdlib.h>

#include "bytes.h"

/* @options picks among the answers that the command's options can give. */
static void try_graph(const uint8_t *data, size_t size, enum format format,
		      size_t options)
{
	static const char *const columns[] = { NULL, NULL, "3,1", "a,b" };
	struct reader reader;
	struct graph graph;

	reader_of_bytes(&reader, format, data, size);
	reader.max_vertices = 2000;
	reader.header = options % 3;
	reader.ids = options / 3 % 3;
	reader.columns = columns[options / 9 % 4];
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
	reader.counting = true;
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

static void try_integers(const uint8_t *data, size_t size)
{
	struct integers integers;
	struct reader reader;

	reader_of_bytes(&reader, FORMAT_AUTO, data, size);
	reader.columns = size % 2 ? "2" : NULL;
	if (read_integers(&reader, &integers))
		assert(reader.cause[0]);
	else
		free(integers.values);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	try_graph(data, size, FORMAT_AUTO, 0);
	try_graph(data, size, FORMAT_AUTO, size);
	try_graph(data, size, FORMAT_METIS + size % (FORMAT_CNF - 1), 0);
	try_formula(data, size);
	try_integers(data, size);
	return 0;
}
