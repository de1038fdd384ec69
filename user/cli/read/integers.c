// SPDX-License-Identifier: GPL-2.0-only
/* Signed 64-bit integers, one a line. */
#include <stdlib.h>

#include "text.h"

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

static int parse_integers(struct text *text, struct integers *integers)
{
	struct field field;
	struct line line;
	int more;

	while ((more = text_line(text, &line)) > 0) {
		/* A comma is no separator here: ",5" may well be a half. */
		line.separator = SEPARATOR_BLANKS;
		if (line_field(&line, &field) &&
		    (append(text, integers, &field) ||
		     text_line_end(text, &line)))
			return -1;
	}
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
