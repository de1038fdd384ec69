/* SPDX-License-Identifier: GPL-2.0-only */
/* Tests that are a small file and what it reads as. */
#ifndef CLI_TESTS_EXAMPLE_H
#define CLI_TESTS_EXAMPLE_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "bytes.h"

/**
 * struct example - a file and what it reads as
 * @input: the file
 * @result: "VERTICES: EDGE...", a formula's numbers, or the start of
 *	"line LINE: CAUSE". A name is in <>, and a warning follows in ().
 * @format: to force
 * @directed: as in struct reader, like the rest
 * @columns: likewise
 * @header: likewise
 * @ids: likewise
 */
struct example {
	const char *input;
	const char *result;
	enum format format;
	bool directed;
	const char *columns;
	enum answer header;
	enum ids ids;
};

enum content { GRAPH, FORMULA, INTEGERS };

#define EXAMPLES(table)	{ #table, examples, .initial_state = (void *)table }

void examples(void **state);
void expect(const struct example *example, size_t size, enum content content);
bool has_edge(const struct csr *csr, uint32_t u, uint32_t v);

/* Each ends with an example that has no input. */
extern const struct example cnf[], counting[], integers[], headers[],
	bare_rows[], names[], exponents[], adjacency[], other_formats[],
	by_igraph[];

void names_in_every_layout(void **state);
void many_and_long_names(void **state);
void the_reader_says_what_it_read(void **state);
void projections_are_counted(void **state);

#endif
