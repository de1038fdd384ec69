// SPDX-License-Identifier: GPL-2.0-only
/*
 * Usage: dags DIRECTORY
 * Count the synchronization of the split deque and of Chase-Lev, against span
 * and against processors. Print a table, and write DIRECTORY/dags.json.
 */
#include <err.h>

#include "simulate.h"
#include "user/bench/harness/json.h"

#define SOME_PROCESSORS	64
#define MAX_PROCESSORS	1024

static const struct family {
	const char *name;
	bool regular;
	unsigned int first_span, last_span, stride;
	unsigned int some_span;
} families[] = {
	{ "regular", true, 1, 25, 2, 21 },
	{ "irregular", false, 25, 300, 25, 250 },
};

static json_object *counts_json(struct dag_counts counts)
{
	json_object *object = json_object_new_object();

	add_count(object, "steps", counts.steps);
	add_count(object, "steals", counts.steals);
	add_count(object, "atomics", counts.atomics);
	add_count(object, "fences", counts.fences);
	add_count(object, "notifications", counts.notifications);
	return object;
}

static json_object *compare(const char *name, const struct family *family,
			    unsigned int span, unsigned int processors)
{
	const struct dag dag = { family->regular, span };
	struct dag_counts split = simulate(dag, ON_SPLIT, processors);
	struct dag_counts classic = simulate(dag, ON_CHASE_LEV, processors);
	double ratio = (double)dag_costs(classic) / (dag_costs(split) ?: 1);
	json_object *object = json_object_new_object();

	if (split.nodes != classic.nodes)
		errx(1, "a deque lost or repeated a node");
	printf("%-16s %-9s %5u %10u %10llu %10llu %10llu\n", name, family->name,
	       span, processors, split.nodes, dag_costs(classic),
	       dag_costs(split));
	add_string(object, "case", name);
	add_ratio(object, &(struct estimate){ .median = ratio });
	add_string(object, "dag", family->name);
	add_count(object, "span", span);
	add_count(object, "processors", processors);
	add_count(object, "nodes", split.nodes);
	json_object_object_add(object, "split", counts_json(split));
	json_object_object_add(object, "chase-lev", counts_json(classic));
	return object;
}

static void sweep(const struct family *family, json_object *results)
{
	unsigned int n;

	for (n = family->first_span; n <= family->last_span;
	     n += family->stride)
		json_object_array_add(results, compare("dags.span", family, n,
						       SOME_PROCESSORS));
	for (n = 1; n <= MAX_PROCESSORS; n *= 2)
		json_object_array_add(results,
				      compare("dags.processors", family,
					      family->some_span, n));
}

int main(int argc, char **argv)
{
	json_object *results = json_object_new_array();
	unsigned int i;

	if (argc != 2)
		errx(2, "usage: dags DIRECTORY");
	printf("%-16s %-9s %5s %10s %10s %10s %10s\n", "case", "dag", "span",
	       "processors", "nodes", "chase-lev", "split");
	for (i = 0; i < ARRAY_SIZE(families); i++)
		sweep(&families[i], results);
	save_group(argv[1], "dags", results);
	json_object_put(results);
	return 0;
}
