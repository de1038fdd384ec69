// SPDX-License-Identifier: GPL-2.0-only
/*
 * Usage: bench DIRECTORY [GROUP|CASE]
 * Print a table, and write DIRECTORY/GROUP.json for each whole group.
 * ROUNDS in the environment sets how many rounds are run.
 */
#include <err.h>
#include <json-c/json.h>

#include "measure.h"
#include "pool/pool.h"

static const struct {
	const char *name;
	const struct bench_case *cases;
} groups[] = {
	{ "deque", deque_cases },
	{ "fork", fork_cases },
	{ "loop", loop_cases },
};

static void add_number(json_object *object, const char *key, double value)
{
	json_object_object_add(object, key, json_object_new_double(value));
}

static void add_count(json_object *object, const char *key, u64 value)
{
	json_object_object_add(object, key, json_object_new_uint64(value));
}

static void add_ratio(json_object *object, const struct estimate *ratio)
{
	json_object *interval = json_object_new_array();

	add_number(object, "ratio", ratio->median);
	json_object_array_add(interval, json_object_new_double(ratio->low));
	json_object_array_add(interval, json_object_new_double(ratio->high));
	json_object_object_add(object, "interval", interval);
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
	for (i = 0; i < MAX_BASELINES && bench->baselines[i].trial; i++)
		add_number(medians, bench->baselines[i].name,
			   result->baselines[i]);
	json_object_object_add(object, "medians", medians);
	return object;
}

static json_object *case_json(const struct bench_case *bench,
			      const struct case_result *result)
{
	json_object *object = json_object_new_object();
	json_object *points = json_object_new_array();
	unsigned int i;

	json_object_object_add(object, "case",
			       json_object_new_string(bench->name));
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

static void print_row(const struct bench_case *bench,
		      const struct case_result *result)
{
	const struct point_result *worst = &result->points[result->worst_point];
	const struct estimate *ratio = &result->ratio;
	const char *verdict = "";

	if (bench->floor)
		verdict = ratio->median >= bench->goal	? "goal" :
			  ratio->median >= bench->floor ? "floor" :
							  "missed";
	printf("%-24s %7.2f %7.2f %7.2f %6g %6g %-7s %s\n", bench->name,
	       ratio->median, ratio->low, ratio->high, bench->floor,
	       bench->goal, verdict, bench->baselines[worst->best].name);
	fflush(stdout);
}

static void run_case(const struct bench_case *bench, unsigned int rounds,
		     json_object *results)
{
	struct case_result result;

	if (bench->threads > concds_pool_workers(NULL)) {
		printf("%-24s skipped: needs %u CPUs\n", bench->name,
		       bench->threads);
		return;
	}
	measure(bench, rounds, &result);
	print_row(bench, &result);
	json_object_array_add(results, case_json(bench, &result));
}

static void save(const char *directory, const char *group, json_object *results)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/%s.json", directory, group);
	if (json_object_to_file_ext(path, results, JSON_C_TO_STRING_PRETTY))
		err(1, "%s", path);
}

int main(int argc, char **argv)
{
	const char *only = argc > 2 && *argv[2] ? argv[2] : NULL;
	int rounds = atoi(getenv("ROUNDS") ?: "15");
	const struct bench_case *bench;
	bool found = false;
	unsigned int i;

	if (argc < 2 || argc > 3)
		errx(2, "usage: bench DIRECTORY [GROUP|CASE]");
	if (rounds < MIN_ROUNDS || rounds > MAX_ROUNDS)
		errx(2, "ROUNDS must be from %d to %d", MIN_ROUNDS, MAX_ROUNDS);
	shim_boot(0);
	if (concds_pools_init())
		errx(1, "cannot start the pool");
	json_c_set_serialization_double_format("%.6g", JSON_C_OPTION_GLOBAL);

	printf("%-24s %7s %15s %6s %6s %-7s %s\n", "case", "ratio",
	       "95% interval", "floor", "goal", "reached", "against");
	for (i = 0; i < ARRAY_SIZE(groups); i++) {
		bool whole = !only || !strcmp(only, groups[i].name);
		json_object *results = json_object_new_array();

		for (bench = groups[i].cases; bench->name; bench++) {
			if (!whole && strcmp(only, bench->name))
				continue;
			run_case(bench, rounds, results);
			found = true;
		}
		if (whole)
			save(argv[1], groups[i].name, results);
		json_object_put(results);
	}
	if (!found)
		errx(2, "no group or case is called '%s'", only);
	concds_pools_exit();
	return 0;
}
