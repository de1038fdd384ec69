// SPDX-License-Identifier: GPL-2.0-only
/*
 * GML, GraphML, Pajek and UCINET DL, which igraph parses. Like libarchive, it
 * is loaded only for a file that needs it. It gets the text as the other
 * readers do, decompressed and decoded.
 */
#include <dlfcn.h>
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

#include <igraph/igraph.h>

#include "markup.h"
#include "pairs.h"

/* The name of igraph 0.10, whose types the header must have too. */
#define LIBIGRAPH	"libigraph.so.3"

#define LAZY(symbol)	((typeof(symbol) *)dlsym(library, #symbol))

static void *library;
/* igraph passes its handlers no argument of ours. */
static struct reader *current;
static jmp_buf fatal;

static void on_error(const char *reason, const char *file, int line,
		     igraph_error_t err)
{
	reader_fail(current, "%.*s", (int)strcspn(reason, "\n"), reason);
	LAZY(IGRAPH_FINALLY_FREE)();
}

static void on_fatal(const char *reason, const char *file, int line)
{
	reader_fail(current, "igraph cannot read this file: %s", reason);
	longjmp(fatal, 1);
}

static int load(struct text *text)
{
	library = library ?: dlopen(LIBIGRAPH, RTLD_LAZY);
	if (!library || IGRAPH_VERSION_MAJOR || IGRAPH_VERSION_MINOR != 10)
		return text_fail(text,
				 "the format %s needs igraph 0.10; install the package libigraph3",
				 format_names[text->reader->format_read]);
	current = text->reader;
	LAZY(igraph_set_error_handler)(on_error);
	LAZY(igraph_set_fatal_handler)(on_fatal);
	/* Its warnings are about attributes. */
	LAZY(igraph_set_warning_handler)(LAZY(igraph_warning_handler_ignore));
	LAZY(igraph_set_attribute_table)(LAZY(igraph_cattribute_table));
	return 0;
}

static bool parse(igraph_t *graph, FILE *stream, enum format format)
{
	if (setjmp(fatal))
		return false;
	switch (format) {
	case FORMAT_GML:
		return !LAZY(igraph_read_graph_gml)(graph, stream);
	case FORMAT_GRAPHML:
		return !LAZY(igraph_read_graph_graphml)(graph, stream, 0);
	case FORMAT_PAJEK:
		return !LAZY(igraph_read_graph_pajek)(graph, stream);
	default:
		return !LAZY(igraph_read_graph_dl)(graph, stream, true);
	}
}

static bool has_attribute(const igraph_t *graph, const char *name,
			  igraph_attribute_type_t wanted)
{
	igraph_attribute_type_t type;

	return LAZY(igraph_cattribute_has_attr)(graph, IGRAPH_ATTRIBUTE_VERTEX,
						name) &&
	       !LAZY(igraph_cattribute_table)->gettype(graph, &type,
						       IGRAPH_ATTRIBUTE_VERTEX,
						       name) &&
	       type == wanted;
}

/* The label lasts until the next call. One that is too long stays so. */
static struct field label_of(const igraph_t *graph, const char *name, size_t v)
{
	/* igraph leaves an ampersand in GraphML like this. */
	static const char ampersand[] = "&#38;";
	static typeof(igraph_cattribute_VAS) *get;
	static char label[NAME_MAX_BYTES + 2];
	struct field field = { .text = label };
	const char *p;

	get = get ?: LAZY(igraph_cattribute_VAS);
	for (p = get(graph, name, v); *p && field.length <= NAME_MAX_BYTES;
	     p++) {
		label[field.length++] = *p;
		if (!strncmp(p, ampersand, strlen(ampersand)))
			p += strlen(ampersand) - 1;
	}
	label[field.length] = 0;
	field_classify(&field);
	return field;
}

/*
 * Add the vertices by their labels. Returns 1 if that is done, 0 if the labels
 * do not tell them all apart, or -1.
 */
