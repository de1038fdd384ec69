/* SPDX-License-Identifier: GPL-2.0-only */
/* Which columns of an edge list hold the two ends. */
#ifndef CLI_READ_COLUMNS_H
#define CLI_READ_COLUMNS_H

#include "text.h"

/**
 * struct columns - what a line of text says if it is the header row
 * @ends: the two columns, from 0
 * @width: how many columns it has
 * @separator: between them
 * @named: it names both ends, so it is the header row for certain
 * @doubtful: it does not, and the first two columns look like something else
 * @like_edge: its second field is a number, so it may be a damaged edge
 */
struct columns {
	size_t ends[2];
	size_t width;
	char separator;
	bool named;
	bool doubtful;
	bool like_edge;
};

void columns_from_header(struct columns *columns, struct line line);

#endif
