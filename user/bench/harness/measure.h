/* SPDX-License-Identifier: GPL-2.0-only */
/* Between the files of the harness. */
#ifndef BENCH_MEASURE_H
#define BENCH_MEASURE_H

#include "harness.h"

#define MAX_NOTES 6

struct note {
	const char *key;
	unsigned int count;
	double values[MAX_ROUNDS];
};

/* What one contender did at one point. */
struct series {
	const struct bench_contender *who;
	bool present;
	/* It is reported, but cannot be the best subject. */
	bool excluded;
	double figures[MAX_ROUNDS];
	struct estimate figure;
	struct note notes[MAX_NOTES];
};

struct point_result {
	const struct bench_point *point;
	/* One for each of the case's contenders, and then an empty one. */
	struct series *series;
	const struct series *subject;
	const struct series *baseline;
	struct estimate ratio;
};

/* A case at one thread count. */
struct result {
	const struct bench_case *bench;
	unsigned int threads;
	unsigned int rounds;
	unsigned int nr_points;
	struct point_result *points;
	const struct point_result *worst;
	struct estimate ratio;
};

#define for_each_point(at, result)	\
	for (at = (result)->points;	\
	     at < (result)->points + (result)->nr_points; at++)

/* measure.c */
void result_init(struct result *result);
void result_free(struct result *result);
void measure_point(struct result *result, unsigned int point);
bool result_finish(struct result *result);
struct estimate ratio_of(const struct result *result,
			 const struct series *subject,
			 const struct series *baseline);
double note_value(const struct note *note);

/* report.c */
bool result_has_target(const struct result *result);
void result_print(FILE *table, const struct result *result);
json_object *result_json(const struct result *result);

#endif /* BENCH_MEASURE_H */
