// SPDX-License-Identifier: GPL-2.0-only
/*
 * An edge list's header row is known by its words, or by what it stands above.
 * Over numbers, text is a header row or a title. Over names, it may as well be
 * the first edge.
 */
#include <string.h>

#include "header_row.h"

#define ASK_HEADER	\
	"this could be a header row or an edge; pass --header yes or --header no"

/* What @text says if it is the header row. --columns overrules its words. */
static struct columns read_header(const struct choice *choice, const char *text)
{
	struct line line = { .next = text, .names = true };
	struct columns columns;
	int end;

	columns_from_header(&columns, line);
	if (!choice->text->reader->columns)
		return columns;
	line.separator = columns.separator;
	for (end = 0; end < 2; end++)
		columns.ends[end] = column_find(line, &choice->wanted[end]);
	columns.doubtful = false;
	if (choice->by_name) {
		columns.named = last_end(&columns) != SIZE_MAX;
		columns.paired = false;
		columns.like_edge = false;
	}
	return columns;
}

/* The header row's separator, if it parts the row too. */
static char separator_under(const struct sample *sample, size_t row,
			    char separator)
{
	if (separator != SEPARATOR_BLANKS &&
	    sample_width(sample, row, separator) > 1)
		return separator;
	return sample_row_separator(sample, row);
}

static bool starts_with_number(const struct choice *choice, size_t row)
{
	const struct sample *sample = choice->sample;
	size_t column = choice->wanted[0].type == FIELD_WHOLE ?
			choice->wanted[0].value - 1 : 0;
	struct field field = sample_field(sample, row,
					  sample_row_separator(sample, row),
					  column);

	return field_is_numeric(&field) && !field_is_word(&field);
}

/* Whether the line above @row has its shape, and so may be of its kind. */
static bool continues_table(const struct sample *sample, size_t row,
			    char separator)
{
	return row &&
	       sample->rows[row - 1].number + 1 == sample->rows[row].number &&
	       sample_width(sample, row - 1, separator) ==
	       sample_width(sample, row, separator);
}

/* Whether an end of @row is an end of a later row too, and so is a vertex. */
static bool recurs(const struct choice *choice, size_t row, const size_t *ends)
{
	struct field own[2] = {
		field_at(choice, row, ends[0]), field_at(choice, row, ends[1])
	};
	int end;

	while (++row < choice->sample->count) {
		struct field later[2] = {
			field_at(choice, row, ends[0]),
			field_at(choice, row, ends[1])
		};

		/* Files that were joined repeat their header row. */
		if (fields_equal(own, later) &&
		    fields_equal(own + 1, later + 1))
			continue;
		for (end = 0; end < 4; end++)
			if (fields_equal(&own[end / 2], &later[end % 2]))
				return true;
	}
	return false;
}

/* As "node3" does below "node1", or "c" below "a". */
static bool next_row_is_alike(const struct choice *choice, size_t row,
			      size_t column)
{
	struct field own = field_at(choice, row, column), next;

	if (row + 1 == choice->sample->count)
		return false;
	next = field_at(choice, row + 1, column);
	return field_is_word(&next) && own.length &&
	       next.length >= own.length &&
	       (own.length > 1 || next.length == 1) &&
	       !strncmp(own.text, next.text, own.length - 1);
}

static bool is_named_header(struct choice *choice, size_t row,
			    const struct columns *columns)
{
	const struct sample *sample = choice->sample;
	struct field below;
	size_t width;

	if (!columns->named)
		return false;
	if (row + 1 == sample->count)
		return true;
	choice->separator =
		separator_under(sample, row + 1, columns->separator);
	width = sample_width(sample, row + 1, choice->separator);
	below = field_at(choice, row + 1, columns->ends[0]);
	if (choice->by_name || (below.type == FIELD_WHOLE &&
				width > last_end(columns)))
		return true;
	/* A title may have such words as "from" and "to" in it. */
	if (columns->separator == SEPARATOR_BLANKS && last_end(columns) > 1 &&
	    (width < columns->width || choice->separator != SEPARATOR_BLANKS))
		return false;
	if (columns->separator == SEPARATOR_BLANKS &&
	    continues_table(sample, row, SEPARATOR_BLANKS))
		return false;
	return !columns->paired ||
	       !(recurs(choice, row, columns->ends) ||
		 next_row_is_alike(choice, row, columns->ends[0]));
}

