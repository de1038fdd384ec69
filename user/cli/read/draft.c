// SPDX-License-Identifier: GPL-2.0-only
#include <inttypes.h>

#include "formats.h"

int draft_set_vertices(struct text *text, struct draft *draft, uint64_t count)
{
	if (text_limit(text, count, text->reader->max_vertices, "vertices"))
		return -1;
	draft->vertices = count;
	return 0;
}

int draft_add(struct text *text, struct draft *draft, uint32_t u, uint32_t v)
{
	int err = edge_list_add(&draft->list, u, v);

	if (err == -E2BIG)
		return text_limit(text, CSR_MAX_EDGES + 1, CSR_MAX_EDGES,
				  "edges so far");
	return err ? text_fail(text, "out of memory") : 0;
}

int draft_vertex(struct text *text, const struct draft *draft,
		 const struct field *field, uint32_t *vertex)
{
	*vertex = field->value - 1;
	if (field->type != FIELD_WHOLE)
		return text_unexpected(text, field, "a vertex number");
	if (!field->value || field->value > draft->vertices)
		return text_fail(text,
				 "vertex %" PRIu64 " is outside the header's range of 1 to %u",
				 field->value, draft->vertices);
	return 0;
}

int draft_add_pair(struct text *text, struct draft *draft,
		   const struct field *first, struct line *line)
{
	struct field second;
	uint32_t u, v;

	line_field(line, &second);
	if (draft_vertex(text, draft, first, &u) ||
	    draft_vertex(text, draft, &second, &v))
		return -1;
	return draft_add(text, draft, u, v);
}
