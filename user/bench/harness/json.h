/* SPDX-License-Identifier: GPL-2.0-only */
/* Helpers for writing results. */
#ifndef BENCH_JSON_H
#define BENCH_JSON_H

#include <json-c/json.h>
#include <linux/types.h>

#include "estimate.h"

void add_number(struct json_object *object, const char *key, double value);
void add_count(struct json_object *object, const char *key, __u64 value);
void add_string(struct json_object *object, const char *key,
		const char *value);
/* The interval is null if the estimate has none. */
void add_estimate(struct json_object *object, const char *key,
		  const char *interval_key, const struct estimate *value);
void add_ratio(struct json_object *object, const struct estimate *ratio);
/* Write DIRECTORY/GROUP.json, or exit. */
void save_group(const char *directory, const char *group,
		struct json_object *results);

#endif /* BENCH_JSON_H */
