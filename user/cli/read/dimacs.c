// SPDX-License-Identifier: GPL-2.0-only
/*
 * The DIMACS family: 'c' starts a comment, and a problem line such as
 * "p edge 5 7" comes before the data. The graph formats are here too.
 */
#include "formats.h"

static const struct problem {
	const char *name;
	enum format format;
} problems[] = {
	{ "sp", FORMAT_DIMACS_GR },
	{ "edge", FORMAT_DIMACS_COL },
	{ "edges", FORMAT_DIMACS_COL },
	{ "col", FORMAT_DIMACS_COL },
	{ "tw", FORMAT_PACE },
	{ "td", FORMAT_PACE },
	{ "tdp", FORMAT_PACE },
	{ "tww", FORMAT_PACE },
	{ "cep", FORMAT_PACE },
	{ "ds", FORMAT_PACE },
	{ "cnf", FORMAT_CNF },
	{}
};

static const char *const problem_lines[FORMAT_COUNT] = {
	[FORMAT_DIMACS_GR]	= "a 'p sp VERTICES ARCS' line",
	[FORMAT_DIMACS_COL]	= "a 'p edge VERTICES EDGES' line",
	[FORMAT_PACE]		= "a 'p tw VERTICES EDGES' line",
	[FORMAT_CNF]		= "a 'p cnf VARIABLES CLAUSES' line",
};

enum format dimacs_problem(struct line line)
{
	const struct problem *problem = problems;
	struct field field;

	line_field(&line, &field);
	if (!field_is(&field, "p"))
		return FORMAT_AUTO;
	line_field(&line, &field);
	while (problem->name && !field_is(&field, problem->name))
		problem++;
	/* Or it may be an edge between two names. */
	return line_field(&line, &field) ? problem->format : FORMAT_AUTO;
}

/* Any other line above the problem line is a comment or a title. */
static bool ends_preamble(const struct field *first, struct line rest)
{
	static const char *const tags[] = { "a", "e", NULL };
	struct field second;

	if (first->type != FIELD_TEXT || field_is(first, "p"))
		return true;
	line_field(&rest, &second);
	return field_among(first, tags) && second.type == FIELD_WHOLE;
}

int dimacs_header(struct text *text, enum format format, uint64_t *first,
		  uint64_t *second, const struct comment_parser *comment)
{
	const char *wanted = problem_lines[format];
	struct line line, rest;
	struct field field;

	for (;;) {
		if (text_line(text, &line) <= 0)
			return text_fail(text, "the file ends without %s",
					 wanted);
		rest = line;
		if (line_field(&rest, &field) && ends_preamble(&field, rest))
			break;
		if (!comment)
			text->reader->skipped++;
		else if (comment->parse(text, line, comment->data))
			return -1;
	}

	if (field_is(&field, "p"))
		line_field(&rest, &field);
	if (dimacs_problem(line) != format)
		return text_unexpected(text, &field, wanted);
	return text_number(text, &rest, "the problem's first count", first) ?:
	       text_number(text, &rest, "the problem's second count", second) ?:
	       text_line_end(text, &rest);
}

/**
 * struct dialect - a DIMACS graph format
 * @format: which
 * @tag: starts the line of an edge, or 0 if nothing does
 * @line: what to call that line
 * @weighted: it ends with a weight
 */
struct dialect {
	enum format format;
	char tag;
	const char *line;
	bool weighted;
};

static int parse_edge(struct text *text, struct draft *draft,
		      const struct dialect *dialect, struct field field,
		      struct line *line)
{
	if (dialect->tag)
		line_field(line, &field);
	if (draft_add_pair(text, draft, &field, line))
		return -1;
	if (dialect->weighted && !line_field(line, &field))
		return text_unexpected(text, &field, "a weight");
	return 0;
}

/* Besides comments: a vertex's weight, the geometry, and a parameter. */
static bool is_skipped(const struct field *tag)
{
	static const char *const tags[] = { "n", "d", "v", "x", NULL };

	return field_initial(tag) == 'c' || field_among(tag, tags);
}

static int parse_graph(struct text *text, struct draft *draft,
		       const struct dialect *dialect)
{
	uint64_t vertices, edges, found = 0;
	struct field tag;
	struct line line;
	int more;

	if (dimacs_header(text, dialect->format, &vertices, &edges, NULL) ||
	    draft_set_vertices(text, draft, vertices) ||
	    text_limit(text, edges, CSR_MAX_EDGES, "edges"))
		return -1;

	while ((more = text_record(text, &line, &tag)) > 0) {
		if (tag.type == FIELD_TEXT &&
		    field_initial(&tag) != dialect->tag && is_skipped(&tag)) {
			text->reader->skipped++;
			continue;
		}
		if (dialect->tag &&
		    (field_initial(&tag) != dialect->tag || tag.length != 1))
			return text_unexpected(text, &tag, dialect->line);
		if (found++ == edges)
			return text_too_many(text, edges, "edges");
		if (parse_edge(text, draft, dialect, tag, &line))
			return -1;
	}
	if (!more && found < edges)
		return text_too_few(text, found, edges, "edges");
	return more;
}

int parse_dimacs_gr(struct text *text, struct draft *draft)
{
	static const struct dialect gr = {
		FORMAT_DIMACS_GR, 'a', "an 'a FROM TO WEIGHT' line", true
	};

	return parse_graph(text, draft, &gr);
}

int parse_dimacs_col(struct text *text, struct draft *draft)
{
	static const struct dialect col = {
		FORMAT_DIMACS_COL, 'e', "an 'e FROM TO' line", false
	};

	return parse_graph(text, draft, &col);
}

int parse_pace(struct text *text, struct draft *draft)
{
	static const struct dialect pace = { FORMAT_PACE };

	return parse_graph(text, draft, &pace);
}
