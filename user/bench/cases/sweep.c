// SPDX-License-Identifier: GPL-2.0-only
#include <string.h>

#include "../../cli/graph/generate.h"
#include "rig.h"
#include "sweep.h"

#define MAX_KINDS	(MAX_BASELINES + 1)
#define REFERENCE	"chase-lev"
#define PIGEONS		6
#define COUNT(array)	(sizeof(array) / sizeof((array)[0]))

/* The latest runs of one kind, which after measure() are its rounds. */
struct samples {
	double times[MAX_ROUNDS];
	double surplus[MAX_ROUNDS];	/* in percent of the work needed */
	unsigned int runs;
};

/* Every kind, at one setting of one experiment. */
struct contest {
	struct bench_case bench;
	const struct sweep *sweep;
	int64_t (*run)(struct contest *contest, const char *kind,
		       double *surplus);
	char setting[32];
	unsigned int rounds;
	bool has_surplus;
	struct samples samples[MAX_KINDS];

	bool steal;
	unsigned int index;
	struct csr graph;
	uint64_t trees;
};

static const unsigned int ranges[] = { 50, 100, 250, 500, 1000, 2500 };

static int64_t run_zero_cost(struct contest *contest, const char *kind,
			     double *surplus)
{
	return rig_zero_cost(kind, contest->steal, contest->index);
}

static int64_t run_span(struct contest *contest, const char *kind,
			double *surplus)
{
	struct rig_crew crew = { kind, contest->bench.threads };
	struct concds_span_result result;
	int64_t elapsed = rig_span(crew, &contest->graph, &result);

	if (elapsed < 0)
		return elapsed;
	*surplus = 100.0 * result.surplus / contest->graph.vertices;
	contest->trees = contest->trees ?: result.components;
	return result.components == contest->trees ? elapsed : -EILSEQ;
}

static int64_t run_sat(struct contest *contest, const char *kind,
		       double *surplus)
{
	struct rig_crew crew = { kind, contest->bench.threads };
	struct concds_sat_result result;
	struct pigeonhole formula;
	int64_t elapsed;

	pigeonhole(&formula, PIGEONS);
	elapsed = rig_sat(crew, &formula, ranges[contest->index], &result);
	if (elapsed < 0)
		return elapsed;
	*surplus = 100.0 * result.surplus / result.ranges;
	return result.models ? -EILSEQ : elapsed;
}

static double run_trial(const struct bench_case *bench,
			const struct contender *who, unsigned int point)
{
	struct contest *contest = (struct contest *)bench;
	unsigned int kind = who == &bench->subject ? 0 :
			    who - bench->baselines + 1;
	struct samples *samples = &contest->samples[kind];
	unsigned int slot = samples->runs++ % contest->rounds;
	int64_t elapsed;

	elapsed = contest->run(contest, who->name, &samples->surplus[slot]);
	if (elapsed < 0)
		rig_fail(bench->name, who->name, elapsed);
	samples->times[slot] = elapsed;
	return elapsed;
}

static double time_in(const struct contest *contest, unsigned int kind,
		      unsigned int round)
{
	const struct samples *samples = &contest->samples[kind];

	return samples->times[(samples->runs + round) % contest->rounds];
}

static struct estimate speed_of(const struct contest *contest,
				unsigned int kind, unsigned int reference)
{
	double ratios[MAX_ROUNDS];
	unsigned int round;

	for (round = 0; round < contest->rounds; round++)
		ratios[round] = time_in(contest, reference, round) /
				time_in(contest, kind, round);
	return estimate(ratios, contest->rounds);
}

static json_object *report_kind(const struct contest *contest,
				unsigned int kind, unsigned int reference)
{
	struct estimate ratio = speed_of(contest, kind, reference);
	const struct samples *samples = &contest->samples[kind];
	struct estimate time = estimate(samples->times, contest->rounds);
	double surplus = estimate(samples->surplus, contest->rounds).median;
	json_object *object = json_object_new_object();
	const struct sweep *sweep = contest->sweep;

	fprintf(sweep->table, "  %-20s %7.2f %7.2f %6.2f %9.1f ms",
		sweep->kinds[kind], ratio.median, ratio.low, ratio.high,
		time.median / 1e6);
	add_string(object, "kind", sweep->kinds[kind]);
	add_ratio(object, &ratio);
	add_estimate(object, "nanoseconds", "nanoseconds_interval", &time);
	if (contest->has_surplus) {
		fprintf(sweep->table, " %7.3f%% surplus", surplus);
		add_number(object, "surplus", surplus);
	}
	fputc('\n', sweep->table);
	return object;
}

