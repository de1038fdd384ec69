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

void add_number(json_object *object, const char *key, double value);
void add_count(json_object *object, const char *key, __u64 value);
void add_string(json_object *object, const char *key, const char *value);
void add_estimate(json_object *object, const char *key,
		  const char *interval_key, const struct estimate *value);
void add_ratio(json_object *object, const struct estimate *ratio);
/* Write DIRECTORY/GROUP.json, or exit. */
void save_group(const char *directory, const char *group, json_object *results);

json_object *case_json(const struct bench_case *bench,
		       const struct case_result *result);

#endif /* MEASURE_RESULTS_H */
