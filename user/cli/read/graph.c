// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>
#include <string.h>

#include "formats.h"

const char *const format_names[FORMAT_COUNT + 1] = {
	[FORMAT_AUTO]		= "auto",
	[FORMAT_METIS]		= "metis",
	[FORMAT_MTX]		= "mtx",
	[FORMAT_DIMACS_GR]	= "dimacs-gr",
	[FORMAT_DIMACS_COL]	= "dimacs-col",
	[FORMAT_EDGELIST]	= "edgelist",
	[FORMAT_ADJLIST]	= "adjlist",
	[FORMAT_MATRIX]		= "matrix",
	[FORMAT_PACE]		= "pace",
	[FORMAT_PBBS]		= "pbbs",
	[FORMAT_GML]		= "gml",
	[FORMAT_GRAPHML]	= "graphml",
	[FORMAT_PAJEK]		= "pajek",
	[FORMAT_DL]		= "dl",
	[FORMAT_CNF]		= "cnf",
};

static int (*const parsers[FORMAT_COUNT])(struct text *, struct draft *) = {
	[FORMAT_METIS]		= parse_metis,
	[FORMAT_MTX]		= parse_mtx,
	[FORMAT_DIMACS_GR]	= parse_dimacs_gr,
	[FORMAT_DIMACS_COL]	= parse_dimacs_col,
	[FORMAT_EDGELIST]	= parse_edgelist,
	[FORMAT_ADJLIST]	= parse_adjlist,
	[FORMAT_MATRIX]		= parse_matrix,
	[FORMAT_PACE]		= parse_pace,
	[FORMAT_PBBS]		= parse_pbbs,
	[FORMAT_GML]		= parse_by_igraph,
	[FORMAT_GRAPHML]	= parse_by_igraph,
	[FORMAT_PAJEK]		= parse_by_igraph,
	[FORMAT_DL]		= parse_by_igraph,
};

/* An option that a format has no use for must not pass unseen. */
static int check_options(struct text *text, enum format format)
{
	const struct reader *reader = text->reader;
	const char *unused = NULL;

	if (reader->columns && format != FORMAT_EDGELIST)
		unused = "--columns";
	if (reader->header && format != FORMAT_EDGELIST &&
	    format != FORMAT_MATRIX)
		unused = "--header";
	if (!unused)
		return 0;
	return text_fail(text, "%s does not apply to the format %s", unused,
			 format_names[format]);
}

static int parse(struct text *text, struct draft *draft)
{
	int format = text->reader->format;
	bool guessed = false;

	if (format == FORMAT_AUTO)
		format = detect_format(text, &guessed);
	if (format < 0)
		return -1;
	if (!parsers[format])
		return text_fail(text, "this is a formula, not a graph");
	if (check_options(text, format))
		return -1;

	text->reader->format_read = format;
	if (parsers[format](text, draft)) {
		/* The fault may be in the guess, so the message owns up. */
		if (guessed)
			reader_advise(text->reader, " (read as %s%s)",
				      format_names[format],
				      format != FORMAT_METIS ? "" :
				      "; --format adjlist is another choice");
		return -1;
	}
	if (!draft->vertices)
		return text_fail(text, "the graph has no vertices");
	return 0;
}

int read_graph(struct reader *reader, struct graph *graph)
{
	struct draft draft = {
		.list.directed = reader->directed,
		.first_id = 1,
	};
	struct text text;
	int err;

	if (text_open(&text, reader))
		return -1;
	err = parse(&text, &draft);
	text_close(&text);

	*graph = (struct graph){
		.ids = draft.ids,
		.first_id = draft.first_id,
		.names = draft.names,
	};
	if (!err && csr_build(&graph->csr, draft.vertices, &draft.list))
		err = reader_fail(reader, "out of memory");
	if (err) {
		edge_list_free(&draft.list);
		graph_free(graph);
	}
	return err;
}

void graph_free(struct graph *graph)
{
	csr_free(&graph->csr);
	free(graph->ids);
	names_free(graph->names);
	graph->ids = NULL;
	graph->names = NULL;
}

bool graph_find(const struct graph *graph, uint64_t id, uint32_t *vertex)
{
	uint32_t low = 0, high = graph->csr.vertices - 1;

	while (low < high) {
		uint32_t middle = (low + high) / 2;

		if (graph_id(graph, middle) < id)
			low = middle + 1;
		else
			high = middle;
	}
	*vertex = low;
	return graph_id(graph, low) == id;
}

bool graph_find_name(const struct graph *graph, const char *name,
		     uint32_t *vertex)
{
	for (*vertex = 0; *vertex < graph->csr.vertices; ++*vertex)
		if (!strcmp(names_get(graph->names, *vertex), name))
			return true;
	return false;
}