static void take_header(struct choice *choice, struct sampled header,
			size_t first)
{
	choice->header = header;
	choice->columns = read_header(choice, header.text);
	choice->first = first;
	if (first < choice->sample->count)
		choice->separator = separator_under(choice->sample, first,
						    choice->columns.separator);
}

static bool find_named_header(struct choice *choice)
{
	const struct sample *sample = choice->sample;
	size_t row;

	for (row = 0; row < sample->count && row <= MAX_TITLES; row++) {
		struct columns columns = read_header(choice,
						     sample->rows[row].text);

		if (is_named_header(choice, row, &columns)) {
			take_header(choice, sample->rows[row], row + 1);
			return true;
		}
		if (starts_with_number(choice, row))
			break;
	}
	return false;
}

/* Past the mark, and past a label such as "Columns:". */
static const char *comment_words(const char *text)
{
	size_t label;

	text += strcspn(text, "#%");
	text += strspn(text, "#% \t");
	label = strcspn(text, " \t,;|\n");
	if (label > 1 && text[label - 1] == ':')
		text += label + strspn(text + label, " \t");
	return text;
}

/* As in "time i j", where the first column is known to be no end. */
static bool has_later_pair(struct choice *choice, const char *text,
			   const struct columns *columns)
{
	struct line rest = { text, columns->separator, true };
	struct field first;

	line_field(&rest, &first);
	return columns->doubtful && read_header(choice, rest.next).paired;
}

/* It must have a word for each column, and no row may come before it. */
static bool find_commented_header(struct choice *choice)
{
	const struct sample *sample = choice->sample;
	size_t i = sample->nr_comments;

	while (i--) {
		struct sampled comment = sample->comments[i];
		size_t row = comment.row;
		struct columns columns;
		char separator;

		if (row == sample->count)
			continue;
		comment.text = comment_words(comment.text);
		columns = read_header(choice, comment.text);
		separator = separator_under(sample, row, columns.separator);
		if (columns.width != sample_width(sample, row, separator) ||
		    (row && (starts_with_number(choice, row - 1) ||
			     sample_width(sample, row - 1, separator) ==
			     columns.width)))
			continue;
		if (columns.named ||
		    has_later_pair(choice, comment.text, &columns)) {
			take_header(choice, comment, row);
			choice->commented = true;
			return true;
		}
	}
	return false;
}

/* R quotes its header row, and starts each row with a quoted name. */
bool has_row_names(const struct choice *choice)
{
	const char *header = choice->header.text;
	size_t row = choice->first;

	return header && header[0] == '"' && field_at(choice, row, 0).quote &&
	       sample_width(choice->sample, row, choice->separator) ==
	       choice->columns.width + 1;
}

struct census census_of_ends(const struct choice *choice)
{
	struct census census = {};
	int end;

	for (end = 0; end < 2; end++)
		sample_census(choice->sample, choice->first, choice->separator,
			      choice->columns.ends[end], &census);
	return census;
}

/* Text just above rows of numbers is their header row if it has their shape. */
static int find_header_of_numbers(struct choice *choice)
{
	const struct sample *sample = choice->sample;
	enum answer told = choice->text->reader->header;
	size_t row = choice->first - 1, width;
	struct choice with = *choice;
	bool fits;

	take_header(&with, sample->rows[row], row + 1);
	width = sample_width(sample, row + 1, with.separator);
	/* A header row with separators may name columns that are empty. */
	fits = with.columns.separator == with.separator &&
	       (width == with.columns.width ||
		(width < with.columns.width &&
		 with.separator != SEPARATOR_BLANKS));
	if (told != ANSWER_YES && !fits && !has_row_names(&with))
		return 0;
	*choice = with;
	if (told == ANSWER_YES)
		return 0;
	if (with.columns.like_edge && width == with.columns.width)
		return fail_at(choice, with.header.number,
			       "this is neither an edge nor a header row; mend it, or pass --header yes or --ids names");
	/* A lone 'c' starts a comment in DIMACS. */
	if (continues_table(sample, row, with.separator) &&
	    strncmp(sample->rows[row - 1].text, "c ", 2))
		return fail_at(choice, sample->rows[row - 1].number,
			       "this could be a title or an edge; pass --header yes, or --ids names");
	return 0;
}

