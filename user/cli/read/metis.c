// SPDX-License-Identifier: GPL-2.0-only
/*
 * METIS: a header, then a line for each vertex with its size, its weights and
 * its neighbours. An empty line is a vertex with none, so a stray one would
 * shift all that follow. The check that both ends list each edge catches that.
 * A directed graph, which METIS itself lacks, has to do without that check.
 */
#include <inttypes.h>
#include <stdlib.h>

#include "formats.h"
#include "graph/mix.h"

/**
 * struct metis - the state of a parse
 * @header: as declared
 * @header_line: where
 * @owed: for each vertex, a hash sum of the earlier vertices that list it
 * @loops: self-loops, which some writers count as edges and some do not
 */
struct metis {
	struct metis_header header;
	uint64_t header_line;
	uint64_t *owed;
	uint64_t loops;
};

/* Take a field of the header, which may be left out after the first two. */
static int header_field(struct text *text, struct line *line,
			struct metis_header *header, const char *what,
			uint64_t *value)
{
	struct line rest = *line;
	struct field field;

	*value = 0;
	if (header->fields >= 2 && !line_field(&rest, &field))
		return 0;
	header->fields++;
	return text_number(text, line, what, value);
}

int metis_header(struct text *text, struct line line,
		 struct metis_header *header)
{
	uint64_t fmt, ncon;

	header->fields = 0;
	if (header_field(text, &line, header, "a vertex count",
			 &header->vertices) ||
	    header_field(text, &line, header, "an edge count",
			 &header->edges) ||
	    header_field(text, &line, header, "fmt", &fmt) ||
	    header_field(text, &line, header, "ncon", &ncon) ||
	    text_line_end(text, &line))
		return -1;
	if (fmt > 111 || fmt / 10 % 10 > 1 || fmt % 10 > 1)
		return text_fail(text,
				 "fmt is %" PRIu64 ", not up to three digits of 0 or 1",
				 fmt);
	if (ncon && !(fmt / 10 % 10))
		return text_fail(text,
				 "ncon counts vertex weights, but fmt says that there are none");
	if (text_limit(text, ncon, UINT32_MAX, "weights a vertex"))
		return -1;

	header->leading = fmt / 100 + (ncon ?: fmt / 10 % 10);
	header->edge_weights = fmt % 10;
	return 0;
}

static int find_header(struct text *text, struct metis_header *header)
{
	struct line line, rest;
	struct field first;
	int more;

	while ((more = text_line(text, &line)) > 0) {
		rest = line;
		if (line_field(&rest, &first) && field_is_numeric(&first))
			return metis_header(text, line, header);
		text->reader->skipped++;
	}
	return more ?: text_fail(text, "no header with the vertex count");
}

static int skip_weight(struct text *text, struct line *line, const char *what)
{
	struct field field;

	line_field(line, &field);
	if (field.type != FIELD_WHOLE && !field_is_numeric(&field))
		return text_unexpected(text, &field, what);
	return 0;
}

static int check_mutual(struct text *text, uint32_t v, uint64_t owed)
{
	if (!owed)
		return 0;
	return text_fail(text,
			 "the neighbours of vertex %u differ from the vertices that list it; both ends must list an edge, and an empty line is a vertex",
			 v + 1);
}

static int parse_vertex(struct text *text, struct draft *draft,
			struct metis *metis, uint32_t v, struct line *line)
{
	uint64_t i, owed = metis->owed[v], hash = mix64(v);
	struct field field;
	uint32_t u;

	for (i = 0; i < metis->header.leading; i++)
		if (skip_weight(text, line, "a vertex size or weight"))
			return -1;

	while (line_field(line, &field)) {
		if (draft_vertex(text, draft, &field, &u))
			return -1;
		if (metis->header.edge_weights &&
		    skip_weight(text, line, "an edge weight"))
			return -1;

		if (u == v) {
			metis->loops++;
		} else if (draft->list.directed) {
			if (draft_add(text, draft, v, u))
				return -1;
		} else if (u < v) {
			owed -= mix64(u);
		} else {
			metis->owed[u] += hash;
			if (draft_add(text, draft, v, u))
				return -1;
		}
	}
	return check_mutual(text, v, owed);
}

static int parse_vertices(struct text *text, struct draft *draft,
			  struct metis *metis)
{
	bool empty_is_vertex = !metis->header.leading;
	struct line line, rest;
	struct field first;
	uint32_t v = 0;
	int more;

	while (v < draft->vertices && (more = text_line(text, &line))) {
		if (more < 0)
			return -1;
		rest = line;
		if (!line_field(&rest, &first) &&
		    (line_has_comment(&rest) || !empty_is_vertex)) {
			text->reader->skipped++;
			continue;
		}
		if (parse_vertex(text, draft, metis, v++, &line))
			return -1;
	}
	/* An empty last line vanishes when its newline is left off. */
	if (v + 1 == draft->vertices && empty_is_vertex && !metis->owed[v])
		return 0;
	if (v < draft->vertices)
		return text_too_few(text, v, draft->vertices, "vertices");

	more = text_record(text, &line, &first);
	return more > 0 ? text_too_many(text, v, "vertices") : more;
}

static int check_edges(struct text *text, const struct metis *metis,
		       uint64_t found)
{
	uint64_t declared = metis->header.edges;

	if (declared >= found && declared <= found + metis->loops)
		return 0;
	/* The header of an undirected file counts each pair of arcs once. */
	if (text->reader->directed && !(found % 2) && declared >= found / 2 &&
	    declared <= found / 2 + metis->loops)
		return 0;
	text->reader->line = metis->header_line;
	return text_fail(text,
			 "the header declares %" PRIu64
			 " edges, but the file has %" PRIu64,
			 declared, found);
}

int parse_metis(struct text *text, struct draft *draft)
{
	struct metis metis = {};
	int err;

	if (find_header(text, &metis.header) ||
	    draft_set_vertices(text, draft, metis.header.vertices) ||
	    text_limit(text, metis.header.edges, CSR_MAX_EDGES, "edges"))
		return -1;
	metis.header_line = text->reader->line;

	metis.owed = calloc(draft->vertices + 1, sizeof(*metis.owed));
	if (!metis.owed)
		return text_fail(text, "out of memory");
	err = parse_vertices(text, draft, &metis);
	free(metis.owed);
	return err ?: check_edges(text, &metis, draft->list.count);
}
