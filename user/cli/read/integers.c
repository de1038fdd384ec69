// SPDX-License-Identifier: GPL-2.0-only
/* Signed 64-bit integers, one a line or in one column of a table. */
#include <stdlib.h>

#include "columns.h"

int integers_reserve(struct integers *integers, size_t more)
{
	size_t capacity = 2 * integers->count + more;
	int64_t *values;

	if (integers->capacity - integers->count >= more)
		return 0;
	values = reallocarray(integers->values, capacity, sizeof(*values));
	if (!values)
		return -1;
	integers->values = values;
	integers->capacity = capacity;
	return 0;
}

static int append(struct text *text, struct integers *integers,
		  const struct field *field)
{
	bool negative = field->type == FIELD_NEGATIVE;

	if (field->type != FIELD_WHOLE && !negative)
		return text_unexpected(text, field, "an integer");
	if (field->value > (uint64_t)INT64_MAX + negative)
		return text_unexpected(text, field,
				       "an integer from -2^63 to 2^63 - 1");
	if (text_limit(text, integers->count + 1, MAX_INTEGERS,
		       "integers so far"))
		return -1;
	if (integers_reserve(integers, 1))
		return text_fail(text, "out of memory");
	integers->values[integers->count++] =
		negative ? -field->value : field->value;
	return 0;
}

/**
 * struct table - where the integers are
 * @column: from 0
 * @width: the most columns that a row may have
 * @separator: between them
 */
struct table {
	size_t column;
	size_t width;
	char separator;
};

static bool is_header(const struct reader *reader, struct line line,
		      const struct table *table)
{
	struct field field;
	size_t i;

	if (reader->header)
		return reader->header == ANSWER_YES;
	line.separator = table->separator;
	for (i = 0; line_field(&line, &field) && i < table->column; i++)
		;
	return field_is_word(&field) && !field_is_numeric(&field);
}

/* Returns 1 if the first line is a header row, 0 if it is data, or -1. */
static int choose_column(struct text *text, struct line line,
			 struct table *table)
{
	struct field wanted = {}, first;
	struct line rest;
	int by_name;

	line.separator = text_separator(&line);
	rest = line;
	line_field(&rest, &first);
	*table = (struct table){ 0, line_width(line), line.separator };
	if (text->reader->columns) {
		by_name = columns_wanted(text, &wanted, 1);
		if (by_name < 0)
			return -1;
		table->column = column_find(line, &wanted);
		if (table->column == SIZE_MAX)
			return text_fail(text,
					 "the header row lacks the name that --columns gives");
		return by_name || is_header(text->reader, line, table);
	}
	table->column = table->width == 2 && is_row_index(&first);
	if (!is_header(text->reader, line, table)) {
		/* A comma is no separator here: ",5" may well be a half. */
		*table = (struct table){ 0, 1, SEPARATOR_BLANKS };
		return 0;
	}
	if (table->separator == SEPARATOR_BLANKS)
		table->width = 1;
	if (table->width > table->column + 1)
		return text_fail(text,
				 "there are %zu columns; choose one with --columns",
				 table->width);
	return 1;
}

static int parse_row(struct text *text, struct integers *integers,
		     const struct table *table, struct line line)
{
	struct field field;
	size_t i;

	line.separator = table->separator;
	if (!line_field(&line, &field)) {
		text->reader->skipped++;
		return 0;
	}
	for (i = 0; i < table->column; i++)
		line_field(&line, &field);
	if (append(text, integers, &field))
		return -1;
	/* With more fields than the first row, the columns may have shifted. */
	while (++i < table->width)
		line_field(&line, &field);
	return text_line_end(text, &line);
}

static int parse_integers(struct text *text, struct integers *integers)
{
	struct field first;
	struct table table;
	struct line line;
	int more, header;

	while ((more = text_line(text, &line)) > 0) {
		struct line rest = { line.next, SEPARATOR_BLANKS };

		if (line_field(&rest, &first))
			break;
		text->reader->skipped++;
	}
	if (more <= 0)
		return more;
	header = choose_column(text, line, &table);
	if (header < 0 || (!header && parse_row(text, integers, &table, line)))
		return -1;
	text->reader->columns_read[0] = table.column + 1;
	while ((more = text_line(text, &line)) > 0)
		if (parse_row(text, integers, &table, line))
			return -1;
	return more;
}

int read_integers(struct reader *reader, struct integers *integers)
{
	struct text text;
	int err;

	*integers = (struct integers){};
	if (text_open(&text, reader))
		return -1;
	err = parse_integers(&text, integers);
	text_close(&text);
	if (err)
		free(integers->values);
	return err;
}
