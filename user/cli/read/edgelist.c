// SPDX-License-Identifier: GPL-2.0-only
/*
 * Edge lists: SNAP, KONECT and CSV. A row starts with two ids, or has them
 * where a header row says. Almost any file of numbers would pass for one, so
 * much of this file looks for signs that it is something else.
 */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "columns.h"
#include "formats.h"

/* Lines of text above the first edge. More would be edges between names. */
#define MAX_TITLES	16

/**
 * struct edgelist - the state of a parse
 * @ids: two for each row
 * @rows: so far
 * @capacity: of @ids, in rows
 * @columns: from the last line of text above the rows
 * @text_line: the number of that line, or 0
 * @first_line: the number of the first row
 * @declared: rows, by a comment
 * @konect: the file has KONECT's banner
 * @max_width: of a row, by the header row
 * @even_rows: rows that hold only numbers must all be @width wide
 * @width: see @even_rows; 0 until there is such a row
 */
struct edgelist {
	uint64_t *ids;
	size_t rows;
	size_t capacity;
	struct columns columns;
	uint64_t text_line;
	uint64_t first_line;
	uint64_t declared;
	bool konect;
	size_t max_width;
	bool even_rows;
	size_t width;
};

/**
 * struct row - the fields of a line
 * @ends: of the edge
 * @width: up to the last field with anything in it
 * @textual: some other field is not a number
 * @unclosed: the line ends inside quotes
 */
struct row {
	struct field ends[2];
	size_t width;
	bool textual;
	bool unclosed;
};

static struct line comment_body(struct line line)
{
	return (struct line){ .next = line.next + line_has_comment(&line) };
}

bool konect_banner(struct line line)
{
	static const char *const kinds[] = { "sym", "asym", "bip", NULL };
	struct line body = comment_body(line);
	struct field kind;

	line_field(&body, &kind);
	return *line.next == '%' && field_among(&kind, kinds);
}

/* KONECT has "% ROWS ..." under its banner; SNAP, "# Nodes: N Edges: ROWS". */
static int parse_comment(struct text *text, struct edgelist *list,
			 struct line line)
{
	struct line body = comment_body(line);
	struct field field;

	line_field(&body, &field);
	if (konect_banner(line)) {
		list->konect = true;
		if (field_is(&field, "bip"))
			return text_fail(text,
					 "a bipartite network uses each id on both of its sides; renumber one side and delete this line");
	} else if (field_is(&field, "nodes:")) {
		line_field(&body, &field);
		line_field(&body, &field);
		if (field_is(&field, "edges:") && line_field(&body, &field) &&
		    field.type == FIELD_WHOLE)
			list->declared = field.value;
	} else if (list->konect && !list->declared &&
		   field.type == FIELD_WHOLE) {
		list->declared = field.value;
	}
	return 0;
}

/* Is the line free of data? A spreadsheet writes an empty row as ",,,". */
static bool is_empty(struct line *line, struct field *first)
{
	line->separator = SEPARATOR_ANY;
	while (line_field(line, first))
		if (first->length)
			return false;
	return true;
}

/* Read up to the first row, which is left in @line. */
static int parse_preamble(struct text *text, struct edgelist *list,
			  struct line *line)
{
	unsigned int titles = 0;
	struct field first;
	struct line rest;

	while (titles <= MAX_TITLES && text_line(text, line) > 0) {
		rest = *line;
		if (is_empty(&rest, &first)) {
			if (parse_comment(text, list, rest))
				return -1;
			continue;
		}
		if (list->columns.named || field_is_numeric(&first))
			return 0;
		columns_from_header(&list->columns, *line);
		list->text_line = text->reader->line;
		titles++;
	}
	if (titles > 1)
		return text_fail(text,
				 "no edge so far; the ends of an edge must be whole numbers, not names");
	return text_fail(text, "the file has no edges");
}

static void split_row(const struct columns *columns, struct line line,
		      struct row *row)
{
	struct field field;
	size_t i;

	*row = (struct row){};
	line.separator = columns->separator;
	for (i = 0; line_field(&line, &field); i++) {
		if (i == columns->ends[0])
			row->ends[0] = field;
		else if (i == columns->ends[1])
			row->ends[1] = field;
		else if (field.type != FIELD_WHOLE && field.length)
			row->textual |= !field_is_numeric(&field);
		if (field.length)
			row->width = i + 1;
		if (field.unclosed) {
			row->unclosed = true;
			break;
		}
	}
}

static int fail_above(struct text *text, const struct edgelist *list,
		      const char *cause)
{
	text->reader->line = list->text_line;
	return text_fail(text, "%s", cause);
}

/* The first row shows whether the text above it was a header row. */
static int choose_layout(struct text *text, struct edgelist *list,
			 const struct line *line)
{
	struct columns *columns = &list->columns;
	bool aligned, header = list->text_line;
	struct row row;

	if (header) {
		split_row(columns, *line, &row);
		header = columns->separator == SEPARATOR_BLANKS ?
			 row.ends[0].type == FIELD_WHOLE : row.width > 1;
	}
	if (!header)
		columns->separator = line_separator(line);
	aligned = columns->separator == SEPARATOR_BLANKS;

	if (header && row.width == columns->width && columns->like_edge)
		return fail_above(text, list,
				  "this is neither an edge nor a header row; mend it, or make it a comment with '#'");
	if (header && row.width == columns->width && columns->doubtful)
		return fail_above(text, list,
				  "cannot tell which columns are the ends of an edge; name them 'source' and 'target'");

	header = header && (columns->named || row.width <= columns->width);
	if (header && (columns->named || !aligned))
		list->max_width = columns->width;
	list->even_rows = (!header || aligned) && !list->konect &&
			  text->reader->format == FORMAT_AUTO;
	list->first_line = text->reader->line;
	return 0;
}

