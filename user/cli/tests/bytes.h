/* SPDX-License-Identifier: GPL-2.0-only */
/* Feed the readers from memory. */
#ifndef CLI_TESTS_BYTES_H
#define CLI_TESTS_BYTES_H

#include "read/read.h"

/*
 * Set @reader up, with small limits, to read a copy of @bytes. It takes the
 * place of standard input.
 */
void reader_of_bytes(struct reader *reader, enum format format,
		     const void *bytes, size_t size);

/* Is it simple, undirected and in the order of its ids? */
bool graph_is_sound(const struct graph *graph);

#endif
