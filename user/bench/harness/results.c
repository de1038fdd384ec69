// SPDX-License-Identifier: GPL-2.0-only
#include <err.h>
#include <limits.h>

#include "results.h"

static json_object *number(double value)
{
	char digits[32];

	snprintf(digits, sizeof(digits), "%.6g", value);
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
	json_object *interval = json_object_new_array();

	add_number(object, key, value->median);
	json_object_array_add(interval, number(value->low));
	json_object_array_add(interval, number(value->high));
	json_object_object_add(object, interval_key, interval);
}

void add_ratio(json_object *object, const struct estimate *ratio)
{
	add_estimate(object, "ratio", "interval", ratio);
}

static json_object *point_json(const struct bench_case *bench,
			       unsigned long point,
			       const struct point_result *result)
{
	json_object *object = json_object_new_object();
	json_object *medians = json_object_new_object();
	unsigned int i;

	add_count(object, "point", point);
	add_ratio(object, &result->ratio);
	add_number(medians, bench->subject.name, result->subject);
	for (i = 0; i < MAX_BASELINES && bench->baselines[i].name; i++)
		add_number(medians, bench->baselines[i].name,
			   result->baselines[i]);
	json_object_object_add(object, "medians", medians);
	return object;
}

json_object *case_json(const struct bench_case *bench,
		       const struct case_result *result)
{
	json_object *object = json_object_new_object();
	json_object *points = json_object_new_array();
	unsigned int i;

	add_string(object, "case", bench->name);
	add_ratio(object, &result->ratio);
	add_count(object, "threads", bench->threads);
	add_count(object, "rounds", result->rounds);
	for (i = 0; i < result->nr_points; i++)
		json_object_array_add(points,
				      point_json(bench, bench->points[i],
						 &result->points[i]));
	json_object_object_add(object, "points", points);
	return object;
}

void print_heading(FILE *to)
{
	fprintf(to, "%-22s %7s %14s %5s %5s %-7s %s\n", "case", "ratio",
		"95% interval", "floor", "goal", "reached", "against");
}

static const char *verdict(const struct bench_case *bench, double ratio)
{
	if (ratio >= bench->goal)
		return "goal";
	return ratio >= bench->floor ? "floor" : "missed";
}

void print_row(FILE *to, const struct bench_case *bench,
	       const struct case_result *result)
{
	const struct point_result *worst = &result->points[result->worst_point];
	const struct estimate *ratio = &result->ratio;

	fprintf(to, "%-22s %7.2f %7.2f %6.2f ", bench->name, ratio->median,
		ratio->low, ratio->high);
	if (bench->floor)
		fprintf(to, "%5g %5g %-7s", bench->floor, bench->goal,
			verdict(bench, ratio->median));
	else
		fprintf(to, "%19s", "");
	fprintf(to, " %s\n", bench->baselines[worst->best].name);
}

void print_skipped(FILE *to, const struct bench_case *bench)
{
	fprintf(to, "%-22s skipped: needs %u CPUs\n", bench->name,
		bench->threads);
}

void save_group(const char *directory, const char *group, json_object *results)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/%s.json", directory, group);
	if (json_object_to_file_ext(path, results, JSON_C_TO_STRING_PRETTY))
		err(1, "%s", path);
}
