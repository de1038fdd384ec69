// SPDX-License-Identifier: GPL-2.0-only
#include <string.h>

#include "columns.h"
#include "sample.h"

#define FIRST_LOOK	(64 * 1024)
#define USUAL_LOOK	(1024 * 1024)
/* Look further than usual for this many rows. */
#define LEAST_ROWS	(2 * MAX_TITLES)

enum line_kind line_kind(const char *text)
{
	struct line line = { .next = text };
	struct field field;

	while (line_field(&line, &field))
		if (field.length)
			return LINE_DATA;
	if (!line_has_comment(&line))
		return LINE_EMPTY;
	return strchr(" \t\n#%", line.next[1]) ? LINE_COMMENT : LINE_MARKED;
}

/* Where the user says that ids are names, "#a,#b" is an edge. */
static bool is_row(const struct reader *reader, const char *text)
{
	struct line line = { .next = text, .names = true };
	enum line_kind kind = line_kind(text);
	struct columns columns;

	if (kind != LINE_MARKED || reader->ids != IDS_NAMES)
		return kind == LINE_DATA;
	line.next += strspn(text, "#%");
	columns_from_header(&columns, line);
	return columns.width > 1 && !columns.named;
}

/* The lines that such a field runs on to are not rows. */
static bool opens_quote(const char *text)
{
	struct line line = { .next = text };
	struct field field;

	if (!memchr(text, '"', line_length(&line)))
		return false;
	line.separator = text_separator(&line);
	while (line_field(&line, &field))
		if (field.unclosed)
			return line.separator != SEPARATOR_BLANKS;
	return false;
}

static void add_comment(struct sample *sample, struct sampled comment)
{
	if (sample->count > MAX_TITLES || line_kind(comment.text) == LINE_EMPTY)
		return;
	if (sample->nr_comments == SAMPLE_COMMENTS)
		sample->nr_comments--;
	sample->comments[sample->nr_comments++] = comment;
}

/* Return false if the sample ends before @ahead does. */
static bool fill(struct sample *sample, const struct reader *reader,
		 struct text *ahead)
{
	struct line line;

	sample->count = 0;
	sample->nr_comments = 0;
	while (text_line(ahead, &line) > 0) {
		struct sampled next = {
			line.next, ahead->reader->line, sample->count
		};

		if (!is_row(reader, line.next)) {
			add_comment(sample, next);
			continue;
		}
		if (sample->count == SAMPLE_ROWS)
			return false;
		sample->rows[sample->count++] = next;
		if (opens_quote(line.next))
			return false;
	}
	return true;
}

int sample_take(struct text *text, struct sample *sample)
{
	size_t size = FIRST_LOOK;
	bool wants_more;
	int whole_file;

	do {
		struct reader counter = { .line = text->reader->line };
		struct text ahead;

		whole_file = text_look_ahead(text, size, &ahead, &counter);
		if (whole_file < 0)
			return -1;
		wants_more = fill(sample, text->reader, &ahead);
		size = 2 * (ahead.whole - text->start);
	} while (wants_more && !whole_file &&
		 (size <= USUAL_LOOK || sample->count < LEAST_ROWS));
	sample->complete = wants_more && whole_file;
	return 0;
}

struct line sample_line(const struct sample *sample, size_t row, char separator)
{
	return (struct line){ sample->rows[row].text, separator, true };
}

struct field sample_field(const struct sample *sample, size_t row,
			  char separator, size_t column)
{
	struct line line = sample_line(sample, row, separator);
	struct field field;

	while (line_field(&line, &field) && column--)
		;
	return field;
}

size_t sample_width(const struct sample *sample, size_t row, char separator)
{
	return line_width(sample_line(sample, row, separator));
}

char sample_row_separator(const struct sample *sample, size_t row)
{
	struct line line = sample_line(sample, row, SEPARATOR_ANY);
	struct field first, second;

	first = sample_field(sample, row, line_separator(&line), 0);
	second = sample_field(sample, row, line_separator(&line), 1);
	if (field_is_numeric(&first) && !field_is_word(&first) &&
	    !field_is_word(&second))
		return line_separator(&line);
	return text_separator(&line);
}

char sample_separator(const struct sample *sample, size_t first)
{
	size_t row, votes[256] = {};
	const char *separator, *best = " ";

	for (row = first; row < sample->count; row++) {
		struct line line = sample_line(sample, row, SEPARATOR_ANY);

		votes[(unsigned char)text_separator(&line)]++;
	}
	for (separator = ",|;\t"; *separator; separator++)
		if (votes[(int)*separator] &&
		    votes[(int)*separator] >= votes[(int)*best])
			best = separator;
	return *best;
}

void sample_census(const struct sample *sample, size_t first, char separator,
		   size_t column, struct census *census)
{
	size_t row;

	for (row = first; row < sample->count; row++) {
		struct field field = sample_field(sample, row, separator,
						  column);

		if (field.type == FIELD_WHOLE)
			census->wholes++;
		else if (field_is_word(&field))
			census->words++;
		else
			census->others += !!field.length;
	}
}

bool are_names(const struct reader *reader, const struct census *census)
{
	if (reader->ids != IDS_AUTO)
		return reader->ids == IDS_NAMES;
	return census->words > 1 &&
	       census->words >= census->wholes + census->others;
}
