// SPDX-License-Identifier: GPL-2.0-only
/*
 * Edge lists: SNAP, KONECT and CSV. layout.c says where the edges are. Almost
 * any file would pass for one, so each row is checked for signs that it is not.
 */
#include <stdlib.h>
#include <string.h>

#include "graph/mix.h"
#include "layout.h"
#include "pairs.h"

/**
 * struct edgelist - the state of a parse
 * @pairs: one for each row
 * @layout: of the rows
 * @header: the header row, which joined files repeat, or NULL
 * @third: the third field of the first row, if that is a whole number
 * @declared: rows, by a comment
 * @konect: the file has KONECT's banner
 * @width: of the rows, if they must be even; 0 until one has shown it
 */
struct edgelist {
	struct pairs pairs;
	struct layout layout;
	char *header;
	uint64_t third;
	uint64_t declared;
	bool konect;
	size_t width;
};

/**
 * struct row - the fields of a line
 * @ends: of the edge
 * @width: up to the last field with anything in it
 * @textual: some other field is not a number
 * @unclosed: the line ends inside quotes
 * @cut_name: a comment follows an end with no separator between them
 */
struct row {
	struct field ends[2];
	size_t width;
	bool textual;
	bool unclosed;
	bool cut_name;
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

/* Read the comments above the first row that starts with a number. */
static int parse_comments(struct text *text, struct edgelist *list,
			  const struct sample *sample)
{
	size_t i, rows = 0;

	for (i = 0; i < sample->nr_comments; i++) {
		const struct sampled *comment = &sample->comments[i];
		struct line line = { .next = comment->text };
		struct field field;

		for (; rows < comment->row; rows++) {
			field = sample_field(sample, rows, SEPARATOR_ANY, 0);
			if (field_is_numeric(&field))
				return 0;
		}
		while (line_field(&line, &field))
			;
		text->reader->line = comment->number;
		if (parse_comment(text, list, line))
			return -1;
	}
	return 0;
}

static int parse_top(struct text *text, struct edgelist *list)
{
	struct layout *layout = &list->layout;
	struct reader *reader = text->reader;
	struct sample sample;
	struct line line;

	if (sample_take(text, &sample) || parse_comments(text, list, &sample))
		return -1;
	reader->line = 0;
	if (layout_choose(text, &sample, list->konect || reader->format,
			  layout))
		return -1;
	reader->columns_read[0] = layout->ends[0] + 1;
	reader->columns_read[1] = layout->ends[1] + 1;

	while (reader->line + 1 < layout->first_line) {
		if (text_line(text, &line) < 0)
			return -1;
		if (reader->line != layout->header_line)
			reader->skipped++;
		else if (layout->names)
			list->header = strndup(line.next,
					       line_length(&line) + 1);
	}
	return layout->names ? pairs_use_names(text, &list->pairs) : 0;
}

static void split_row(const struct layout *layout, struct line line,
		      struct row *row)
{
	struct field field;
	size_t i;

