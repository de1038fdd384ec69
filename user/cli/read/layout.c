// SPDX-License-Identifier: GPL-2.0-only
/*
 * Settle the columns of an edge list's ends, and what its rows must be like.
 * Where the sample leaves doubt, refuse, and name the option that removes it.
 */
#include <string.h>

#include "header_row.h"
#include "layout.h"

#define ASK_COLUMNS	\
	"cannot tell which columns are the ends of an edge; pass --columns, as in --columns 1,2"

static void allow_for_row_names(struct choice *choice)
{
	int end;

	if (!has_row_names(choice))
		return;
	choice->row_names = true;
	choice->columns.width++;
	for (end = 0; end < 2; end++)
		choice->columns.ends[end] +=
			choice->wanted[end].type != FIELD_WHOLE;
}

static size_t distinct_numbers(const struct choice *choice, size_t column)
{
	uint64_t seen[SAMPLE_ROWS];
	size_t row, i, count = 0;

	for (row = choice->first; row < choice->sample->count; row++) {
		seen[count] = field_at(choice, row, column).value;
		for (i = 0; seen[i] != seen[count]; i++)
			;
		count += i == count;
	}
	return count;
}

/* Weights and labels take far fewer values than the second end does. */
static bool has_few_values(const struct choice *choice, size_t column)
{
	return 4 * distinct_numbers(choice, column) <
	       distinct_numbers(choice, choice->columns.ends[1]);
}

/* As in "ann bob 0,5". */
static bool comma_may_be_decimal(const struct choice *choice)
{
	struct field first = field_at(choice, choice->first, 0);
	const char *blank = memrchr(first.text, ' ', first.length);

	return choice->separator == ',' && !choice->header.text && blank &&
	       !first.quote && isdigit((unsigned char)blank[1]) &&
	       field_at(choice, choice->first, 1).type == FIELD_WHOLE;
}

/* Whether a column after the ends holds what they hold, and may be one. */
static bool has_rival_column(const struct choice *choice)
{
	struct line header = {
		choice->header.text, choice->columns.separator, true
	};
	size_t column, width = sample_width(choice->sample, choice->first,
					    choice->separator);
	struct census ends = census_of_ends(choice);
	struct field name = {};

	for (column = choice->row_names; column < width && column < MAX_TITLES;
	     column++) {
		struct census census = {};

		if (header.next)
			line_field(&header, &name);
		if (column <= last_end(&choice->columns) ||
		    (header.next && is_attribute(&name)))
			continue;
		sample_census(choice->sample, choice->first, choice->separator,
			      column, &census);
		if (choice->names && census.words > census.wholes)
			return true;
		if ((header.next || choice->names) &&
		    ends.wholes >= ends.words && census.wholes &&
		    !census.words && !census.others &&
		    (choice->names || !has_few_values(choice, column)))
			return true;
	}
	return false;
}

static bool is_in_rows(const struct choice *choice, const struct field *word)
{
	size_t row;

	for (row = choice->first; row < choice->sample->count; row++) {
		struct line line = sample_line(choice->sample, row,
					       choice->separator);
		struct field field;

		while (line_field(&line, &field))
			if (fields_equal(&field, word))
				return true;
	}
	return false;
}

/* As in a matrix that has a row or a column too many, and so is not square. */
static bool rows_have_column_labels(const struct choice *choice)
{
	struct line header = {
		choice->header.text, choice->columns.separator, true
	};
	size_t column, found = 0;
	struct field name;

	if (!header.next || choice->columns.width < 3)
		return false;
	for (column = 0; column < MAX_TITLES && line_field(&header, &name);
	     column++)
		found += field_is_word(&name) && is_in_rows(choice, &name);
	return found > 1;
}

/* Among names, a comment with no blank after its mark could be a row. */
static int check_marked_lines(struct choice *choice, size_t width)
{
	const struct sample *sample = choice->sample;
	size_t i;

	for (i = 0; i < sample->nr_comments; i++) {
		const struct sampled *comment = &sample->comments[i];
		struct line line = { comment->text, choice->separator, true };

		if (comment->row == choice->first &&
		    comment->number > choice->header.number &&
		    line_kind(comment->text) == LINE_MARKED &&
		    line_width(line) == width)
			return fail_at(choice, comment->number, MARKED_CAUSE);
	}
	return 0;
}

static int check_ends(struct choice *choice, bool declared)
{
	const struct reader *reader = choice->text->reader;
	const struct columns *columns = &choice->columns;
	const struct sample *sample = choice->sample;
	uint64_t line = choice->header.number ?:
			sample->rows[choice->first].number;

	if (reader->columns)
		return columns->ends[0] != columns->ends[1] ? 0 :
		       fail_at(choice, 0, "--columns gives one column twice");
	if (columns->doubtful)
		return fail_at(choice, line, ASK_COLUMNS);
	if (columns->named || (!choice->header.text && declared))
		return 0;
	if (choice->names && comma_may_be_decimal(choice))
		return fail_at(choice, line,
			       "the comma could part columns or decimals; write decimals with a point, or pass --columns 1,2");
	if (rows_have_column_labels(choice))
		return fail_at(choice, line,
			       "this looks like an adjacency matrix that is not square; mend it, or pass --columns");
	if (!columns->paired && has_rival_column(choice))
		return fail_at(choice, line, ASK_COLUMNS);
	if (choice->names || declared || columns->ends[0] ||
	    (choice->header.text && !columns->paired))
		return 0;
	return check_bare_rows(choice->text, sample, choice->first,
			       choice->separator);
}

static void describe(const struct choice *choice, bool declared,
		     struct layout *layout)
{
	const struct reader *reader = choice->text->reader;
	bool aligned = choice->separator == SEPARATOR_BLANKS;
	bool header = choice->header.text;

	*layout = (struct layout){
		.first_line = choice->sample->rows[choice->first].number,
		.header_line = choice->header.number,
		.ends = { choice->columns.ends[0], choice->columns.ends[1] },
		.separator = choice->separator,
		.names = choice->names,
		.certain = declared || choice->columns.named || reader->header,
		.even_rows = (!header || aligned) && !declared &&
			     !reader->columns,
		.width = sample_width(choice->sample, choice->first,
				      choice->separator),
		.max_width = SIZE_MAX,
	};
	if (header && (choice->columns.named || !aligned) &&
	    !choice->commented && (!reader->columns || choice->by_name))
		layout->max_width = choice->columns.width;
}

int layout_choose(struct text *text, const struct sample *sample, bool declared,
		  struct layout *layout)
{
	struct choice choice = { .text = text, .sample = sample };
	const struct reader *reader = text->reader;
	struct census census;
	int names = 0;

	if (reader->columns)
		names = columns_wanted(text, choice.wanted, 2);
	if (names < 0)
		return -1;
	choice.by_name = names;
	if (!sample->count)
		return text_fail(text, "the file has no edges");
	if (find_header_row(&choice))
		return -1;
	if (choice.first == sample->count)
		return fail_at(&choice, choice.header.number,
			       "the file has no edges");

	allow_for_row_names(&choice);
	census = census_of_ends(&choice);
	choice.names = are_names(reader, &census) && !choice.numbers;
	if (check_ends(&choice, declared))
		return -1;
	describe(&choice, declared, layout);
	return choice.names ? check_marked_lines(&choice, layout->width) : 0;
}
