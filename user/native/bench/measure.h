/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef BENCH_MEASURE_H
#define BENCH_MEASURE_H

#include "cases.h"

/* The fewest whose extremes make a 95% interval, and the most. */
#define MIN_ROUNDS 6
#define MAX_ROUNDS 101

/* A median, and the 95% confidence interval of that median. */
struct estimate {
	double median;
	double low;
	double high;
};

struct point_result {
	double subject;
	double baselines[MAX_BASELINES];
	unsigned int best;
	struct estimate ratio;
};

struct case_result {
	struct estimate ratio;
	unsigned int rounds;
	unsigned int nr_points;
	unsigned int worst_point;
	struct point_result points[MAX_POINTS];
};

struct estimate estimate(const double *samples, unsigned int count);
void measure(const struct bench_case *bench, unsigned int rounds,
	     struct case_result *result);

#endif /* BENCH_MEASURE_H */
