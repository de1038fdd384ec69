/* SPDX-License-Identifier: GPL-2.0-only */
/* What the parsers offer to each other. Failure is -1, after text_fail(). */
#ifndef CLI_READ_FORMATS_H
#define CLI_READ_FORMATS_H

#include "text.h"

/* A graph while it is being read. The last three are as in struct graph. */
struct draft {
	struct edge_list list;
	uint32_t vertices;
	uint64_t *ids;
	uint64_t first_id;
	struct names *names;
};

int parse_metis(struct text *text, struct draft *draft);
int parse_mtx(struct text *text, struct draft *draft);
int parse_dimacs_gr(struct text *text, struct draft *draft);
int parse_dimacs_col(struct text *text, struct draft *draft);
int parse_pace(struct text *text, struct draft *draft);
int parse_edgelist(struct text *text, struct draft *draft);
int parse_adjlist(struct text *text, struct draft *draft);
int parse_matrix(struct text *text, struct draft *draft);
int parse_pbbs(struct text *text, struct draft *draft);
/* For GML, GraphML, Pajek and DL, as the reader's format says. */
int parse_by_igraph(struct text *text, struct draft *draft);

struct sample;

/* Whether a table is an adjacency matrix; ANSWER_AUTO if it may be. */
enum answer is_matrix(const struct reader *reader, const struct sample *sample);
/* Whether each row is a vertex, a colon and the neighbours. */
bool is_adjlist(const struct sample *sample);

/*
 * The format that a line near the top announces, FORMAT_AUTO, or -1 for one
 * that cannot be read. @ahead has the lines after it.
 */
int announced_format(struct text *text, const struct text *ahead,
		     struct line line);

/* Returns the format. @guessed is set when nothing in the file names it. */
int detect_format(struct text *text, bool *guessed);

/* Set the number of vertices, if it is within the limit. */
int draft_set_vertices(struct text *text, struct draft *draft, uint64_t count);
int draft_add(struct text *text, struct draft *draft, uint32_t u, uint32_t v);
/* The vertex that @field names, in a file that numbers them from 1. */
int draft_vertex(struct text *text, const struct draft *draft,
		 const struct field *field, uint32_t *vertex);
/* Add the edge from @first to the next field of @line. */
int draft_add_pair(struct text *text, struct draft *draft,
		   const struct field *first, struct line *line);

/* A METIS header: "vertices edges [fmt [ncon]]". */
struct metis_header {
	uint64_t vertices;
	uint64_t edges;
	/* Sizes and weights that come before the neighbours of a vertex. */
	uint64_t leading;
	bool edge_weights;
	/* In the header itself. */
	unsigned int fields;
};

int metis_header(struct text *text, struct line line,
		 struct metis_header *header);

/* If the comment at @line is a Matrix Market banner, step past its name. */
bool mtx_banner(struct line *line);

/* The format that @line declares if it is a problem line, or FORMAT_AUTO. */
enum format dimacs_problem(struct line line);

/* For the lines above a problem line. It counts those that it skips. */
struct comment_parser {
	int (*parse)(struct text *text, struct line line, void *data);
	void *data;
};

/* Find the problem line of a file in @format, and take its two counts. */
int dimacs_header(struct text *text, enum format format, uint64_t *first,
		  uint64_t *second, const struct comment_parser *comment);

/* Is the comment at @line the one that opens a KONECT file? */
bool konect_banner(struct line line);

/*
 * Number the distinct ids among the @count at @ids in rising order. Replace
 * each with its number, and set the vertices and ids of @draft.
 */
int renumber(struct text *text, struct draft *draft, uint64_t *ids,
	     size_t count);

#endif
