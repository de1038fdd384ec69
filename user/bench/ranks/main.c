// SPDX-License-Identifier: GPL-2.0-only
/*
 * Usage: ranks DIRECTORY
 * Simulate the relaxed queues' rank error against partials, items held and
 * stickiness. Print a table, and write DIRECTORY/ranks.json.
 */
#include <err.h>

#include "simulate.h"
#include "user/bench/harness/json.h"

#define SOME_PARTIALS	8
#define SOME_HELD	100000

static const struct variant {
	const char *name;
	struct concds_queue_attr attr;
} variants[] = {
	{ "progress", { "relaxed", .heuristic = CONCDS_QUEUE_PROGRESS } },
	{ "length", { "relaxed", .heuristic = CONCDS_QUEUE_LENGTH } },
	{ "2dd", { "2dd" } },
};

/* The ratio is the mean error of length over that of progress. */
static json_object *compare(const char *name, struct setting setting,
			    unsigned int partials, unsigned int stickiness)
{
	json_object *object = json_object_new_object();
	json_object *kinds = json_object_new_array();
	double means[ARRAY_SIZE(variants)], ratio;

	printf("%-16s %8u %8lu %6u %4u", name, partials, setting.held,
	       stickiness, setting.cpus);
	for (unsigned int i = 0; i < ARRAY_SIZE(variants); i++) {
		json_object *row = json_object_new_object();
		struct rank_error error;

		setting.attr = variants[i].attr;
		setting.attr.partials = partials;
		setting.attr.stickiness = stickiness;
		error = simulate(&setting);
		means[i] = error.mean;
		printf(" %9.1f %6lu", error.mean, error.max);
		add_string(row, "kind", variants[i].name);
		add_number(row, "mean", error.mean);
		add_count(row, "max", error.max);
		json_object_array_add(kinds, row);
	}
	putchar('\n');

	ratio = means[0] ? means[1] / means[0] : 1;
	add_string(object, "case", name);
	add_ratio(object, &(struct estimate){ .median = ratio });
	add_count(object, "partials", partials);
	add_count(object, "held", setting.held);
	add_count(object, "stickiness", stickiness);
	add_count(object, "cpus", setting.cpus);
	json_object_object_add(object, "kinds", kinds);
	return object;
}

static void sweep(json_object *results)
{
	struct setting setting = { .held = SOME_HELD, .cpus = 1 };
	unsigned int n;

	for (n = 2; n <= CONCDS_QUEUE_MAX_PARTIALS; n *= 2)
		json_object_array_add(results,
				      compare("ranks.partials", setting, n, 1));
	for (setting.cpus = 2; setting.cpus <= SOME_PARTIALS; setting.cpus *= 2)
		for (n = 1; n <= 256; n *= 4)
			json_object_array_add(results,
					      compare("ranks.stickiness",
						      setting, SOME_PARTIALS,
						      n));
	setting.cpus = 1;
	for (setting.held = 10; setting.held <= 1000000; setting.held *= 10)
		json_object_array_add(results, compare("ranks.held", setting,
						       SOME_PARTIALS, 1));
}

int main(int argc, char **argv)
{
	json_object *results = json_object_new_array();

	if (argc != 2)
		errx(2, "usage: ranks DIRECTORY");
	shim_boot(1);
	printf("%-16s %8s %8s %6s %4s", "case", "partials", "held", "sticky",
	       "cpus");
	for (unsigned int i = 0; i < ARRAY_SIZE(variants); i++)
		printf(" %9s %6s", variants[i].name, "max");
	putchar('\n');
	sweep(results);
	save_group(argv[1], "ranks", results);
	json_object_put(results);
	return 0;
}
