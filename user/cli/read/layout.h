/* SPDX-License-Identifier: GPL-2.0-only */
/* Where in an edge list the edges are. */
#ifndef CLI_READ_LAYOUT_H
#define CLI_READ_LAYOUT_H

#include "sample.h"

/**
 * struct layout - what the top of an edge list says about its rows
 * @first_line: the number of the first row. Any text above it is a title.
 * @header_line: that of the header row, or 0
 * @ends: the two columns, from 0
 * @separator: between columns
 * @names: the ids are names
 * @certain: the first row is known to be an edge
 * @even_rows: the rows must all be equally wide
 * @width: of the first row
 * @max_width: of any row, by the header row
 */
struct layout {
	uint64_t first_line;
	uint64_t header_line;
	size_t ends[2];
	char separator;
	bool names;
	bool certain;
	bool even_rows;
	size_t width;
	size_t max_width;
};

/* With @declared, a banner has said that the rows are edges. */
int layout_choose(struct text *text, const struct sample *sample, bool declared,
		  struct layout *layout);

/* Fail if rows of numbers with no header row may well be something else. */
int check_bare_rows(struct text *text, const struct sample *sample,
		    size_t first, char separator);

#define MARKED_CAUSE \
	"this could be a comment or a name; put a blank after its mark, or pass --ids names"

#endif
