// SPDX-License-Identifier: GPL-2.0-only
/*
 * Matrix Market coordinate files. Each entry is an edge, whatever its value.
 * In a directed graph it leads from its row to its column, and back too if the
 * matrix is of a kind that lists only one triangle.
 */
#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "formats.h"

#define BANNER	"MatrixMarket"

bool mtx_banner(struct line *line)
{
	const char *name = line->next + strspn(line->next, "% ");

	if (strncasecmp(name, BANNER, strlen(BANNER)))
		return false;
	line->next = name + strlen(BANNER);
	return true;
}

/* Returns how many numbers make up the value of an entry. */
static int parse_banner(struct text *text, struct line *line)
{
	static const char *const scalars[] = {
		"real", "double", "integer", NULL
	};
	struct field field;

	line_field(line, &field);
	if (!field_is(&field, "matrix"))
		return text_unexpected(text, &field, "'matrix'");
	line_field(line, &field);
	if (!field_is(&field, "coordinate"))
		return text_unexpected(text, &field, "a 'coordinate' matrix");

	line_field(line, &field);
	if (field_is(&field, "pattern"))
		return 0;
	if (field_among(&field, scalars))
		return 1;
	if (field_is(&field, "complex"))
		return 2;
	return text_unexpected(text, &field,
			       "pattern, integer, real or complex");
}

static bool lists_one_triangle(struct line *banner)
{
	static const char *const symmetries[] = {
		"symmetric", "skew-symmetric", "hermitian", NULL
	};
	struct field field;

	line_field(banner, &field);
	return field_among(&field, symmetries);
}

/* Stop at the line of sizes. Returns as parse_banner() does. */
static int find_sizes(struct text *text, struct draft *draft, struct line *line)
{
	bool banner = false;
	struct field first;
	struct line rest;
	int values = 0;

	while (values >= 0 && text_line(text, line) > 0) {
		rest = *line;
		if (line_field(&rest, &first)) {
			if (field_is_numeric(&first))
				return values;
		} else if (!banner && mtx_banner(&rest)) {
			banner = true;
			values = parse_banner(text, &rest);
			draft->list.directed &= !lists_one_triangle(&rest);
			continue;
		}
		text->reader->skipped++;
	}
	return text_fail(text, "no line with the size of the matrix");
}

static int parse_sizes(struct text *text, struct draft *draft,
		       struct line *line, uint64_t *entries)
{
	uint64_t rows, columns;

	if (text_number(text, line, "a row count", &rows) ||
	    text_number(text, line, "a column count", &columns) ||
	    text_number(text, line, "an entry count", entries) ||
	    text_line_end(text, line))
		return -1;
	if (rows != columns)
		return text_fail(text,
				 "the matrix is %" PRIu64 " by %" PRIu64 ", but a graph's is square",
				 rows, columns);
	return draft_set_vertices(text, draft, rows) ?:
	       text_limit(text, *entries, CSR_MAX_EDGES, "entries");
}

int parse_mtx(struct text *text, struct draft *draft)
{
	uint64_t entries, found = 0;
	struct field field;
	struct line line;
	int i, more, values;

	values = find_sizes(text, draft, &line);
	if (values < 0 || parse_sizes(text, draft, &line, &entries))
		return -1;

	while ((more = text_record(text, &line, &field)) > 0) {
		if (found++ == entries)
			return text_too_many(text, entries, "entries");
		if (draft_add_pair(text, draft, &field, &line))
			return -1;
		for (i = 0; i < values; i++)
			if (!line_field(&line, &field))
				return text_unexpected(text, &field, "a value");
	}
	if (!more && found < entries)
		return text_too_few(text, found, entries, "entries");
	return more;
}
