/* SPDX-License-Identifier: GPL-2.0-only */
/* What the words of a header row say about an edge list's columns. */
#ifndef CLI_READ_COLUMNS_H
#define CLI_READ_COLUMNS_H

#include "text.h"

/**
 * struct columns - what a line of text says if it is the header row
 * @ends: the two columns, from 0
 * @width: how many columns it has
 * @separator: between them
 * @named: its words name both ends
 * @paired: the ends' names differ as "a" and "b" or "user1" and "user2" do
 * @doubtful: other columns could as well be the ends
 * @like_edge: its second field is a number, so it may be a damaged edge
 */
struct columns {
	size_t ends[2];
	size_t width;
	char separator;
	bool named;
	bool paired;
	bool doubtful;
	bool like_edge;
};

void columns_from_header(struct columns *columns, struct line line);

/* Whether a column of this name holds something other than vertices. */
bool is_attribute(const struct field *name);
/* Whether it is the row index that a data frame saves. */
bool is_row_index(const struct field *name);

/*
 * Split --columns into @count fields: numbers from 1, or names. Returns how
 * many are names, or -1.
 */
int columns_wanted(struct text *text, struct field *wanted, size_t count);
/* The column that @wanted means, by the header row @line; or SIZE_MAX. */
size_t column_find(struct line line, const struct field *wanted);

#endif
