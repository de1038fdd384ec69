// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>
#include <string.h>

#include "../harness/json.h"
#include "cases.h"
#include "lock_model.h"

static double nanoseconds(struct lock_request request)
{
	int64_t figure = backend_lock(&request);

	if (figure < 0)
		bench_fail("the lock model: %s", strerror(-figure));
	return figure / 1e3;
}

static double constant(enum lock_measure measure, unsigned int threads,
		       unsigned int rounds)
{
	double figures[MAX_ROUNDS];
	unsigned int i;

	for (i = 0; i < rounds; i++)
		figures[i] = nanoseconds((struct lock_request){
			.measure = measure, .threads = threads });
	return estimate(figures, rounds).median;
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

/* The time of an operation, with constants that are measured afresh. */
static __s64 predicted(struct bench_sample *sample)
{
	const struct lock_request *load = sample->arg;
	struct machine machine = measure_machine(sample->threads, 1);
	struct program program = { load->critical * machine.step,
				   load->parallel * machine.step };

	sample->divisor = 1000;
	return 1e12 / predict_throughput(machine, program, sample->threads);
}

static __s64 measured(struct bench_sample *sample)
{
	struct lock_request load = *(struct lock_request *)sample->arg;

	load.threads = sample->threads;
	sample->divisor = 1000;
	return backend_lock(&load);
}

static void add_rate(json_object *row, json_object *times, const char *key)
{
	json_object *time = json_object_object_get(times, key);

	add_number(row, key, 1e9 / json_object_get_double(time));
}

/* Give each point again, in operations a second. */
static void add_workloads(void *result)
{
	json_object *points = json_object_object_get(result, "points");
	json_object *list = json_object_new_array();

	for (size_t i = 0; i < json_object_array_length(points); i++) {
		const struct lock_request *load = lock_model_case.points[i].arg;
		json_object *point = json_object_array_get_idx(points, i);
		json_object *medians = json_object_object_get(point, "medians");
		json_object *row = json_object_new_object();

		add_count(row, "critical", load->critical);
		add_count(row, "parallel", load->parallel);
		add_rate(row, medians, "predicted");
		add_rate(row, medians, "measured");
		json_object_array_add(list, row);
	}
	json_object_object_add(result, "workloads", list);
}

/*
 * The thesis's critical sections, in steps, and parallel ones as multiples of
 * those. Its multiples start at 1, where two threads hardly fill the lock.
 */
#define LOAD(steps, times)						\
	{ steps, "critical " #steps ", parallel " #times " times",	\
	  &(const struct lock_request){ LOCK_OPERATION, 0, steps,	\
					(steps) * (times) } }
#define LOADS(steps)							\
	LOAD(steps, 0), LOAD(steps, 0.5), LOAD(steps, 1), LOAD(steps, 2), \
	LOAD(steps, 8), LOAD(steps, 32), LOAD(steps, 150)

const struct bench_case lock_model_case = {
	.name = "set.model",
	.contenders = (const struct bench_contender[]){
		{ "predicted", BENCH_SUBJECT, predicted },
		{ "measured", BENCH_BASELINE, measured },
		{}
	},
	.points = BENCH_POINTS(LOADS(100), LOADS(500), LOADS(5000)),
	.flags = BENCH_TWO_OR_MORE | BENCH_AGREEMENT | BENCH_LONG,
	.floor = 85, .goal = 97,
	.extend = add_workloads,
};
