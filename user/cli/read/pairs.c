// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>
#include <string.h>

#include "pairs.h"

int pairs_use_names(struct text *text, struct pairs *pairs)
{
	pairs->names = names_create();
	return pairs->names ? 0 : text_fail(text, "out of memory");
}

/* Inside quotes, a quote is doubled. */
static size_t unquote(char *to, const struct field *field)
{
	size_t i, length = 0;

	for (i = 0; i < field->length; i++) {
		to[length++] = field->text[i];
		i += field->text[i] == field->quote;
	}
	return length;
}

static int add_name(struct text *text, struct names *names,
		    const struct field *field, uint64_t *id)
{
	uint32_t before = names_count(names);
	char plain[NAME_MAX_BYTES];
	int64_t number;

	if (!field->length)
		return text_unexpected(text, field, "a vertex's name");
	if (field->unclosed)
		return text_fail(text, "a quoted name must end on its line");
	if (text_limit(text, field->length, NAME_MAX_BYTES, "bytes in a name"))
		return -1;
	if (field->quote)
		number = names_add(names, plain, unquote(plain, field));
	else
		number = names_add(names, field->text, field->length);
	if (number < 0)
		return text_fail(text, "out of memory");
	*id = number;
	if (number < before)
		return 0;

	if (!field->quote && text->reader->ids != IDS_NAMES &&
	    field_is_missing(field))
		reader_warn(text->reader,
			    "'%.*s' is read as a name, but may stand for a missing value",
			    (int)field->length, field->text);
	return text_limit(text, number + 1, text->reader->max_vertices,
			  "vertices so far");
}

int pairs_id_slow(struct text *text, struct pairs *pairs,
		  const struct field *field, uint64_t *id)
{
	if (pairs->names)
		return add_name(text, pairs->names, field, id);
	text_unexpected(text, field, "a whole number as a vertex id");
	if (field->length)
		reader_advise(text->reader,
			      "; if ids are names, pass --ids names");
	return -1;
}

int pairs_grow(struct text *text, struct pairs *pairs)
{
	size_t capacity = pairs->capacity ? 2 * pairs->capacity : 1024;
	uint64_t *ids;

	if (text_limit(text, pairs->count + 1, CSR_MAX_EDGES, "edges so far"))
		return -1;
	ids = reallocarray(pairs->ids, capacity, 2 * sizeof(*ids));
	if (!ids)
		return text_fail(text, "out of memory");
	pairs->ids = ids;
	pairs->capacity = capacity;
	return 0;
}

/* Pack the renumbered ids into edges in place, to halve the peak memory. */
static void move_edges(struct pairs *pairs, struct edge_list *out)
{
	struct edge *edges = (void *)pairs->ids;
	size_t i, count = 0;

	for (i = 0; i < pairs->count; i++) {
		struct edge edge = { pairs->ids[2 * i], pairs->ids[2 * i + 1] };

		memcpy(&edges[count], &edge, sizeof(edge));
		count += edge.u != edge.v;
	}
	out->edges = reallocarray(edges, count + 1, sizeof(*edges)) ?: edges;
	out->count = count;
	out->capacity = count;
}

int pairs_finish(struct text *text, struct pairs *pairs, struct draft *draft,
		 int err)
{
	if (!err && !pairs->count)
		err = text_fail(text, "the graph has no vertices");
	if (!err && !pairs->names)
		err = renumber(text, draft, pairs->ids, 2 * pairs->count);
	if (err) {
		free(pairs->ids);
		names_free(pairs->names);
		return -1;
	}
	if (pairs->names) {
		if (names_were_converted(pairs->names))
			reader_warn(text->reader,
				    "some names are not UTF-8, and are read as Windows-1252");
		names_seal(pairs->names);
		draft->names = pairs->names;
		draft->vertices = names_count(pairs->names);
	}
	move_edges(pairs, &draft->list);
	return 0;
}
