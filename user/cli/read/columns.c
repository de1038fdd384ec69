// SPDX-License-Identifier: GPL-2.0-only
#include <string.h>

#include "columns.h"

static const char *const *const end_names[2] = {
	(const char *const []){
		"source", "source_id", "src", "from", "from_id", "fromnodeid",
		"node1", "node_1", "id1", "id_1", "u", NULL
	},
	(const char *const []){
		"target", "target_id", "dst", "dest", "destination", "to",
		"to_id", "tonodeid", "node2", "node_2", "id2", "id_2", "v", NULL
	},
};

static const char *const other_names[] = {
	"", "id", "index", "edge", "edge_id", "weight", "time", "timestamp",
	"date", "year", NULL
};

/* Names may hold spaces, so any other separator in the line comes first. */
static char header_separator(const struct line *line)
{
	size_t length = (char *)rawmemchr(line->next, '\n') - line->next;
	const char *separator;

	for (separator = "\t;|,"; *separator; separator++)
		if (memchr(line->next, *separator, length))
			return *separator;
	return SEPARATOR_BLANKS;
}

void columns_from_header(struct columns *columns, struct line line)
{
	size_t i, end, ends[2] = { SIZE_MAX, SIZE_MAX };
	bool other_first = false;
	struct field field;

	line.separator = header_separator(&line);
	*columns = (struct columns){
		.ends = { 0, 1 },
		.separator = line.separator,
	};
	for (i = 0; line_field(&line, &field); i++) {
		for (end = 0; end < 2; end++)
			if (ends[end] > i &&
			    field_among(&field, end_names[end]))
				ends[end] = i;
		other_first |= i < 2 && field_among(&field, other_names);
		columns->like_edge |= i == 1 && field.type == FIELD_WHOLE;
		if (field.length)
			columns->width = i + 1;
	}

	columns->named = ends[0] < i && ends[1] < i;
	if (columns->named)
		memcpy(columns->ends, ends, sizeof(ends));
	else
		columns->doubtful = other_first && columns->width > 2;
}
