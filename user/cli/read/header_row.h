/* SPDX-License-Identifier: GPL-2.0-only */
/* The first half of choosing an edge list's layout: where its rows begin. */
#ifndef CLI_READ_HEADER_ROW_H
#define CLI_READ_HEADER_ROW_H

#include "columns.h"
#include "sample.h"

/**
 * struct choice - the state of the decision
 * @text: takes the cause of a failure
 * @sample: the evidence
 * @wanted: the fields of --columns, if it was given
 * @by_name: any of them is a name
 * @header: the header row, if its text is not NULL
 * @commented: it is in a comment
 * @columns: what that says, with the ends that are chosen
 * @first: the index of the first row of data
 * @separator: of the rows of data
 * @names: their ids are names
 * @numbers: they are known to be numbers
 * @row_names: they start with a field that the header row lacks
 */
struct choice {
	struct text *text;
	const struct sample *sample;
	struct field wanted[2];
	bool by_name;
	struct sampled header;
	bool commented;
	struct columns columns;
	size_t first;
	char separator;
	bool names;
	bool numbers;
	bool row_names;
};

static inline int fail_at(struct choice *choice, uint64_t line,
			  const char *cause)
{
	choice->text->reader->line = line;
	return text_fail(choice->text, "%s", cause);
}

static inline struct field field_at(const struct choice *choice, size_t row,
				    size_t column)
{
	return sample_field(choice->sample, row, choice->separator, column);
}

static inline size_t last_end(const struct columns *columns)
{
	return columns->ends[columns->ends[1] > columns->ends[0]];
}

/* Set the header row, the columns, the first row and the separator, or fail. */
int find_header_row(struct choice *choice);

bool has_row_names(const struct choice *choice);
struct census census_of_ends(const struct choice *choice);

#endif