	*row = (struct row){};
	line.separator = layout->separator;
	line.names = layout->names;
	for (i = 0; line_field(&line, &field); i++) {
		if (i == layout->ends[0]) {
			row->ends[0] = field;
		} else if (i == layout->ends[1]) {
			row->ends[1] = field;
		} else if (field.type != FIELD_WHOLE && field.length) {
			row->textual |= !field_is_numeric(&field);
			if (layout->names && field_starts_attributes(&field))
				return;
		}
		if (field.length)
			row->width = i + 1;
		if (field.unclosed) {
			row->unclosed = true;
			return;
		}
	}
	if (layout->names && layout->separator != SEPARATOR_BLANKS &&
	    line_has_comment(&line))
		row->cut_name =
			(i == layout->ends[0] + 1 && !row->ends[0].quote) ||
			(i == layout->ends[1] + 1 && !row->ends[1].quote);
}

/* Uneven rows of numbers are adjacency lists, or a file that was cut short. */
static int check_width(struct text *text, struct edgelist *list,
		       const struct row *row)
{
	const struct layout *layout = &list->layout;

	if (row->width > layout->max_width)
		return text_fail(text,
				 "%zu columns, but the header row has %zu; mend the row, or number the ends with --columns",
				 row->width, layout->max_width);
	if (!layout->even_rows || (row->textual && !layout->names))
		return 0;
	if (list->width && row->width != list->width)
		return text_fail(text,
				 "%zu %s after rows of %zu; pass --format edgelist if each row is one edge, or --format adjlist",
				 row->width,
				 layout->names ? "fields" : "numbers",
				 list->width);
	list->width = row->width;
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

/* Returns 1 if a line among names is no row, 0 if it is one, or -1. */
static int is_skipped_among_names(struct text *text,
				  const struct edgelist *list, struct line line,
				  const struct row *row)
{
	const struct layout *layout = &list->layout;
	enum line_kind kind = line_kind(line.next);

	if (kind == LINE_MARKED && row->ends[0].length && row->ends[1].length &&
	    (layout->separator != SEPARATOR_BLANKS ||
	     row->width == layout->width))
		return text->reader->ids == IDS_NAMES ? 0 :
		       text_fail(text, MARKED_CAUSE);
	if (kind != LINE_DATA)
		return 1;
	if (row->cut_name)
		return text_fail(text,
				 "a name seems to run into a comment; put it in quotes");
	return list->header &&
	       !strncmp(line.next, list->header, strlen(list->header));
}

static int parse_row(struct text *text, struct edgelist *list, struct line line)
{
	char separator = list->layout.separator;
	struct row row;
	int skipped = 0;
	uint64_t u, v;

	split_row(&list->layout, line, &row);
	if (list->layout.names)
		skipped = is_skipped_among_names(text, list, line, &row);
	else if (row.ends[0].type != FIELD_WHOLE)
		skipped = line_kind(line.next) != LINE_DATA;
	if (skipped) {
		text->reader->skipped++;
		return skipped < 0 ? -1 : 0;
	}
	if (pairs_id(text, &list->pairs, &row.ends[0], &u) ||
	    pairs_id(text, &list->pairs, &row.ends[1], &v)) {
		if (row.width == 1 && !list->layout.header_line)
			reader_advise(text->reader,
				      "; if a row may be a lone vertex, pass --format adjlist");
		return -1;
	}
	if (check_width(text, list, &row) ||
	    pairs_add(text, &list->pairs, u, v))
		return -1;
	if (row.unclosed && (separator == ',' || separator == ';'))
		return skip_quoted_lines(text, separator);
	return 0;
}

/* Whether the rows after the first stay within these ids. */
static bool ids_are_within(const struct pairs *pairs, uint64_t from,
			   uint64_t to)
{
	size_t i;

	for (i = 1; i < pairs->count; i++)
		if (pairs->ids[2 * i] > from || pairs->ids[2 * i + 1] > to)
			return false;
	return true;
}

static bool lists_both_ways(const struct pairs *pairs)
{
	uint64_t balance = 0;
	size_t i;

	for (i = 1; i < pairs->count; i++) {
		uint64_t u = pairs->ids[2 * i], v = pairs->ids[2 * i + 1];

		balance += mix64(mix64(u) + v) - mix64(mix64(v) + u);
	}
	return !balance;
}

static bool are_counts(const struct pairs *pairs, uint64_t vertices,
		       uint64_t edges)
{
	uint64_t rows = pairs->count - 1;

	if (rows != edges &&
	    (rows % 2 || rows / 2 != edges || !lists_both_ways(pairs)))
		return false;
	return ids_are_within(pairs, vertices, vertices);
}

/* Many files open with their counts, which look like an edge. */
static int check_first_row(struct text *text, const struct edgelist *list)
{
	const struct pairs *pairs = &list->pairs;
	const uint64_t *first = pairs->ids;

	if (list->layout.certain || list->layout.names || list->declared ||
	    pairs->count < 3)
		return 0;
	text->reader->line = list->layout.first_line;
	if (list->third == pairs->count - 1 &&
	    ids_are_within(pairs, first[0], first[1]))
		return text_fail(text,
				 "this could be the size of a matrix, or an edge; pass --format mtx or --format edgelist");
	if (are_counts(pairs, first[0], first[1]) ||
	    are_counts(pairs, first[1], first[0]))
		return text_fail(text,
				 "this could be the counts of vertices and edges, or an edge; pass --header yes to skip it, or --header no");
	return 0;
}

static uint64_t third_number(struct line line, char separator)
{
	struct field field;
	int i;

	line.separator = separator;
	for (i = 0; i < 3; i++)
		line_field(&line, &field);
	return field.type == FIELD_WHOLE ? field.value : 0;
}

static int parse_rows(struct text *text, struct edgelist *list)
{
	struct line line;
	int more;

	while ((more = text_line(text, &line)) > 0) {
		if (!list->pairs.count)
			list->third =
				third_number(line, list->layout.separator);
		if (parse_row(text, list, line))
			return -1;
	}
	if (more)
		return -1;
	if (list->pairs.count < list->declared)
		return text_too_few(text, list->pairs.count, list->declared,
				    "edges");
	return check_first_row(text, list);
}

int parse_edgelist(struct text *text, struct draft *draft)
{
	struct edgelist list = {};
	int err = parse_top(text, &list) ?: parse_rows(text, &list);

	free(list.header);
	return pairs_finish(text, &list.pairs, draft, err);
}
