// SPDX-License-Identifier: GPL-2.0-only
#include <string.h>
#include <strings.h>

#include "field.h"

/* DOS ends a file with this. */
#define CONTROL_Z	0x1a

static bool is_separator(char c, char separator)
{
	if (separator == SEPARATOR_ANY)
		return c == ',' || c == ';';
	return c == separator && separator != SEPARATOR_BLANKS;
}

/*
 * The length of the blank at @p, or 0. Web pages leave no-break spaces in
 * text, and joined files leave byte-order marks.
 */
static size_t blank_at(const char *p, char separator)
{
	switch ((unsigned char)*p) {
	case '\t':
		return separator != '\t';
	case ' ':
	case '\f':
	case '\v':
	case CONTROL_Z:
		return 1;
	case 0xc2:
		return p[1] == '\xa0' ? 2 : 0;
	case 0xef:
		return p[1] == '\xbb' && p[2] == '\xbf' ? 3 : 0;
	}
	return 0;
}

static const char *skip_blanks(const char *p, char separator)
{
	size_t length;

	while ((length = blank_at(p, separator)))
		p += length;
	return p;
}

/* A spreadsheet's error values are bad data, which must not pass unseen. */
static bool starts_comment(const char *p, bool names)
{
	static const char *const errors[] = {
		"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!",
		"#NULL!", NULL
	};
	const char *const *error;

	if (names)
		return (*p == '#' || *p == '%') && strchr(" \t\n", p[1]);
	if (*p != '#')
		return *p == '%';
	for (error = errors; *error; error++)
		if (!strncmp(p, *error, strlen(*error)))
			return false;
	return true;
}

static bool keeps_empty_fields(char separator)
{
	return separator != SEPARATOR_ANY && separator != SEPARATOR_BLANKS;
}

static bool ends_field(const char *p, char separator)
{
	if (*p == '\n' || is_separator(*p, separator))
		return true;
	return !keeps_empty_fields(separator) && blank_at(p, separator);
}

const char *find_quote(const char *p, char quote)
{
	for (; *p != '\n'; p++)
		if (*p == quote && *++p != quote)
			return p - 1;
	return NULL;
}

/* If a quote at @p closes on this line, where. An apostrophe is no quote. */
static const char *closing_quote(const char *p)
{
	const char *end;

	if (*p != '"' && *p != '\'')
		return NULL;
	end = find_quote(p + 1, *p);
	return end && *p == '\'' && isalpha((unsigned char)end[1]) ? NULL : end;
}

/* Where the field at @p ends, less any blanks and comment that follow it. */
static const char *field_end(const char *p, char separator, bool names)
{
	const char *end, *quote = closing_quote(p);

	if (quote)
		p = quote + 1;
	for (end = p; !ends_field(p, separator); end = ++p) {
		p = skip_blanks(p, separator);
		if (ends_field(p, separator))
			break;
		if (p > end && starts_comment(p, names))
			break;
	}
	return end;
}

bool line_field_slow(struct line *line, struct field *field)
{
	char separator = line->separator;
	const char *end, *p = skip_blanks(line->next, separator);

	while (separator == SEPARATOR_ANY && is_separator(*p, separator))
		p = skip_blanks(p + 1, separator);
	*field = (struct field){ .text = p };
	line->next = p;
	if (*p == '\n' || starts_comment(p, line->names))
		return false;

	end = field_end(p, separator, line->names);
	field->length = end - p;
	field->unclosed = *p == '"' && !closing_quote(p);
	if (field->length && closing_quote(p) == end - 1) {
		field->quote = *field->text++;
		field->length -= 2;
	}
	field_classify(field);

	end = skip_blanks(end, separator);
	line->next = end + is_separator(*end, separator);
	return true;
}

char line_separator(const struct line *line)
{
	const char *p = skip_blanks(line->next, SEPARATOR_BLANKS);

	p = closing_quote(p) ?: p;
	while (*p != '|' && !ends_field(p, SEPARATOR_ANY))
		p++;
	p = skip_blanks(p, SEPARATOR_BLANKS);
	return strchr(",;|", *p) ? *p : SEPARATOR_BLANKS;
}

/* NetworkX ends a row with a dictionary, which may have commas. */
static bool starts_attributes(const char *p)
{
	return p[0] == '{' && strchr("'\"}", p[1]);
}

char text_separator(const struct line *line)
{
	static const char by_rank[] = "\t;|, ";
	const char *p, *best = strchr(by_rank, SEPARATOR_BLANKS);
	bool quoted = false;

	for (p = line->next; *p != '\n'; p++) {
		const char *found = strchr(by_rank, *p);

		quoted ^= *p == '"';
		if (quoted || !found)
			continue;
		if (*p == ' ' &&
		    (starts_attributes(p + 1) || starts_comment(p + 1, true)))
			break;
		/* A tab that only trails the line parts nothing. */
		if (*p == '\t' && p[1] == '\n')
			break;
		best = found < best ? found : best;
	}
	return *best;
}

size_t line_length(const struct line *line)
{
	return (char *)rawmemchr(line->next, '\n') - line->next;
}

bool field_starts_attributes(const struct field *field)
{
	return field->length && !field->quote && starts_attributes(field->text);
}

size_t line_width(struct line line)
{
	size_t i, width = 0;
	struct field field;

	for (i = 1; line_field(&line, &field); i++) {
		if (line.separator == SEPARATOR_BLANKS &&
		    field_starts_attributes(&field))
			break;
		if (field.length)
			width = i;
	}
	return width;
}

bool field_is(const struct field *field, const char *word)
{
	return field->length == strlen(word) &&
	       !strncasecmp(field->text, word, field->length);
}

bool field_among(const struct field *field, const char *const *words)
{
	for (; *words; words++)
		if (field_is(field, *words))
			return true;
	return false;
}

bool fields_equal(const struct field *a, const struct field *b)
{
	return a->length == b->length && !memcmp(a->text, b->text, a->length);
}
