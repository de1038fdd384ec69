/* SPDX-License-Identifier: GPL-2.0-only */
/* The method of every benchmark, whether it runs natively or in the kernel. */
#ifndef MEASURE_H
#define MEASURE_H

#include <stdbool.h>
#include <string.h>

#include <linux/types.h>

#define MAX_BASELINES	12
#define MAX_POINTS	16

/*
 * @trial is as in kmod/bench/bench.h, and for the trial_fn alone to use. Any
 * figure will do where less is better.
 */
struct contender {
	const char *name;
	__s64 (*trial)(unsigned long point);
};

enum combine { WORST, GEOMETRIC_MEAN };

/*
 * At each point, the ratio is the best baseline's figure over the subject's.
 * The lists end at the first zero.
 */
struct bench_case {
	const char *name;
	unsigned int threads;
	struct contender subject;
	struct contender baselines[MAX_BASELINES];
	unsigned long points[MAX_POINTS];
	enum combine combine;
	double floor;
	double goal;
};

/* The fewest whose extremes make a 95% interval, and the most. */
#define MIN_ROUNDS 6
#define MAX_ROUNDS 101
#define DEFAULT_ROUNDS 15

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

/* Run @who once at bench->points[@point]. Return its figure, or exit. */
typedef double trial_fn(const struct bench_case *bench,
			const struct contender *who, unsigned int point);

/* Whether @name is that of this case, or of its group. */
static inline bool names_case(const char *name, const char *bench)
{
	size_t length = strlen(name);

	return !strncmp(bench, name, length) &&
	       (!bench[length] || bench[length] == '.');
}

struct estimate estimate(const double *samples, unsigned int count);
void measure(const struct bench_case *bench, unsigned int rounds,
	     trial_fn *trial, struct case_result *result);

#endif /* MEASURE_H */
