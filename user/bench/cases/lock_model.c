// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>

#include "lock_model.h"
#include "race.h"

static const struct bench_case model_case = {
	.name = "set.model",
	.threads = 2,
	.baselines = { { "a perfect prediction" } },
	.floor = 0.8,
	.goal = 0.95,
};

/*
 * The thesis's critical sections, in steps, and parallel ones as multiples of
 * those. Its multiples start at 1, where two threads hardly fill the lock.
 */
static const unsigned int criticals[] = { 100, 500, 5000 };
static const double multiples[] = { 0, 0.5, 1, 2, 8, 32, 150 };

#define MULTIPLES	(sizeof(multiples) / sizeof(*multiples))
#define WORKLOADS	(sizeof(criticals) / sizeof(*criticals) * MULTIPLES)

static double nanoseconds(struct lock_trial trial)
{
	int64_t figure = rig_lock(&trial);

	if (figure < 0)
		rig_fail("the lock model", "a trial", figure);
	return figure / 1e3;
}

static double constant(enum lock_measure measure, unsigned int threads,
		       unsigned int rounds)
{
	double figures[MAX_ROUNDS];
	unsigned int i;

	for (i = 0; i < rounds; i++)
		figures[i] = nanoseconds((struct lock_trial){
			.measure = measure, .threads = threads });
	return rounds == 1 ? *figures : estimate(figures, rounds).median;
}

struct machine measure_machine(unsigned int threads, unsigned int rounds)
{
	return (struct machine){
		.step = constant(LOCK_STEP, threads, rounds),
		.read_miss = constant(LOCK_LOAD, threads, rounds),
		.write = constant(LOCK_SWAP, threads, rounds),
	};
}

/* The holder learns that the lock is its own, works, and lets go. */
static double time_held(struct machine machine, struct program program)
{
	return machine.read_miss + program.critical + machine.write;
}

/* It marks its next node, works, and swaps that in. */
static double time_away(struct machine machine, struct program program)
{
	return program.parallel + 2 * machine.write;
}

unsigned long predict_saturation(struct machine machine, struct program program)
{
	double others = time_away(machine, program) /
			time_held(machine, program);

	return 1 + fmax(ceil(others), 1);
}

double predict_throughput(struct machine machine, struct program program,
			  unsigned long threads)
{
	double held = time_held(machine, program);

	/* The thesis has no such case. A lone thread's lines stay with it. */
	if (threads == 1)
		return 1e9 / (program.critical + program.parallel);
	if (threads >= predict_saturation(machine, program))
		return 1e9 / held;
	return 1e9 * threads / (held + time_away(machine, program));
}

struct workload {
	struct lock_trial trial;
	double predicted[MAX_ROUNDS];
	double measured[MAX_ROUNDS];
};

/* Return the median agreement. Each workload has constants of its own time. */
static double run_round(struct workload *workloads, unsigned int round)
{
	double agreement[WORKLOADS];
	unsigned int i;

	for (i = 0; i < WORKLOADS; i++) {
		struct lock_trial trial = workloads[i].trial;
		struct machine machine = measure_machine(trial.threads, 1);
		struct program program = { trial.critical * machine.step,
					   trial.parallel * machine.step };
		double predicted = predict_throughput(machine, program,
						      trial.threads);
		double measured = 1e9 / nanoseconds(trial);

		workloads[i].predicted[round] = predicted;
		workloads[i].measured[round] = measured;
		agreement[i] = fmin(predicted / measured, measured / predicted);
	}
	return estimate(agreement, WORKLOADS).median;
}

static json_object *report_workload(const struct sweep *sweep,
				    const struct workload *workload)
{
	double predicted = estimate(workload->predicted, sweep->rounds).median;
	double measured = estimate(workload->measured, sweep->rounds).median;
	json_object *object = json_object_new_object();

	fprintf(sweep->table,
		"  critical %4u, parallel %6u: predicted %8.0f/s, measured %8.0f/s\n",
		workload->trial.critical, workload->trial.parallel, predicted,
		measured);
	add_count(object, "critical", workload->trial.critical);
	add_count(object, "parallel", workload->trial.parallel);
	add_number(object, "predicted", predicted);
	add_number(object, "measured", measured);
	return object;
}

bool lock_model_has(const char *name)
{
	return names_case(name, model_case.name);
}

void lock_model_run(const struct sweep *sweep)
{
	struct case_result result = { .rounds = sweep->rounds };
	static struct workload workloads[WORKLOADS];
	struct bench_case bench = model_case;
	double agreement[MAX_ROUNDS];
	json_object *object, *list;
	unsigned int i;

	if (sweep->workers < bench.threads) {
		print_skipped(sweep->table, &bench);
		return;
	}
	bench.threads = sweep->workers;
	for (i = 0; i < WORKLOADS; i++) {
		unsigned int critical = criticals[i / MULTIPLES];

		workloads[i].trial = (struct lock_trial){
			LOCK_OPERATION, bench.threads, critical,
			critical * multiples[i % MULTIPLES]
		};
	}
	for (i = 0; i < sweep->rounds; i++)
		agreement[i] = run_round(workloads, i);
	result.ratio = estimate(agreement, sweep->rounds);

	print_row(sweep->table, &bench, &result);
	object = case_json(&bench, &result);
	list = json_object_new_array();
	for (i = 0; i < WORKLOADS; i++)
		json_object_array_add(list,
				      report_workload(sweep, &workloads[i]));
	json_object_object_add(object, "workloads", list);
	json_object_array_add(sweep->results, object);
}
