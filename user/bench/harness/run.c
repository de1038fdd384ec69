// SPDX-License-Identifier: GPL-2.0-only
/* The list of cases, and the sweep of each over the thread counts. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "measure.h"

#define MAX_CASES 256

static struct bench_case cases[MAX_CASES + 1];

void *bench_must(void *allocated)
{
	if (!allocated)
		bench_fail("out of memory");
	return allocated;
}

void bench_add_case(const struct bench_case *bench)
{
	struct bench_contender *all;
	struct bench_case *to = cases;
	size_t old = 0, new = 0;

	while (to->name && strcmp(to->name, bench->name))
		to++;
	if (to == cases + MAX_CASES)
		bench_fail("there are more than %d cases", MAX_CASES);
	if (!to->name) {
		*to = *bench;
		to->contenders = NULL;
	}
	while (to->contenders && to->contenders[old].name)
		old++;
	while (bench->contenders && bench->contenders[new].name)
		new++;
	all = bench_must(reallocarray((void *)to->contenders, old + new + 1,
				      sizeof(*all)));
	for (size_t i = 0; i < new; i++)
		all[old + i] = bench->contenders[i];
	all[old + new] = (struct bench_contender){};
	to->contenders = all;
}

void bench_add_cases(const struct bench_case *list)
{
	for (; list->name; list++)
		bench_add_case(list);
}

static bool picks(const char *name, const struct bench_case *bench)
{
	size_t length = strlen(name), skip = strlen(BENCH_TARGETS ":");

	if (!strcmp(name, BENCH_TARGETS))
		return bench->floor;
	if (!strncmp(name, BENCH_TARGETS ":", skip))
		return bench->floor && picks(name + skip, bench);
	return !strncmp(bench->name, name, length) &&
	       (!bench->name[length] || bench->name[length] == '.');
}

static bool any_picks(const char *const *names, const struct bench_case *bench)
{
	while (*names && !picks(*names, bench))
		names++;
	return *names;
}

bool bench_has(const char *name)
{
	const struct bench_case *bench = cases;

	while (bench->name && !picks(name, bench))
		bench++;
	return bench->name;
}

const char **bench_groups(void)
{
	static const char *groups[MAX_CASES + 1];
	const struct bench_case *bench;
	static unsigned int count;

	for (bench = cases; bench->name; bench++) {
		size_t dot = strcspn(bench->name, ".");

		if (!any_picks(groups, bench))
			groups[count++] = bench_must(strndup(bench->name, dot));
	}
	return groups;
}

bool bench_set_threads(struct bench_options *options, const char *list,
		       unsigned int cpus)
{
	unsigned int *counts = options->threads, n = 0, i;
	unsigned long count;
	char *end;

	memset(counts, 0, sizeof(options->threads));
	if (!list) {
		for (count = 1; count < cpus; count *= 2)
			counts[n++] = count;
		counts[n] = cpus;
		return true;
	}
	do {
		count = strtoul(list, &end, 10);
		if (!isdigit((unsigned char)*list) || !count || count > cpus)
			return false;
		for (i = 0; i < n && counts[i] < count; i++)
			;
		if (counts[i] != count) {
			if (n == MAX_THREAD_COUNTS)
				return false;
			memmove(counts + i + 1, counts + i,
				(n++ - i) * sizeof(*counts));
			counts[i] = count;
		}
		list = end + 1;
	} while (*end == ',');
	return !*end;
}

/* Return how many of @results it has set up, one for each thread count. */
static unsigned int plan_sweep(const struct bench_options *options,
			       const struct bench_case *bench,
			       struct result *results)
{
	static const unsigned int one_thread[] = { 1, 0 };
	const unsigned int *threads =
		bench->flags & BENCH_ONE_THREAD ? one_thread : options->threads;
	unsigned int count = 0;

	for (; *threads; threads++) {
		if (*threads < 2 && bench->flags & BENCH_TWO_OR_MORE)
			continue;
		results[count] = (struct result){ bench, *threads,
						  options->rounds };
		result_init(&results[count++]);
	}
	return count;
}

static void print_skipped(FILE *table, const struct bench_case *bench,
			  const char *why)
{
	if (bench->flags & BENCH_EXPERIMENT)
		fprintf(table, "%s, %s, skipped: %s\n", bench->name,
			bench->points->label, why);
	else
		fprintf(table, "%-24s skipped: %s\n", bench->name, why);
}

/*
 * Add one object to @list. It is the result at the floor's thread count, or
 * else at the greatest, and has the results at all of them under "sweep".
 */
static void sweep(const struct bench_options *options,
		  const struct bench_case *bench, json_object *list)
{
	struct result results[MAX_THREAD_COUNTS], *result, *shown = NULL;
	struct result *end = results + plan_sweep(options, bench, results);
	json_object *all = json_object_new_array(), *object;

	/* The points are the outer loop, since an input may be slow to make. */
	for (unsigned int point = 0; bench->points[point].value; point++) {
		for (result = results; result < end; result++) {
			if (options->use_cpus)
				options->use_cpus(result->threads);
			measure_point(result, point);
		}
	}
	for (result = results; result < end; result++) {
		if (!result_finish(result))
			continue;
		result_print(options->table, result);
		json_object_array_add(all, result_json(result));
		if (!shown || !result_has_target(shown))
			shown = result;
	}
	if (shown) {
		object = result_json(shown);
		json_object_object_add(object, "sweep", json_object_get(all));
		json_object_array_add(list, object);
	} else {
		print_skipped(options->table, bench,
			      end == results ? "needs 2 threads" :
			      "no subject or no baseline can run here");
	}
	fflush(options->table);
	json_object_put(all);
	for (result = results; result < end; result++)
		result_free(result);
}

static void run_case(const struct bench_options *options,
		     const struct bench_case *bench, json_object *list)
{
	struct bench_point alone[2] = {};
	struct bench_case setting = *bench;

	if (!(bench->flags & BENCH_EXPERIMENT)) {
		sweep(options, bench, list);
		return;
	}
	setting.points = alone;
	for (unsigned int i = 0; bench->points[i].value; i++) {
		alone[0] = bench->points[i];
		sweep(options, &setting, list);
	}
}

json_object *bench_run(const struct bench_options *options,
		       const char *const *names)
{
	json_object *list = bench_must(json_object_new_array());
	const struct bench_case *bench, *chosen[MAX_CASES];
	unsigned int count = 0, i;

	for (bench = cases; bench->name; bench++)
		if (*names ? any_picks(names, bench) :
			     !(bench->flags & BENCH_LONG))
			chosen[count++] = bench;
	for (i = 0; i < count; i++) {
		run_case(options, chosen[i], list);
		if (options->progress)
			options->progress(i + 1, count);
	}
	return list;
}
