// SPDX-License-Identifier: GPL-2.0-only
#include <err.h>
#include <limits.h>
#include <stdio.h>

#include "json.h"

static json_object *number(double value)
{
	char digits[32];

	snprintf(digits, sizeof(digits), "%.9g", value);
	return json_object_new_double_s(value, digits);
}

void add_number(json_object *object, const char *key, double value)
{
	json_object_object_add(object, key, number(value));
}

void add_count(json_object *object, const char *key, __u64 value)
{
	json_object_object_add(object, key, json_object_new_uint64(value));
}

void add_string(json_object *object, const char *key, const char *value)
{
	json_object_object_add(object, key, json_object_new_string(value));
}

void add_estimate(json_object *object, const char *key,
		  const char *interval_key, const struct estimate *value)
{
	json_object *interval = NULL;

	add_number(object, key, value->median);
	if (value->has_interval) {
		interval = json_object_new_array();
		json_object_array_add(interval, number(value->low));
		json_object_array_add(interval, number(value->high));
	}
	json_object_object_add(object, interval_key, interval);
}

void add_ratio(json_object *object, const struct estimate *ratio)
{
	add_estimate(object, "ratio", "interval", ratio);
}

void save_group(const char *directory, const char *group, json_object *results)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/%s.json", directory, group);
	if (json_object_to_file_ext(path, results, JSON_C_TO_STRING_PRETTY))
		err(1, "%s", path);
}
