// SPDX-License-Identifier: GPL-2.0-only
/*
 * The method: warm up until the subject is stable, then run every contender
 * once a round, in an order that rotates. A ratio is taken within each round,
 * so that a slow spell of the machine falls on both of its sides.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "measure.h"

#define MAX_WARM_UPS	5
#define STABLE		0.02

static int compare(const void *a, const void *b)
{
	return (*(double *)a > *(double *)b) - (*(double *)a < *(double *)b);
}

/* The interval is by order statistics, and assumes no distribution. */
struct estimate estimate(const double *samples, unsigned int count)
{
	double sorted[MAX_ROUNDS], chance = pow(0.5, count), tail = chance;
	unsigned int outside = 0;

	memcpy(sorted, samples, count * sizeof(*samples));
	qsort(sorted, count, sizeof(*sorted), compare);
	for (;; outside++) {
		chance *= (double)(count - outside) / (outside + 1);
		tail += chance;
		if (tail > 0.025)
			break;
	}
	return (struct estimate){
		.median = (sorted[(count - 1) / 2] + sorted[count / 2]) / 2,
		.low = sorted[outside],
		.high = sorted[count - 1 - outside],
	};
}

static void warm_up(const struct bench_case *bench, unsigned int point,
		    trial_fn *trial)
{
	double last = trial(bench, &bench->subject, point), now;
	unsigned int i;

	for (i = 1; i < MAX_WARM_UPS; i++, last = now) {
		now = trial(bench, &bench->subject, point);
		if (fabs(now - last) <= STABLE * last)
			return;
	}
}

static void measure_point(const struct bench_case *bench, unsigned int point,
			  unsigned int rounds, trial_fn *trial,
			  struct point_result *result, double *ratios)
{
	const struct contender *contenders[MAX_BASELINES + 1];
	double figures[MAX_BASELINES + 1][MAX_ROUNDS];
	unsigned int count, round, i;

	for (i = 0; i < MAX_BASELINES && bench->baselines[i].name; i++) {
		contenders[i] = &bench->baselines[i];
		trial(bench, contenders[i], point);
	}
	count = i;
	contenders[count] = &bench->subject;
	warm_up(bench, point, trial);

	for (round = 0; round < rounds; round++) {
		for (i = 0; i <= count; i++) {
			unsigned int who = (round + i) % (count + 1);

			figures[who][round] =
				trial(bench, contenders[who], point);
		}
	}

	result->subject = estimate(figures[count], rounds).median;
	for (i = 0; i < count; i++) {
		result->baselines[i] = estimate(figures[i], rounds).median;
		if (result->baselines[i] < result->baselines[result->best])
			result->best = i;
	}
	for (round = 0; round < rounds; round++)
		ratios[round] =
			figures[result->best][round] / figures[count][round];
	result->ratio = estimate(ratios, rounds);
}

void measure(const struct bench_case *bench, unsigned int rounds,
	     trial_fn *trial, struct case_result *result)
{
	double ratios[MAX_ROUNDS], logs[MAX_ROUNDS] = {};
	struct point_result *points = result->points;
	unsigned int i, round;

	*result = (struct case_result){ .rounds = rounds };
	for (i = 0; i < MAX_POINTS && bench->points[i]; i++) {
		measure_point(bench, i, rounds, trial, &points[i], ratios);
		if (points[i].ratio.median <
		    points[result->worst_point].ratio.median)
			result->worst_point = i;
		for (round = 0; round < rounds; round++)
			logs[round] += log(ratios[round]);
	}
	result->nr_points = i;

	for (round = 0; round < rounds; round++)
		ratios[round] = exp(logs[round] / result->nr_points);
	result->ratio = bench->combine == WORST ?
				points[result->worst_point].ratio :
				estimate(ratios, rounds);
}