/* Uneven rows of numbers are adjacency lists, or a file that was cut short. */
static int check_width(struct text *text, struct edgelist *list,
		       const struct row *row)
{
	if (row->width > list->max_width)
		return text_fail(text, "%zu columns, but the header row has %zu",
				 row->width, list->max_width);
	if (!list->even_rows || row->textual)
		return 0;
	if (list->width && row->width != list->width)
		return text_fail(text,
				 "%zu numbers after rows of %zu; if each row is one edge, pass --format edgelist",
				 row->width, list->width);
	list->width = row->width;
	return 0;
}

static int append(struct text *text, struct edgelist *list,
		  const struct row *row)
{
	uint64_t *ids = list->ids;

	if (list->rows == list->capacity) {
		if (text_limit(text, list->rows + 1, CSR_MAX_EDGES,
			       "edges so far"))
			return -1;
		list->capacity = list->capacity ? 2 * list->capacity : 1024;
		ids = reallocarray(ids, list->capacity, 2 * sizeof(*ids));
		if (!ids)
			return text_fail(text, "out of memory");
		list->ids = ids;
	}
	ids[2 * list->rows] = row->ends[0].value;
	ids[2 * list->rows + 1] = row->ends[1].value;
	list->rows++;
	return 0;
}

/* In CSV, the lines that a quoted field runs on to are not rows. */
static int skip_quoted_lines(struct text *text, char separator)
{
	uint64_t opened = text->reader->line;
	struct field field = { .unclosed = true };
	struct line line;

	while (field.unclosed && text_line(text, &line) > 0) {
		const char *quote = find_quote(line.next, '"');

		if (!quote)
			continue;
		if (quote[1] != separator && quote[1] != '\n')
			break;
		line = (struct line){ quote + 1, separator };
		while (line_field(&line, &field) && !field.unclosed)
			;
	}
	if (!field.unclosed)
		return 0;
	text->reader->line = opened;
	return text_fail(text, "a quoted field does not close");
}

static int parse_row(struct text *text, struct edgelist *list, struct line line)
{
	char separator = list->columns.separator;
	struct field first;
	struct row row;
	int i;

	split_row(&list->columns, line, &row);
	for (i = 0; i < 2; i++) {
		if (row.ends[i].type == FIELD_WHOLE)
			continue;
		if (is_empty(&line, &first))
			return 0;
		return text_unexpected(text, &row.ends[i],
				       "a whole number as a vertex id");
	}
	if (check_width(text, list, &row) || append(text, list, &row))
		return -1;
	if (row.unclosed && (separator == ',' || separator == ';'))
		return skip_quoted_lines(text, separator);
	return 0;
}

/* Many files open with "VERTICES EDGES", which looks like an edge. */
static bool starts_with_counts(const struct edgelist *list)
{
	size_t i;

	if (list->rows < 3 || list->ids[1] != list->rows - 1 ||
	    list->text_line || list->declared || list->konect)
		return false;
	for (i = 2; i < 2 * list->rows; i++)
		if (list->ids[i] > list->ids[0])
			return false;
	return true;
}

static int parse_rows(struct text *text, struct edgelist *list)
{
	struct line line;
	int more;

	if (parse_preamble(text, list, &line) ||
	    choose_layout(text, list, &line))
		return -1;
	do {
		if (parse_row(text, list, line))
			return -1;
	} while ((more = text_line(text, &line)) > 0);
	if (more)
		return -1;

	if (list->rows < list->declared)
		return text_too_few(text, list->rows, list->declared, "edges");
	if (text->reader->format == FORMAT_AUTO && starts_with_counts(list)) {
		text->reader->line = list->first_line;
		return text_fail(text,
				 "this could be the counts of vertices and edges, or an edge; make it a comment with '#', or pass --format edgelist");
	}
	return 0;
}

/* Pack the renumbered ids into edges in place, to halve the peak memory. */
static void move_edges(struct edgelist *list, struct edge_list *out)
{
	struct edge *edges = (void *)list->ids;
	size_t i, count = 0;

	for (i = 0; i < list->rows; i++) {
		struct edge edge = { list->ids[2 * i], list->ids[2 * i + 1] };

		memcpy(&edges[count], &edge, sizeof(edge));
		count += edge.u != edge.v;
	}
	out->edges = reallocarray(edges, count + 1, sizeof(*edges)) ?: edges;
	out->count = count;
	out->capacity = count;
}

int parse_edgelist(struct text *text, struct draft *draft)
{
	struct edgelist list = {
		.columns.ends = { 0, 1 },
		.max_width = SIZE_MAX,
	};

	if (parse_rows(text, &list) ||
	    renumber(text, draft, list.ids, 2 * list.rows)) {
		free(list.ids);
		return -1;
	}
	move_edges(&list, &draft->list);
	return 0;
}
