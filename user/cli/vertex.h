/* SPDX-License-Identifier: GPL-2.0-only */
/* A vertex, as the user names it: by the id or the name that its file has. */
#ifndef CLI_VERTEX_H
#define CLI_VERTEX_H

#include <stdio.h>

#include "read/read.h"
#include "report.h"

/* The vertex that @value, from @option, means. Dies if there is none. */
uint32_t vertex_find(const struct graph *graph, const char *option,
		     const char *value);

/* A number or a string. */
struct json_object *vertex_json(const struct graph *graph, uint32_t vertex);
/* Report @count vertices, as a list if @as_list is set. */
void vertex_report(const char *key, const struct graph *graph,
		   const uint32_t *vertices, size_t count, bool as_list);
/* As a field of a table, which the readers would read back. */
void vertex_write(FILE *to, const struct graph *graph, uint32_t vertex);

#endif
