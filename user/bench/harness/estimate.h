/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef BENCH_ESTIMATE_H
#define BENCH_ESTIMATE_H

#include <stdbool.h>

#define MAX_ROUNDS	101
#define DEFAULT_ROUNDS	15
/* The fewest rounds whose extremes make a 95% interval. */
#define INTERVAL_ROUNDS	6

/* A median and, given enough samples, its 95% confidence interval. */
struct estimate {
	double median;
	bool has_interval;
	double low;
	double high;
};

/* @count is from 1 to MAX_ROUNDS. */
struct estimate estimate(const double *samples, unsigned int count);

#endif /* BENCH_ESTIMATE_H */
