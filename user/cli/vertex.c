// SPDX-License-Identifier: GPL-2.0-only
#include <ctype.h>
#include <inttypes.h>
#include <string.h>

#include "message.h"
#include "options.h"
#include "read/field.h"
#include "vertex.h"

uint32_t vertex_find(const struct graph *graph, const char *option,
		     const char *value)
{
	const char *rest;
	uint32_t vertex;
	uint64_t id;

	if (graph->names) {
		if (!graph_find_name(graph, value, &vertex))
			die("the graph has no vertex named '%s'; its first is '%s'",
			    value, names_get(graph->names, 0));
		return vertex;
	}
	rest = parse_number(value, &id);
	if (!rest || *rest)
		misuse("%s takes a vertex id, not '%s'", option, value);
	if (!graph_find(graph, id, &vertex))
		die("the graph has no vertex %" PRIu64
		    "; its ids lie between %" PRIu64 " and %" PRIu64,
		    id, graph_id(graph, 0),
		    graph_id(graph, graph->csr.vertices - 1));
	return vertex;
}

struct json_object *vertex_json(const struct graph *graph, uint32_t vertex)
{
	if (graph->names)
		return must(json_object_new_string(names_get(graph->names,
							     vertex)));
	return must(json_object_new_uint64(graph_id(graph, vertex)));
}

/* A name must not steer the terminal. */
static void print_escaped(FILE *to, const char *text)
{
	for (; *text; text++) {
		if (iscntrl((unsigned char)*text))
			fprintf(to, "\\x%02x", *text);
		else
			fputc(*text, to);
	}
}

void vertex_report(const char *key, const struct graph *graph,
		   const uint32_t *vertices, size_t count, bool as_list)
{
	struct json_object *list = must(json_object_new_array());
	size_t i;

	report_label(key);
	for (i = 0; i < count; i++) {
		struct json_object *vertex = vertex_json(graph, vertices[i]);

		list_append(list, vertex);
		fputs(i ? " -> " : " ", report_table());
		print_escaped(report_table(), json_object_get_string(vertex));
	}
	fputc('\n', report_table());
	report_json(key, as_list ? list : json_object_array_get_idx(list, 0));
}

/* Whether a name, unquoted, could be read as a number or as something less. */
static bool needs_quotes(const char *name)
{
	struct field field = { .text = name, .length = strlen(name) };

	return !field_is_word(&field) || strchr("#%'{ ", name[0]) ||
	       name[field.length - 1] == ' ' || strpbrk(name, "\t\n\r\"#%");
}

void vertex_write(FILE *to, const struct graph *graph, uint32_t vertex)
{
	const char *name;

	if (!graph->names) {
		fprintf(to, "%" PRIu64, graph_id(graph, vertex));
		return;
	}
	name = names_get(graph->names, vertex);
	if (!needs_quotes(name)) {
		fputs(name, to);
		return;
	}
	fputc('"', to);
	for (; *name; name++) {
		if (*name == '"')
			fputc('"', to);
		fputc(*name, to);
	}
	fputc('"', to);
}
