// SPDX-License-Identifier: GPL-2.0-only
/*
 * The method: warm up until the subject is stable, then run every contender
 * once a round, in an order that rotates. A ratio is taken within each round,
 * so that a slow spell of the machine falls on both of its sides.
 */
#include <err.h>
#include <math.h>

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

static double run(const struct contender *contender, unsigned long point)
{
	s64 figure = contender->trial(point);

	if (figure == -EILSEQ)
		errx(1, "%s gave a wrong result", contender->name);
	if (figure < 0)
		errx(1, "%s failed: %s", contender->name, strerror(-figure));
	return figure;
}

static void warm_up(const struct contender *subject, unsigned long point)
{
	double last = run(subject, point), now;
	unsigned int i;

	for (i = 1; i < MAX_WARM_UPS; i++, last = now) {
		now = run(subject, point);
		if (fabs(now - last) <= STABLE * last)
			return;
	}
}

static void measure_point(const struct bench_case *bench, unsigned long point,
			  unsigned int rounds, struct point_result *result,
			  double *ratios)
{
	double figures[MAX_BASELINES + 1][MAX_ROUNDS];
	unsigned int count = 0, round, i;

	while (count < MAX_BASELINES && bench->baselines[count].trial)
		run(&bench->baselines[count++], point);
	warm_up(&bench->subject, point);

	/* The subject is the last of the contenders. */
	for (round = 0; round < rounds; round++) {
		for (i = 0; i <= count; i++) {
			unsigned int who = (round + i) % (count + 1);

			figures[who][round] =
				run(who < count ? &bench->baselines[who] :
						  &bench->subject,
				    point);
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
	     struct case_result *result)
{
	double ratios[MAX_ROUNDS], logs[MAX_ROUNDS] = {};
	struct point_result *points = result->points;
	unsigned int i, round;

	*result = (struct case_result){ .rounds = rounds };
	for (i = 0; i < MAX_POINTS && bench->points[i]; i++) {
		measure_point(bench, bench->points[i], rounds, &points[i],
			      ratios);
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
