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
static bool starts_comment(const char *p)
{
	static const char *const errors[] = {
		"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!",
		"#NULL!", NULL
	};
	const char *const *error;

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

/* If a quote at @p closes on this line, where. */
static const char *closing_quote(const char *p)
{
	return *p == '"' || *p == '\'' ? find_quote(p + 1, *p) : NULL;
}

/* Where the field at @p ends, less any blanks and comment that follow it. */
static const char *field_end(const char *p, char separator)
{
	const char *end, *quote = closing_quote(p);

	if (quote)
		p = quote + 1;
	for (end = p; !ends_field(p, separator); end = ++p) {
		p = skip_blanks(p, separator);
		if (ends_field(p, separator))
			break;
		if (p > end && starts_comment(p))
			break;
	}
	return end;
}

static void classify(struct field *field)
{
	const char *p = field->text, *end = p + field->length;
	bool negative = p < end && *p == '-', overflow = false;

	if (negative || (p < end && *p == '+'))
		p++;
	/* Data frames write 7 as 7.0. But 7.000 may be seven thousand. */
	if (end - p > 2 && !memcmp(end - 2, ".0", 2))
		end -= 2;
	if (p == end)
		return;

	for (; p < end; p++) {
		if (!isdigit((unsigned char)*p))
			return;
		overflow |= __builtin_mul_overflow(field->value, 10,
						   &field->value);
		overflow |= __builtin_add_overflow(field->value, *p - '0',
						   &field->value);
	}
	if (overflow)
		field->type = FIELD_TOO_LARGE;
	else
		field->type = negative ? FIELD_NEGATIVE : FIELD_WHOLE;
}

bool line_field_slow(struct line *line, struct field *field)
{
	char separator = line->separator;
	const char *end, *p = skip_blanks(line->next, separator);

	while (separator == SEPARATOR_ANY && is_separator(*p, separator))
		p = skip_blanks(p + 1, separator);
	*field = (struct field){ .text = p };
	line->next = p;
	if (*p == '\n' || starts_comment(p))
		return false;

	end = field_end(p, separator);
	field->length = end - p;
	field->unclosed = *p == '"' && !closing_quote(p);
	if (field->length && closing_quote(p) == end - 1) {
		field->text++;
		field->length -= 2;
	}
	classify(field);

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

bool field_is_numeric(const struct field *field)
{
	size_t i = 0;

	while (i < field->length && strchr("+-.", field->text[i]))
		i++;
	return i < field->length && isdigit((unsigned char)field->text[i]);
}
