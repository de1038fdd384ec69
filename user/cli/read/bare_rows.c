// SPDX-License-Identifier: GPL-2.0-only
/*
 * Rows of three or more whole numbers are most often edges with weights. These
 * are the signs that the first column is a row index or a time, or that each
 * row is a vertex and its neighbours.
 */
#include "layout.h"

/* The first three columns. */
struct triples {
	uint64_t rows[SAMPLE_ROWS][3];
	size_t count;
};

static bool take_triples(struct triples *triples, const struct sample *sample,
			 size_t first, char separator)
{
	size_t row, column;
	struct field field;

	triples->count = sample->count - first;
	for (row = 0; row < triples->count; row++) {
		struct line line = sample_line(sample, first + row, separator);

		for (column = 0; column < 3; column++) {
			line_field(&line, &field);
			if (field.type != FIELD_WHOLE)
				return false;
			triples->rows[row][column] = field.value;
		}
	}
	return triples->count > 1;
}

/* Whether @column rises by one in each of the first @count rows. */
static bool counts_up(const struct triples *triples, size_t column,
		      size_t count)
{
	size_t row;

	for (row = 0; row < count; row++)
		if (triples->rows[row][column] !=
		    triples->rows[0][column] + row)
			return false;
	return true;
}

/* A path or a ring has a first column that counts up too. */
static bool is_path(const struct triples *triples, bool complete)
{
	return triples->rows[0][1] == triples->rows[0][0] + 1 &&
	       counts_up(triples, 1, triples->count - 1) &&
	       (complete || !counts_up(triples, 2, triples->count - 2));
}

static size_t rows_of(const struct triples *triples, uint64_t vertex)
{
	size_t row, count = 0;

	for (row = 0; row < triples->count; row++)
		count += triples->rows[row][0] == vertex;
	return count;
}

/* Whether each id has one row, and each row lists two other such ids. */
static bool lists_neighbours(const struct triples *triples)
{
	size_t row, column;

	for (row = 0; row < triples->count; row++) {
		const uint64_t *ids = triples->rows[row];

		for (column = 0; column < 3; column++)
			if (ids[column] == ids[(column + 1) % 3] ||
			    rows_of(triples, ids[column]) != 1)
				return false;
	}
	return true;
}

static bool is_index(const struct triples *triples, bool complete)
{
	return (triples->rows[0][0] <= 1 || triples->count > 2) &&
	       counts_up(triples, 0, triples->count) &&
	       !is_path(triples, complete);
}

/* The first column is above the others, and those two have an id in common. */
static bool starts_with_time(const struct triples *triples)
{
	uint64_t start = triples->rows[0][0];
	bool common = false;
	size_t row, other;

	for (row = 0; row < triples->count; row++) {
		const uint64_t *ids = triples->rows[row];

		if (ids[0] < start || ids[1] >= start || ids[2] >= start)
			return false;
		for (other = 0; other < triples->count && !common; other++)
			common = other != row &&
				 triples->rows[other][1] == ids[2];
	}
	return common;
}

int check_bare_rows(struct text *text, const struct sample *sample,
		    size_t first, char separator)
{
	struct triples triples;

	if (!take_triples(&triples, sample, first, separator))
		return 0;
	if (!(sample->complete && lists_neighbours(&triples)) &&
	    !is_index(&triples, sample->complete) &&
	    !starts_with_time(&triples))
		return 0;
	text->reader->line = sample->rows[first].number;
	return text_fail(text,
			 "the first column could be a row index or a time, or each row a vertex and its neighbours; pass --columns 1,2 or --columns 2,3, or --format adjlist");
}
