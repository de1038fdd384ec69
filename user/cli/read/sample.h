/* SPDX-License-Identifier: GPL-2.0-only */
/* The first rows of a table, from which its layout is told. */
#ifndef CLI_READ_SAMPLE_H
#define CLI_READ_SAMPLE_H

#include "text.h"

#define SAMPLE_ROWS	1000
#define SAMPLE_COMMENTS	64
/* Lines of text above the first row of data. */
#define MAX_TITLES	16

enum line_kind {
	LINE_DATA,
	/* A spreadsheet writes an empty row as ",,,". */
	LINE_EMPTY,
	LINE_COMMENT,
	/* A comment whose mark could be the first character of a name. */
	LINE_MARKED,
};

/* @number is the line's. For a comment, @row is the index of the next row. */
struct sampled {
	const char *text;
	uint64_t number;
	size_t row;
};

/**
 * struct sample - it lasts until the text is next read
 * @rows: the lines that are neither empty nor comments
 * @count: of @rows
 * @complete: the file has no more
 * @comments: some of those near the top
 * @nr_comments: how many
 */
struct sample {
	struct sampled rows[SAMPLE_ROWS];
	size_t count;
	bool complete;
	struct sampled comments[SAMPLE_COMMENTS];
	size_t nr_comments;
};

enum line_kind line_kind(const char *text);
/* This uses none of @text up. */
int sample_take(struct text *text, struct sample *sample);

/* A row, in which a comment must start with a mark and a blank. */
struct line sample_line(const struct sample *sample, size_t row,
			char separator);
/* A field that is not there is empty. */
struct field sample_field(const struct sample *sample, size_t row,
			  char separator, size_t column);
size_t sample_width(const struct sample *sample, size_t row, char separator);

/* The separator of one row, and of most of the rows from @first on. */
char sample_row_separator(const struct sample *sample, size_t row);
char sample_separator(const struct sample *sample, size_t first);

/* Of the fields of a column from row @first on, how many are of each sort. */
struct census {
	size_t wholes;
	size_t words;
	size_t others;
};

void sample_census(const struct sample *sample, size_t first, char separator,
		   size_t column, struct census *census);
/* Whether ids so counted are names. A stray word among numbers is a fault. */
bool are_names(const struct reader *reader, const struct census *census);

#endif