/* Returns ANSWER_AUTO if nothing tells. */
static enum answer is_header_of_names(const struct choice *choice)
{
	const struct sample *sample = choice->sample;
	size_t column, row = choice->first;
	struct columns columns = read_header(choice, sample->rows[row].text);
	bool numbers = false;

	for (column = 0; column < columns.width && column < MAX_TITLES;
	     column++) {
		struct field field = field_at(choice, row, column);
		struct census below = {};

		sample_census(sample, row + 1, choice->separator, column,
			      &below);
		if (field_is_word(&field) && !below.words &&
		    below.wholes + below.others &&
		    (column > 1 || choice->text->reader->ids != IDS_NAMES))
			return ANSWER_YES;
		numbers |= field_is_numeric(&field) && !field_is_word(&field);
	}
	if (!field_at(choice, row, 0).length && columns.ends[0])
		return ANSWER_YES;
	if (recurs(choice, row, columns.ends))
		return ANSWER_NO;
	/* A title may end in a year. */
	if (numbers && (columns.width > 2 || starts_with_number(choice, row) ||
			choice->separator != SEPARATOR_BLANKS))
		return ANSWER_NO;
	if (columns.paired && !next_row_is_alike(choice, row, columns.ends[0]))
		return ANSWER_YES;
	return ANSWER_AUTO;
}

static int find_header_of_names(struct choice *choice)
{
	const struct sample *sample = choice->sample;
	enum answer answer = choice->text->reader->header;
	size_t row = 0;

	choice->separator = sample_separator(sample, 0);
	while (choice->separator != SEPARATOR_BLANKS && row < MAX_TITLES &&
	       row + 1 < sample->count &&
	       sample_width(sample, row, choice->separator) == 1)
		row++;
	choice->first = row;
	answer = answer ?: is_header_of_names(choice);
	if (!answer)
		return fail_at(choice, sample->rows[row].number, ASK_HEADER);
	if (answer == ANSWER_YES)
		take_header(choice, sample->rows[row], row + 1);
	return 0;
}

/* Find the first row of numbers. Return false if the ids are names instead. */
static bool find_numbers(struct choice *choice)
{
	const struct reader *reader = choice->text->reader;
	const struct sample *sample = choice->sample;
	struct census census;
	size_t row = 0;

	while (reader->header != ANSWER_NO && !starts_with_number(choice, row))
		if (++row == sample->count || row > MAX_TITLES)
			return false;
	choice->first = row;
	choice->separator = sample_row_separator(sample, row);
	census = census_of_ends(choice);
	/* A tie is not enough to overrule a first row of two numbers. */
	census.others += field_at(choice, row, 0).type == FIELD_WHOLE &&
			 field_at(choice, row, 1).type == FIELD_WHOLE;
	return !are_names(reader, &census);
}

static int find_unnamed_header(struct choice *choice)
{
	const struct reader *reader = choice->text->reader;
	const struct sample *sample = choice->sample;

	if (choice->by_name)
		return fail_at(choice, sample->rows[0].number,
			       "no header row has the names that --columns gives");
	choice->columns = (struct columns){ .ends = { 0, 1 } };
	if (reader->columns) {
		choice->columns.ends[0] = choice->wanted[0].value - 1;
		choice->columns.ends[1] = choice->wanted[1].value - 1;
	}
	choice->numbers = find_numbers(choice);
	if (!choice->numbers)
		return find_header_of_names(choice);
	if (choice->first)
		return find_header_of_numbers(choice);
	if (reader->header == ANSWER_YES)
		take_header(choice, sample->rows[0], 1);
	return 0;
}

int find_header_row(struct choice *choice)
{
	if (choice->text->reader->header != ANSWER_NO &&
	    (find_named_header(choice) || find_commented_header(choice)))
		return 0;
	return find_unnamed_header(choice);
}
