// SPDX-License-Identifier: GPL-2.0-only
/* A result, as rows of a table and as JSON. */
#include <string.h>

#include "json.h"
#include "measure.h"

/* Floors are stated for two threads, unless the case has only one. */
bool result_has_target(const struct result *result)
{
	const struct bench_case *bench = result->bench;

	return bench->floor &&
	       result->threads == (bench->flags & BENCH_ONE_THREAD ? 1 : 2);
}

void bench_print_heading(FILE *table)
{
	fprintf(table, "%-24s %7s %7s %14s %5s %5s %-7s %s\n", "case", "threads",
		"ratio", "95% interval", "floor", "goal", "reached", "against");
}

static void print_ratio(FILE *table, struct estimate ratio)
{
	if (ratio.has_interval)
		fprintf(table, " %7.2f %7.2f %6.2f", ratio.median, ratio.low,
			ratio.high);
	else
		fprintf(table, " %7.2f %7s %6s", ratio.median, "-", "-");
}

static void print_figure(FILE *table, const struct bench_case *bench,
			 const struct series *series)
{
	double figure = series->figure.median;

	if (bench->unit || figure < 100)
		fprintf(table, " %.2f %s", figure, bench->unit ?: "ns");
	else if (figure < 1e4)
		fprintf(table, " %.0f ns", figure);
	else if (figure < 1e7)
		fprintf(table, " %.0f us", figure / 1e3);
	else
		fprintf(table, " %.0f ms", figure / 1e6);
}

static void print_contenders(FILE *table, const struct result *result)
{
	const struct point_result *at = result->points;

	for (const struct series *one = at->series; one->who; one++) {
		if (!one->present)
			continue;
		fprintf(table, "  %-30s", one->who->name);
		print_ratio(table, ratio_of(result, one, at->baseline));
		print_figure(table, result->bench, one);
		for (int i = 0; i < MAX_NOTES && one->notes[i].key; i++)
			fprintf(table, ", %s %.6g", one->notes[i].key,
				note_value(&one->notes[i]));
		fputc('\n', table);
	}
}

static void print_points(FILE *table, const struct result *result)
{
	const struct point_result *at;

	for_each_point(at, result) {
		if (at->point->label)
			fprintf(table, "  %s:", at->point->label);
		else
			fprintf(table, "  %s %lu:",
				result->bench->point_name ?: "point",
				at->point->value);
		fprintf(table, " %s", at->subject->who->name);
		print_figure(table, result->bench, at->subject);
		fprintf(table, ", %s", at->baseline->who->name);
		print_figure(table, result->bench, at->baseline);
		fputc('\n', table);
	}
}

void result_print(FILE *table, const struct result *result)
{
	const struct bench_case *bench = result->bench;
	const char *baseline = result->worst->baseline->who->name;
	double percent = 100 * result->ratio.median;

	if (bench->flags & BENCH_EXPERIMENT) {
		fprintf(table, "%s, %s, threads %u, against %s\n", bench->name,
			bench->points->label, result->threads, baseline);
		print_contenders(table, result);
		return;
	}
	fprintf(table, "%-24s %7u", bench->name, result->threads);
	print_ratio(table, result->ratio);
	if (result_has_target(result))
		fprintf(table, " %5g %5g %-7s", bench->floor / 100.0,
			bench->goal / 100.0,
			percent >= bench->goal	? "goal" :
			percent >= bench->floor ? "floor" : "missed");
	else
		fprintf(table, "%20s", "");
	fprintf(table, " %s\n", baseline);
	if (result->nr_points == 1 &&
	    (bench->inspect || result->worst->subject->notes->key))
		print_contenders(table, result);
	else
		print_points(table, result);
}

static json_object *series_json(const struct result *result,
				const struct point_result *at,
				const struct series *one)
{
	struct estimate ratio = ratio_of(result, one, at->baseline);
	json_object *row = json_object_new_object();

	add_string(row, "kind", one->who->name);
	add_ratio(row, &ratio);
	add_estimate(row, "figure", "figure_interval", &one->figure);
	if (!result->bench->unit)
		add_estimate(row, "nanoseconds", "nanoseconds_interval",
			     &one->figure);
	for (int i = 0; i < MAX_NOTES && one->notes[i].key; i++)
		add_number(row, one->notes[i].key, note_value(&one->notes[i]));
	return row;
}

static void add_contenders(json_object *object, const struct result *result,
			   const struct point_result *at)
{
	json_object *kinds = json_object_new_array();

	if (at->point->label)
		add_string(object, "setting", at->point->label);
	add_string(object, "subject", at->subject->who->name);
	add_string(object, "baseline", at->baseline->who->name);
	for (const struct series *one = at->series; one->who; one++)
		if (one->present)
			json_object_array_add(kinds,
					      series_json(result, at, one));
	json_object_object_add(object, "kinds", kinds);
}

static json_object *point_json(const struct point_result *at)
{
	json_object *object = json_object_new_object();
	json_object *medians = json_object_new_object();

	add_count(object, "point", at->point->value);
	if (at->point->label)
		add_string(object, "setting", at->point->label);
	add_ratio(object, &at->ratio);
	for (const struct series *one = at->series; one->who; one++)
		if (one->present)
			add_number(medians, one->who->name, one->figure.median);
	json_object_object_add(object, "medians", medians);
	return object;
}

json_object *result_json(const struct result *result)
{
	const struct bench_case *bench = result->bench;
	json_object *object = json_object_new_object();
	json_object *points = json_object_new_array();
	const struct point_result *at;

	add_string(object, "case", bench->name);
	add_ratio(object, &result->ratio);
	add_count(object, "threads", result->threads);
	add_count(object, "rounds", result->rounds);
	add_string(object, "unit", bench->unit ?: "ns");
	if (result_has_target(result)) {
		add_number(object, "floor", bench->floor / 100.0);
		add_number(object, "goal", bench->goal / 100.0);
	}
	add_contenders(object, result, result->worst);
	for_each_point(at, result)
		json_object_array_add(points, point_json(at));
	json_object_object_add(object, "points", points);
	if (bench->extend)
		bench->extend(object);
	return object;
}