static void report(const struct contest *contest, unsigned int reference)
{
	struct estimate first = speed_of(contest, 0, reference);
	json_object *object = json_object_new_object();
	json_object *kinds = json_object_new_array();
	const struct sweep *sweep = contest->sweep;
	unsigned int i;

	fprintf(sweep->table, "%s, %s, against %s\n", contest->bench.name,
		contest->setting, REFERENCE);
	add_string(object, "case", contest->bench.name);
	add_string(object, "setting", contest->setting);
	add_ratio(object, &first);
	add_count(object, "threads", contest->bench.threads);
	add_count(object, "rounds", contest->rounds);
	for (i = 0; sweep->kinds[i]; i++)
		json_object_array_add(kinds,
				      report_kind(contest, i, reference));
	json_object_object_add(object, "kinds", kinds);
	json_object_array_add(sweep->results, object);
	fflush(sweep->table);
}

static void hold(struct contest *contest)
{
	const char *const *kinds = contest->sweep->kinds;
	struct bench_case *bench = &contest->bench;
	unsigned int i, reference = MAX_KINDS;
	struct case_result result;

	for (i = 0; kinds[i]; i++) {
		if (i == MAX_KINDS)
			rig_fail(bench->name, kinds[i], -E2BIG);
		if (i)
			bench->baselines[i - 1].name = kinds[i];
		if (!strcmp(kinds[i], REFERENCE))
			reference = i;
	}
	if (reference == MAX_KINDS)
		rig_fail(bench->name, REFERENCE, -ENOENT);
	bench->subject.name = kinds[0];
	bench->points[0] = 1;
	measure(bench, contest->rounds, run_trial, &result);
	report(contest, reference);
}

static void sweep_sizes(struct contest *contest)
{
	static const unsigned long sizes[] = ZERO_COST_SIZES;

	contest->run = run_zero_cost;
	contest->bench.threads = 1;
	contest->has_surplus = false;
	contest->rounds /= 2;
	if (contest->rounds < MIN_ROUNDS)
		contest->rounds = MIN_ROUNDS;
	for (; contest->index < COUNT(sizes); contest->index++) {
		snprintf(contest->setting, sizeof(contest->setting), "size %lu",
			 sizes[contest->index]);
		hold(contest);
	}
}

static void sweep_steals(struct contest *contest)
{
	contest->steal = true;
	sweep_sizes(contest);
}

static void sweep_graphs(struct contest *contest)
{
	struct csr *graph = &contest->graph;
	unsigned int i;

	contest->run = run_span;
	for (i = 0; i < 2 * NR_GRAPHS; i++) {
		const char *spec = workload_graphs[i % NR_GRAPHS];
		bool directed = i >= NR_GRAPHS;
		int err;

		err = directed ? generate_directed_graph(graph, spec) :
				 generate_graph(graph, spec);
		if (err)
			rig_fail(contest->bench.name, spec, err);
		snprintf(contest->setting, sizeof(contest->setting), "%s%s",
			 directed ? "directed " : "", spec);
		contest->trees = 0;
		hold(contest);
		csr_free(graph);
	}
}

static void sweep_ranges(struct contest *contest)
{
	contest->run = run_sat;
	for (; contest->index < COUNT(ranges); contest->index++) {
		snprintf(contest->setting, sizeof(contest->setting), "range %u",
			 ranges[contest->index]);
		hold(contest);
	}
}

static const struct experiment {
	const char *name;
	void (*sweep)(struct contest *contest);
} experiments[] = {
	{ PAPERS ".put_take", sweep_sizes },
	{ PAPERS ".put_steal", sweep_steals },
	{ PAPERS ".span", sweep_graphs },
	{ PAPERS ".sat", sweep_ranges },
};

static bool picks(const char *name, const struct experiment *experiment)
{
	return !strcmp(name, PAPERS) || !strcmp(name, experiment->name);
}

bool papers_have(const char *name)
{
	unsigned int i;

	for (i = 0; i < COUNT(experiments); i++)
		if (picks(name, &experiments[i]))
			return true;
	return false;
}

void papers_run(const struct sweep *sweep, const char *name)
{
	unsigned int i;

	for (i = 0; i < COUNT(experiments); i++) {
		struct contest contest = {
			.bench.name = experiments[i].name,
			.bench.threads = sweep->workers,
			.sweep = sweep,
			.rounds = sweep->rounds,
			.has_surplus = true,
		};

		if (picks(name, &experiments[i]))
			experiments[i].sweep(&contest);
	}
}
