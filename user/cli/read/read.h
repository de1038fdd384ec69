/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Read graphs, formulas and integers from files as people have them.
 *
 * The layers, from the bottom: source.c and unpack.c decompress, decode.c turns
 * the bytes into UTF-8, text.c cuts lines and field.c cuts fields. Above them,
 * each format has a file, and detect.c chooses between the formats. Tables say
 * little about themselves, so sample.c gives their first rows for study.
 */
#ifndef CLI_READ_READ_H
#define CLI_READ_READ_H

#include <stdbool.h>

#include "graph/csr.h"
#include "names.h"

enum format {
	FORMAT_AUTO,
	FORMAT_METIS,
	FORMAT_MTX,
	FORMAT_DIMACS_GR,
	FORMAT_DIMACS_COL,
	FORMAT_EDGELIST,
	FORMAT_ADJLIST,
	FORMAT_MATRIX,
	FORMAT_PACE,
	FORMAT_PBBS,
	FORMAT_GML,
	FORMAT_GRAPHML,
	FORMAT_PAJEK,
	FORMAT_DL,
	FORMAT_CNF,
	FORMAT_COUNT
};

/* Ends with NULL. */
extern const char *const format_names[FORMAT_COUNT + 1];

enum answer { ANSWER_AUTO, ANSWER_YES, ANSWER_NO };
enum ids { IDS_AUTO, IDS_NUMBERS, IDS_NAMES };

#define MAX_WARNINGS	4

/**
 * struct reader - one file to read
 * @path: its name, or "-" for standard input
 * @format: FORMAT_AUTO to tell it from the content
 * @columns: NULL, or which to read, by name or number and parted by a comma
 * @header: whether a table has a header row
 * @ids: what a table calls its vertices by
 * @counting: read what a formula's comments say about counting its models
 * @directed: a graph's edges lead only the way that they are written
 * @max_vertices: a graph with more is refused; at most CSR_MAX_VERTICES
 * @max_variables: a formula with more is refused
 * @max_clauses: likewise
 * @max_literals: likewise, counting the 0 that ends each clause
 * @progress: if set, told the bytes read of @total, which is 0 when unknown
 * @format_read: what a graph turned out to be
 * @columns_read: those of a table that were, from 1; otherwise zeroes
 * @skipped: lines that were comments, titles or empty
 * @warnings: about a file that was read all the same; the unused are empty
 * @line: after a failure, where the fault is, or 0 for the file as a whole
 * @cause: after a failure, what it is
 */
struct reader {
	const char *path;
	enum format format;
	const char *columns;
	enum answer header;
	enum ids ids;
	bool counting;
	bool directed;
	uint32_t max_vertices;
	uint32_t max_variables;
	uint32_t max_clauses;
	uint32_t max_literals;
	void (*progress)(uint64_t done, uint64_t total);

	enum format format_read;
	size_t columns_read[2];
	uint64_t skipped;
	char warnings[MAX_WARNINGS][128];
	uint64_t line;
	char cause[320];
};

/**
 * struct graph - a graph, and what its file calls the vertices
 * @csr: its vertices are in the order of their ids
 * @ids: the id of each vertex, or NULL when ids count up from @first_id
 * @first_id: see @ids
 * @names: if the file names its vertices. They are then in the file's order.
 */
struct graph {
	struct csr csr;
	uint64_t *ids;
	uint64_t first_id;
	struct names *names;
};

/**
 * struct formula - a formula in conjunctive normal form
 * @variables: as declared; they are numbered from 1
 * @clauses: how many
 * @literals: as in DIMACS, signed and with a 0 after each clause
 * @length: of @literals, with the zeroes
 * @projected: the file names the variables over which to count models
 * @projection: a bit for each of those, from bit 0 for variable 1
 */
struct formula {
	uint32_t variables;
	uint32_t clauses;
	int32_t *literals;
	size_t length;
	bool projected;
	uint64_t projection;
};

#define MAX_INTEGERS	(1UL << 31)

/* @values has room for @capacity. Free it with free(). */
struct integers {
	int64_t *values;
	size_t count;
	size_t capacity;
};

/* These return 0, or -1 with the cause in @reader and nothing to free. */
int read_graph(struct reader *reader, struct graph *graph);
int read_formula(struct reader *reader, struct formula *formula);
int read_integers(struct reader *reader, struct integers *integers);

/* Make room for @more values. Returns 0, or -1 if memory runs out. */
int integers_reserve(struct integers *integers, size_t more);

void graph_free(struct graph *graph);
void formula_free(struct formula *formula);

static inline uint64_t graph_id(const struct graph *graph, uint32_t vertex)
{
	return graph->ids ? graph->ids[vertex] : graph->first_id + vertex;
}

bool graph_find(const struct graph *graph, uint64_t id, uint32_t *vertex);
bool graph_find_name(const struct graph *graph, const char *name,
		     uint32_t *vertex);

#endif
