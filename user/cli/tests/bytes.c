// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "bytes.h"
#include "graph/mix.h"
#include "read/utf8.h"

void reader_of_bytes(struct reader *reader, enum format format,
		     const void *bytes, size_t size)
{
	int fd = memfd_create("input", 0);

	if (fd < 0 || pwrite(fd, bytes, size, 0) != (ssize_t)size)
		abort();
	if (fd != STDIN_FILENO && (dup2(fd, STDIN_FILENO) < 0 || close(fd)))
		abort();
	*reader = (struct reader){
		.path = "-",
		.format = format,
		.max_vertices = 200000,
		.max_variables = 63,
		.max_clauses = 1000,
		.max_literals = 10000,
	};
}

bool graph_is_sound(const struct graph *graph)
{
	const struct csr *csr = &graph->csr;
	uint32_t *listed_by = calloc(csr->vertices, sizeof(*listed_by));
	uint64_t v, u, balance = 0;
	bool sound = true;
	uint32_t i, end;

	for (v = 0; v < csr->vertices && sound; v++) {
		if (graph->names)
			sound = is_utf8(names_get(graph->names, v),
					strlen(names_get(graph->names, v)));
		else
			sound = !v ||
				graph_id(graph, v - 1) < graph_id(graph, v);
		end = csr->offsets[v + 1];
		for (i = csr->offsets[v]; i < end && sound; i++) {
			u = csr->neighbours[i];
			sound = u < csr->vertices && u != v &&
				listed_by[u] != v + 1;
			if (sound)
				listed_by[u] = v + 1;
			balance += mix64(v << 32 | u) - mix64(u << 32 | v);
		}
	}
	free(listed_by);
	return sound && !balance;
}
