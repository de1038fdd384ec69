// SPDX-License-Identifier: GPL-2.0-only
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "decode.h"
#include "text.h"

#define QUOTE_MAX	32

int text_open(struct text *text, struct reader *reader)
{
	reader->line = 0;
	reader->skipped = 0;
	reader->cause[0] = 0;
	*text = (struct text){ .reader = reader };
	text->decoder = decoder_open(reader);
	return text->decoder ? 0 : -1;
}

void text_close(struct text *text)
{
	decoder_close(text->decoder);
	free(text->buffer);
}

static int make_room(struct text *text)
{
	size_t capacity;
	char *buffer;

	if (text->start) {
		text->whole -= text->start;
		text->end -= text->start;
		memmove(text->buffer, text->buffer + text->start, text->end);
		text->start = 0;
	}
	if (text->capacity - text->end >= DECODE_ROOM)
		return 0;
	if (text->end > TEXT_MAX_LINE)
		return text_fail(text, "a line is over the limit of %lu bytes",
				 TEXT_MAX_LINE);

	capacity = 2 * text->capacity + DECODE_ROOM;
	buffer = realloc(text->buffer, capacity);
	if (!buffer)
		return text_fail(text, "out of memory");
	text->buffer = buffer;
	text->capacity = capacity;
	return 0;
}

/* Move the reader to the line that holds @fault, which may lie well ahead. */
static int fail_at(struct text *text, const char *fault, const char *cause)
{
	const char *p;

	text->reader->line++;
	for (p = text->buffer + text->start; p < fault; p++)
		text->reader->line += *p == '\n';
	return text_fail(text, "%s", cause);
}

static int fill(struct text *text)
{
	char *piece, *found;
	ssize_t length;

	if (make_room(text))
		return -1;
	piece = text->buffer + text->end;
	length = decoder_read(text->decoder, piece);
	if (length < 0)
		return fail_at(text, piece, "cannot read");
	found = memchr(piece, 0, length);
	if (found)
		return fail_at(text, found,
			       "a zero byte: the file is damaged, or not text");

	text->ended = !length;
	if (text->ended && text->end > text->whole)
		piece[length++] = '\n';
	text->end += length;
	found = memrchr(piece, '\n', length);
	if (found)
		text->whole = found + 1 - text->buffer;
	return 0;
}

int text_line(struct text *text, struct line *line)
{
	const char *start, *newline;

	while (text->start == text->whole) {
		if (text->ended)
			return 0;
		if (fill(text))
			return -1;
	}
	start = text->buffer + text->start;
	newline = memchr(start, '\n', text->whole - text->start);
	text->start = newline + 1 - text->buffer;
	text->reader->line++;
	*line = (struct line){ .next = start };
	return 1;
}

int text_record(struct text *text, struct line *line, struct field *first)
{
	int more;

	while ((more = text_line(text, line)) > 0 && !line_field(line, first))
		text->reader->skipped++;
	return more;
}

int text_look_ahead(struct text *text, size_t size, struct text *ahead,
		    struct reader *counter)
{
	while (text->whole - text->start < size && !text->ended)
		if (fill(text))
			return -1;
	*ahead = *text;
	ahead->reader = counter;
	ahead->ended = true;
	return text->ended;
}

int text_unexpected(struct text *text, const struct field *field,
		    const char *what)
{
	static const char *const remarks[] = {
		[FIELD_TOO_LARGE] = ", which does not fit in 64 bits",
		[FIELD_ROUNDED] = ", which may have been rounded",
	};
	bool cut = field->length > QUOTE_MAX;

	if (!field->length)
		return text_fail(text, "expected %s, found nothing", what);
	return text_fail(text, "expected %s, found '%.*s%s'%s", what,
			 cut ? QUOTE_MAX : (int)field->length, field->text,
			 cut ? "..." : "", remarks[field->type] ?: "");
}

int text_number(struct text *text, struct line *line, const char *what,
		uint64_t *value)
{
	struct field field;

	line_field(line, &field);
	*value = field.value;
	if (field.type != FIELD_WHOLE)
		return text_unexpected(text, &field, what);
	return 0;
}

int text_line_end(struct text *text, struct line *line)
{
	struct field field;

	if (line_field(line, &field))
		return text_unexpected(text, &field, "the end of the line");
	return 0;
}

int text_limit(struct text *text, uint64_t count, uint64_t limit,
	       const char *what)
{
	if (count <= limit)
		return 0;
	return text_fail(text, "%" PRIu64 " %s, but the limit is %" PRIu64,
			 count, what, limit);
}

int text_too_few(struct text *text, uint64_t found, uint64_t declared,
		 const char *what)
{
	return text_fail(text,
			 "the file ends after %" PRIu64 " of the %" PRIu64 " %s that its header declares",
			 found, declared, what);
}

int text_too_many(struct text *text, uint64_t declared, const char *what)
{
	return text_fail(text,
			 "more %s than the %" PRIu64 " that the header declares",
			 what, declared);
}