static int add_labelled(struct text *text, struct pairs *pairs,
			const igraph_t *graph, const char *name, size_t count)
{
	bool numbers = text->reader->ids != IDS_NAMES;
	struct field label;
	uint64_t id;
	size_t v;

	if (!has_attribute(graph, name, IGRAPH_ATTRIBUTE_STRING))
		return 0;
	if (pairs_use_names(text, pairs))
		return -1;
	for (v = 0; v < count; v++) {
		label = label_of(graph, name, v);
		if (!label.length)
			break;
		if (pairs_id(text, pairs, &label, &id) ||
		    pairs_add(text, pairs, id, id))
			return -1;
		if (id != v)
			break;
		numbers &= label.type == FIELD_WHOLE &&
			   strspn(label.text, "0123456789") == label.length &&
			   (label.length == 1 || label.text[0] != '0');
	}
	if (v == count && !numbers)
		return 1;
	names_free(pairs->names);
	pairs->names = NULL;
	pairs->count = 0;
	if (v < count)
		return 0;
	for (v = 0; v < count; v++) {
		id = label_of(graph, name, v).value;
		if (pairs_add(text, pairs, id, id))
			return -1;
	}
	return 1;
}

/* GML gives each vertex a number. The other formats count from 1. */
static int add_numbered(struct text *text, struct pairs *pairs,
			const igraph_t *graph, size_t count)
{
	typeof(igraph_cattribute_VAN) *get = LAZY(igraph_cattribute_VAN);
	bool has_ids = text->reader->format_read == FORMAT_GML &&
		       has_attribute(graph, "id", IGRAPH_ATTRIBUTE_NUMERIC);
	size_t v;

	for (v = 0; v < count; v++) {
		double id = has_ids ? get(graph, "id", v) : v + 1;

		if (!(id >= 0 && id <= 0x1p53))
			return text_fail(text,
					 "a node has neither a label of its own nor an id from 0 to 2^53");
		if (pairs_add(text, pairs, id, id))
			return -1;
	}
	return 0;
}

static int add_vertices(struct text *text, struct pairs *pairs,
			const igraph_t *graph)
{
	static const char *const labels[FORMAT_COUNT] = {
		[FORMAT_GML] = "label",
		[FORMAT_GRAPHML] = "id",
		[FORMAT_PAJEK] = "name",
		[FORMAT_DL] = "name",
	};
	const struct reader *reader = text->reader;
	size_t count = LAZY(igraph_vcount)(graph);
	int done = 0;

	if (text_limit(text, count, reader->max_vertices, "vertices"))
		return -1;
	if (reader->ids != IDS_NUMBERS || reader->format_read == FORMAT_GRAPHML)
		done = add_labelled(text, pairs, graph,
				    labels[reader->format_read], count);
	if (done)
		return done < 0 ? -1 : 0;
	return add_numbered(text, pairs, graph, count);
}

/* The first pairs are the vertices, in igraph's order. */
static int add_edges(struct text *text, struct pairs *pairs,
		     const igraph_t *graph)
{
	igraph_integer_t edge, count = LAZY(igraph_ecount)(graph);

	for (edge = 0; edge < count; edge++)
		if (pairs_add(text, pairs,
			      pairs->ids[2 * IGRAPH_FROM(graph, edge)],
			      pairs->ids[2 * IGRAPH_TO(graph, edge)]))
			return -1;
	return 0;
}

static int convert(struct text *text, struct draft *draft, FILE *stream)
{
	struct pairs pairs = {};
	igraph_t graph;
	int err;

	if (!parse(&graph, stream, text->reader->format_read))
		return text_fail(text, "igraph cannot read this file");
	/* It has got over whatever it reported. */
	text->reader->cause[0] = 0;
	draft->list.directed &= LAZY(igraph_is_directed)(&graph);
	err = add_vertices(text, &pairs, &graph) ?:
	      add_edges(text, &pairs, &graph);
	LAZY(igraph_destroy)(&graph);
	return pairs_finish(text, &pairs, draft, err);
}

int parse_by_igraph(struct text *text, struct draft *draft)
{
	FILE *stream;
	size_t size;
	char *bytes;
	int err;

	if (load(text) || markup_collect(text, &bytes, &size))
		return -1;
	text->reader->line = 0;
	stream = fmemopen(bytes, size, "r");
	err = stream ? convert(text, draft, stream) :
		       text_fail(text, "out of memory");
	if (stream)
		fclose(stream);
	free(bytes);
	return err;
}
