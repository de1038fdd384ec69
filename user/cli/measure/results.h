/* SPDX-License-Identifier: GPL-2.0-only */
/* What was measured, as a table and as JSON. */
#ifndef MEASURE_RESULTS_H
#define MEASURE_RESULTS_H

#include <stdio.h>

#include <json-c/json.h>

#include "measure.h"

void print_heading(FILE *to);
void print_row(FILE *to, const struct bench_case *bench,
	       const struct case_result *result);
void print_skipped(FILE *to, const struct bench_case *bench);

json_object *case_json(const struct bench_case *bench,
		       const struct case_result *result);

#endif /* MEASURE_RESULTS_H */
