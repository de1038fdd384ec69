// SPDX-License-Identifier: GPL-2.0-only
/*
 * Usage: bench DIRECTORY [GROUP|CASE]
 * Print a table, and write DIRECTORY/GROUP.json for each whole group.
 * ROUNDS in the environment sets how many rounds are run. QUEUES sets which of
 * our queues run, as in QUEUES="faa relaxed,n=8,s=16": see race_enter().
 */
#include <err.h>

#include <concds/deque.h>

#include "cases.h"
#include "parallel/grain.h"
#include "pool/pool.h"
#include "user/bench/harness/results.h"
#include "user/bench/cases/lock_model.h"
#include "user/bench/cases/queues.h"

static const struct {
	const char *name;
	const struct bench_case *cases;
} groups[] = {
	{ "deque", deque_cases },
	{ "fork", fork_cases },
	{ "loop", loop_cases },
	{ "jobs", jobs_cases },
	{ "set", set_cases },
	{ "combining", combining_cases },
};

static double run_trial(const struct bench_case *bench,
			const struct contender *who, unsigned int point)
{
	s64 figure = who->trial(bench->points[point]);

	if (figure == -EILSEQ)
		errx(1, "%s gave a wrong result", who->name);
	if (figure < 0)
		errx(1, "%s failed: %s", who->name, strerror(-figure));
	return figure;
}

static void run_case(const struct bench_case *bench, unsigned int rounds,
		     json_object *results)
{
	struct case_result result;

	if (bench->threads > concds_pool_workers(NULL)) {
		print_skipped(stdout, bench);
		return;
	}
	measure(bench, rounds, run_trial, &result);
	print_row(stdout, bench, &result);
	fflush(stdout);
	json_object_array_add(results, case_json(bench, &result));
}

static void run_lock_model(unsigned int rounds, json_object *results)
{
	lock_model_run(&(const struct sweep){
		.workers = concds_pool_workers(NULL),
		.rounds = rounds,
		.table = stdout,
		.results = results,
	});
}

static void run_papers(const char *directory, const char *name,
		       unsigned int rounds)
{
	const char *kinds[64] = {};
	const struct sweep sweep = {
		.kinds = kinds,
		.workers = concds_pool_workers(NULL),
		.rounds = rounds,
		.table = stdout,
		.results = json_object_new_array(),
	};
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(kinds) - 1; i++)
		kinds[i] = concds_deque_kind(i);
	papers_run(&sweep, name);
	if (!strcmp(name, PAPERS))
		save_group(directory, PAPERS, sweep.results);
	json_object_put(sweep.results);
}

static void run_queues(const char *directory, const char *name,
		       unsigned int rounds)
{
	const struct sweep sweep = {
		.queues = getenv("QUEUES"),
		.workers = concds_pool_workers(NULL),
		.rounds = rounds,
		.table = stdout,
		.results = json_object_new_array(),
	};

	queues_run(&sweep, name);
	if (!strchr(name, '.'))
		save_group(directory, name, sweep.results);
	json_object_put(sweep.results);
}

int main(int argc, char **argv)
{
	const char *only = argc > 2 && *argv[2] ? argv[2] : NULL;
	int rounds = getenv("ROUNDS") ? atoi(getenv("ROUNDS")) : DEFAULT_ROUNDS;
	const struct bench_case *bench;
	bool found = false;
	unsigned int i;

	if (argc < 2 || argc > 3)
		errx(2, "usage: bench DIRECTORY [GROUP|CASE]");
	if (rounds < MIN_ROUNDS || rounds > MAX_ROUNDS)
		errx(2, "ROUNDS must be from %d to %d", MIN_ROUNDS, MAX_ROUNDS);
	shim_boot(0);
	concds_grain_init();
	if (concds_pools_init())
		errx(1, "cannot start the pool");

	print_heading(stdout);
	for (i = 0; i < ARRAY_SIZE(groups); i++) {
		bool whole = !only || !strcmp(only, groups[i].name);
		json_object *results = json_object_new_array();

		for (bench = groups[i].cases; bench->name; bench++) {
			if (!whole && strcmp(only, bench->name))
				continue;
			run_case(bench, rounds, results);
			found = true;
		}
		if (groups[i].cases == set_cases &&
		    lock_model_has(only ?: "set")) {
			run_lock_model(rounds, results);
			found = true;
		}
		if (whole)
			save_group(argv[1], groups[i].name, results);
		json_object_put(results);
	}
	if (!only) {
		run_queues(argv[1], QUEUE_GROUP, rounds);
		run_queues(argv[1], QUEUE_PAPERS, rounds);
		run_queues(argv[1], QUEUE_BFS, rounds);
		run_papers(argv[1], PAPERS, rounds);
	} else if (queues_have(only)) {
		run_queues(argv[1], only, rounds);
	} else if (papers_have(only)) {
		run_papers(argv[1], only, rounds);
	} else if (!found) {
		errx(2, "no group or case is called '%s'", only);
	}
	concds_pools_exit();
	return 0;
}
