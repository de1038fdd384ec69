// SPDX-License-Identifier: GPL-2.0-only
/* Adjacency lists: a row is a vertex, perhaps a colon, and its neighbours. */
#include <string.h>

#include "layout.h"
#include "pairs.h"

/* Where the colon after the first field is, or NULL. */
static const char *find_colon(const char *text)
{
	text += strspn(text, " \t");
	text += strcspn(text, ": \t,;|\n");
	text += strspn(text, " \t");
	return *text == ':' && strchr(" \t\n", text[1]) ? text : NULL;
}

bool is_adjlist(const struct sample *sample)
{
	size_t row;

	for (row = 0; row < sample->count; row++)
		if (!find_colon(sample->rows[row].text))
			return false;
	return sample->count > 1;
}

/* Take the vertex that starts a row, and leave @line at its neighbours. */
static void take_vertex(struct line *line, struct field *vertex)
{
	const char *colon = find_colon(line->next);

	if (!colon) {
		line_field(line, vertex);
		return;
	}
	line->next += strspn(line->next, " \t");
	*vertex = (struct field){
		.text = line->next,
		.length = strcspn(line->next, ": \t"),
	};
	field_classify(vertex);
	line->next = colon + 1;
}

static bool has_names(const struct reader *reader, const struct sample *sample)
{
	struct census census = {};
	struct field vertex;
	size_t row;

	for (row = 0; row < sample->count; row++) {
		struct line line = sample_line(sample, row, SEPARATOR_ANY);

		take_vertex(&line, &vertex);
		if (field_is_word(&vertex))
			census.words++;
		else
			census.others++;
	}
	if (sample->count == 1)
		census.words *= 2;
	return are_names(reader, &census);
}

/* A lone vertex has no separator, so any row that has one decides. */
static char separator_of(const struct sample *sample)
{
	size_t row;

	for (row = 0; row < sample->count; row++) {
		struct line line = sample_line(sample, row, SEPARATOR_ANY);

		if (text_separator(&line) != SEPARATOR_BLANKS)
			return text_separator(&line);
	}
	return SEPARATOR_BLANKS;
}

static int parse_row(struct text *text, struct pairs *pairs, struct line line)
{
	size_t before = pairs->count;
	struct field field;
	uint64_t u, v;

	take_vertex(&line, &field);
	if (pairs_id(text, pairs, &field, &u))
		return -1;
	while (line_field(&line, &field))
		if (field.length && (pairs_id(text, pairs, &field, &v) ||
				     pairs_add(text, pairs, u, v)))
			return -1;
	return pairs->count == before ? pairs_add(text, pairs, u, u) : 0;
}

/* NetworkX starts a file with its command line, after a bare mark. */
static int parse_rows(struct text *text, struct pairs *pairs, char separator)
{
	struct reader *reader = text->reader;
	struct line line;
	int more;

	while ((more = text_line(text, &line)) > 0) {
		enum line_kind kind = line_kind(line.next);

		if (kind == LINE_MARKED && pairs->names && reader->line > 1) {
			if (reader->ids != IDS_NAMES)
				return text_fail(text, MARKED_CAUSE);
			kind = LINE_DATA;
		}
		line.separator = separator;
		line.names = pairs->names;
		if (kind != LINE_DATA)
			reader->skipped++;
		else if (parse_row(text, pairs, line))
			return -1;
	}
	return more;
}

int parse_adjlist(struct text *text, struct draft *draft)
{
	char separator = SEPARATOR_ANY;
	struct pairs pairs = {};
	struct sample sample;

	if (sample_take(text, &sample))
		return -1;
	if (has_names(text->reader, &sample)) {
		separator = separator_of(&sample);
		if (pairs_use_names(text, &pairs))
			return -1;
	}
	return pairs_finish(text, &pairs, draft,
			    parse_rows(text, &pairs, separator));
}
