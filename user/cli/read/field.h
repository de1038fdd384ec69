/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A line as fields. A field may be quoted. A '#' or a '%' in place of a field
 * starts a comment, which runs to the end of the line.
 */
#ifndef CLI_READ_FIELD_H
#define CLI_READ_FIELD_H

#include <ctype.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Any run of blanks, commas and semicolons parts two fields. */
#define SEPARATOR_ANY		0
/* Any run of spaces and tabs does. */
#define SEPARATOR_BLANKS	' '

/**
 * struct line - what is left of a line
 * @next: the rest, which always ends in '\n'
 * @separator: one of the above, or a character each of which ends a field, so
 *	that a field can be empty
 * @names: a field may be a name, so a mark starts a comment only if a blank or
 *	the end of the line follows it
 */
struct line {
	const char *next;
	char separator;
	bool names;
};

enum field_type {
	FIELD_TEXT,
	FIELD_WHOLE,
	FIELD_NEGATIVE,
	FIELD_TOO_LARGE,
	/* In exponent form, with digits that may have been lost. */
	FIELD_ROUNDED,
};

/**
 * struct field - a piece of a line
 * @text: with no quotes and no terminator
 * @length: of @text
 * @value: an integer's magnitude
 * @type: what kind of integer it is, if any
 * @unclosed: it opens a double quote that does not close on this line
 * @quote: what it stood between, or 0
 */
struct field {
	const char *text;
	size_t length;
	uint64_t value;
	enum field_type type;
	bool unclosed;
	char quote;
};

/* Any number with fewer digits fits in 64 bits. */
#define FIELD_SAFE_DIGITS	19

bool line_field_slow(struct line *line, struct field *field);

/* Take the next field. At the end of the line, return false and no text. */
static inline bool line_field(struct line *line, struct field *field)
{
	const char *start = line->next, *p;
	char separator = line->separator ?: ' ';
	unsigned int digit;
	uint64_t value = 0;

	/* Nearly every field is a few digits and one separator. */
	for (p = start; (digit = *p - '0') < 10; p++)
		value = 10 * value + digit;
	if (p == start || p - start > FIELD_SAFE_DIGITS)
		return line_field_slow(line, field);

	if (*p == separator || (*p == '\t' && separator == ' '))
		line->next = p + 1;
	else if (*p == '\n')
		line->next = p;
	else
		return line_field_slow(line, field);
	*field = (struct field){ start, p - start, value, FIELD_WHOLE };
	return true;
}

/* After line_field() has returned false: did a comment end the line? */
static inline bool line_has_comment(const struct line *line)
{
	return *line->next != '\n';
}

/* The next @quote of the line at @p that is not doubled, or NULL. */
const char *find_quote(const char *p, char quote);

/* The separator that follows the first field. */
char line_separator(const struct line *line);
/* Names may hold spaces, so for them any other separator comes first. */
char text_separator(const struct line *line);

/* Bytes before the newline; fields up to the last with anything in it. */
size_t line_length(const struct line *line);
size_t line_width(struct line line);

/* Does it open the dictionary with which NetworkX ends a row? */
bool field_starts_attributes(const struct field *field);
bool fields_equal(const struct field *a, const struct field *b);

/* These ignore letter case. @words ends with NULL. */
bool field_is(const struct field *field, const char *word);
bool field_among(const struct field *field, const char *const *words);

/* Its first character, in lower case. */
static inline char field_initial(const struct field *field)
{
	return field->length ? tolower((unsigned char)field->text[0]) : 0;
}

/* Does it start as an integer or a real number does? */
bool field_is_numeric(const struct field *field);
/* Is all of it one? */
bool field_is_real(const struct field *field, bool *is_zero);
/* Is it how some program writes a missing value? */
bool field_is_missing(const struct field *field);
/* Is it neither of those, and has it a letter? */
bool field_is_word(const struct field *field);
/* Set the type and value of a field that has only its text. */
void field_classify(struct field *field);

#endif
