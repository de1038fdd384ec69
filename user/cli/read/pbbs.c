// SPDX-License-Identifier: GPL-2.0-only
/*
 * The AdjacencyGraph format of PBBS and Ligra: that word, the counts of
 * vertices and arcs, each vertex's offset, and each arc's end. Vertices count
 * from 0. In a WeightedAdjacencyGraph the weights follow. Lines may break
 * anywhere.
 */
#include <inttypes.h>
#include <stdlib.h>

#include "formats.h"

/**
 * struct pbbs - the state of a parse
 * @text: the file
 * @line: what is left of the current line
 * @offsets: one for each vertex so far
 * @arcs: as declared
 */
struct pbbs {
	struct text *text;
	struct line line;
	uint32_t *offsets;
	uint64_t arcs;
};

/* Returns as text_record() does. */
static int next_field(struct pbbs *pbbs, struct field *field)
{
	if (line_field(&pbbs->line, field))
		return 1;
	return text_record(pbbs->text, &pbbs->line, field);
}

static int next_number(struct pbbs *pbbs, const char *what, uint64_t *value)
{
	struct field field = {};
	int more = next_field(pbbs, &field);

	*value = field.value;
	if (more <= 0)
		return text_fail(pbbs->text, "the file ends before %s", what);
	return field.type == FIELD_WHOLE ? 0 :
	       text_unexpected(pbbs->text, &field, what);
}

/* Returns whether the graph is weighted, or -1. */
static int find_banner(struct pbbs *pbbs)
{
	struct field field;

	while (text_record(pbbs->text, &pbbs->line, &field) > 0 &&
	       !field_is_numeric(&field)) {
		if (field_is(&field, "AdjacencyGraph"))
			return false;
		if (field_is(&field, "WeightedAdjacencyGraph"))
			return true;
		pbbs->text->reader->skipped++;
	}
	return text_fail(pbbs->text, "expected 'AdjacencyGraph'");
}

static int parse_offsets(struct pbbs *pbbs, uint32_t vertices)
{
	uint64_t offset, last = 0;
	uint32_t v;

	pbbs->offsets = calloc(vertices + 1, sizeof(*pbbs->offsets));
	if (!pbbs->offsets)
		return text_fail(pbbs->text, "out of memory");
	for (v = 0; v < vertices; v++) {
		if (next_number(pbbs, "a vertex's offset", &offset))
			return -1;
		if (offset < last || offset > (v ? pbbs->arcs : 0))
			return text_fail(pbbs->text,
					 "the offsets must rise from 0 to at most the count of arcs");
		pbbs->offsets[v] = offset;
		last = offset;
	}
	pbbs->offsets[v] = pbbs->arcs;
	return 0;
}

static int parse_arcs(struct pbbs *pbbs, struct draft *draft)
{
	uint32_t v, arc = 0;
	uint64_t end;

	for (v = 0; v < draft->vertices; v++) {
		for (; arc < pbbs->offsets[v + 1]; arc++) {
			if (next_number(pbbs, "an arc's end", &end))
				return -1;
			if (end >= draft->vertices)
				return text_fail(pbbs->text,
						 "vertex %" PRIu64 " is outside the header's range of 0 to %u",
						 end, draft->vertices - 1);
			if (draft_add(pbbs->text, draft, v, end))
				return -1;
		}
	}
	return 0;
}

static int parse_weights(struct pbbs *pbbs, uint64_t count)
{
	struct field field;
	uint64_t found;
	int more;

	for (found = 0; (more = next_field(pbbs, &field)) > 0; found++) {
		if (found == count)
			return text_too_many(pbbs->text, pbbs->arcs, "arcs");
		if (!field_is_numeric(&field))
			return text_unexpected(pbbs->text, &field, "a weight");
	}
	if (!more && found < count)
		return text_too_few(pbbs->text, found, count, "weights");
	return more;
}

int parse_pbbs(struct text *text, struct draft *draft)
{
	struct pbbs pbbs = { .text = text };
	int err, weighted = find_banner(&pbbs);
	uint64_t vertices;

	draft->first_id = 0;
	if (weighted < 0 || next_number(&pbbs, "a vertex count", &vertices) ||
	    draft_set_vertices(text, draft, vertices) ||
	    next_number(&pbbs, "an arc count", &pbbs.arcs) ||
	    text_limit(text, pbbs.arcs, CSR_MAX_EDGES, "arcs"))
		return -1;
	err = parse_offsets(&pbbs, vertices) ?: parse_arcs(&pbbs, draft) ?:
	      parse_weights(&pbbs, weighted ? pbbs.arcs : 0);
	free(pbbs.offsets);
	return err;
}
