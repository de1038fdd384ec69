// SPDX-License-Identifier: GPL-2.0-only
/*
 * The method. Every contender runs once to warm up, and then once in each
 * round, in an order that rotates. A ratio is taken within each round, so that
 * a slow spell of the machine falls on both of its sides.
 */
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "measure.h"

/* A figure such as a rank error may be 0, and JSON has no infinity. */
#define LEAST_FIGURE	0.000001
#define MAX_INSPECTIONS	3

static struct series *sampled;

void bench_note(const char *key, double value)
{
	struct note *note = sampled->notes;

	while (note->key && strcmp(note->key, key))
		if (++note == sampled->notes + MAX_NOTES)
			bench_fail("%s has too many notes", sampled->who->name);
	note->key = key;
	if (note->count < MAX_ROUNDS)
		note->values[note->count++] = value;
}

double note_value(const struct note *note)
{
	double most = note->values[0];

	if (strncmp(note->key, "max_", 4))
		return estimate(note->values, note->count).median;
	for (unsigned int i = 1; i < note->count; i++)
		most = fmax(most, note->values[i]);
	return most;
}

/* Return the figure, or a negative number if the contender is left out. */
static double take_sample(const struct result *result,
			  const struct bench_point *point,
			  struct series *series, bench_fn *fn)
{
	struct bench_sample sample = {
		.name = series->who->name,
		.variant = series->who->variant,
		.point = point->value,
		.arg = point->arg,
		.threads = result->threads,
		.divisor = 1,
	};
	__s64 figure;

	sampled = series;
	figure = fn(&sample);
	if (figure < 0 && (figure != -EOPNOTSUPP || series->present))
		bench_fail("%s: %s: %s", result->bench->name, sample.name,
			   figure == -EILSEQ ? "a wrong result" :
					       strerror(-figure));
	if (sample.p99_ns)
		bench_note("p99_ns", sample.p99_ns);
	return (double)figure / sample.divisor;
}

static unsigned int count_contenders(const struct bench_case *bench)
{
	unsigned int count = 0;

	while (bench->contenders[count].name)
		count++;
	return count;
}

/* The caller has set the case, the threads and the rounds. */
void result_init(struct result *result)
{
	const struct bench_case *bench = result->bench;
	unsigned int i, count = count_contenders(bench);
	struct point_result *at;

	while (bench->points[result->nr_points].value)
		result->nr_points++;
	result->points = bench_must(calloc(result->nr_points, sizeof(*at)));
	for_each_point(at, result) {
		at->point = &bench->points[at - result->points];
		at->series = bench_must(calloc(count + 1, sizeof(*at->series)));
		for (i = 0; i < count; i++)
			at->series[i].who = &bench->contenders[i];
	}
}

void result_free(struct result *result)
{
	struct point_result *at;

	for_each_point(at, result)
		free(at->series);
	free(result->points);
}

static void inspect(const struct result *result, struct point_result *at,
		    struct series *series)
{
	bench_fn *fn = result->bench->inspect;

	for (unsigned int i = 0; i < MAX_INSPECTIONS && 3 * i < result->rounds;
	     i++)
		series->excluded |=
			take_sample(result, at->point, series, fn) > 0;
}

void measure_point(struct result *result, unsigned int point)
{
	/* If so, the first pass over the contenders is the first round. */
	bool warm = result->bench->flags & BENCH_WARM;
	unsigned int round, i, count = 0, roles = 0;
	struct point_result *at = &result->points[point];
	struct series *present[count_contenders(result->bench) + 1], *one;

	for (one = at->series; one->who; one++) {
		one->figures[0] =
			take_sample(result, at->point, one, one->who->fn);
		if (one->figures[0] < 0)
			continue;
		one->present = true;
		if (!warm)
			memset(one->notes, 0, sizeof(one->notes));
		present[count++] = one;
		roles |= 1 << one->who->role;
	}
	if (roles != (1 << BENCH_SUBJECT | 1 << BENCH_BASELINE))
		return;

	for (round = warm; round < result->rounds; round++) {
		for (i = 0; i < count; i++) {
			one = present[(round + i) % count];
			one->figures[round] = take_sample(result, at->point,
							  one, one->who->fn);
		}
	}
	for (i = 0; i < count; i++) {
		one = present[i];
		one->figure = estimate(one->figures, result->rounds);
		if (result->bench->inspect)
			inspect(result, at, one);
		if (one->who->role == BENCH_BASELINE &&
		    (!at->baseline ||
		     one->figure.median < at->baseline->figure.median))
			at->baseline = one;
	}
}

static double ratio_in_round(const struct result *result,
			     const struct series *subject,
			     const struct series *baseline, unsigned int round)
{
	double ratio = fmax(baseline->figures[round], LEAST_FIGURE) /
		       fmax(subject->figures[round], LEAST_FIGURE);

	return result->bench->flags & BENCH_AGREEMENT ? fmin(ratio, 1 / ratio) :
							ratio;
}

struct estimate ratio_of(const struct result *result,
			 const struct series *subject,
			 const struct series *baseline)
{
	double ratios[MAX_ROUNDS];

	for (unsigned int i = 0; i < result->rounds; i++)
		ratios[i] = ratio_in_round(result, subject, baseline, i);
	return estimate(ratios, result->rounds);
}

/* Set the ratios with contender number @index as the subject, if it can be. */
static bool try_subject(struct result *result, unsigned int index)
{
	double means[MAX_ROUNDS], low = INFINITY, high = INFINITY;
	struct point_result *at;
	unsigned int round;

	result->worst = result->points;
	for_each_point(at, result) {
		at->subject = &at->series[index];
		if (!at->baseline || !at->subject->present ||
		    at->subject->excluded)
			return false;
		at->ratio = ratio_of(result, at->subject, at->baseline);
		if (at->ratio.median < result->worst->ratio.median)
			result->worst = at;
		/*
		 * Any point may truly be the worst, so all bound the interval.
		 */
		low = fmin(low, at->ratio.low);
		high = fmin(high, at->ratio.high);
	}
	result->ratio = result->worst->ratio;
	result->ratio.low = low;
	result->ratio.high = high;
	if (!(result->bench->flags & BENCH_MEAN))
		return true;

	for (round = 0; round < result->rounds; round++) {
		means[round] = 1;
		for_each_point(at, result)
			means[round] *= pow(ratio_in_round(result, at->subject,
							   at->baseline, round),
					    1.0 / result->nr_points);
	}
	result->ratio = estimate(means, result->rounds);
	return true;
}

/*
 * Choose one subject for all points: the best, or in an experiment the first.
 * Return false if there is none, or if a point has no baseline.
 */
bool result_finish(struct result *result)
{
	const struct bench_contender *who = result->bench->contenders;
	double best_ratio = 0;
	int i, best = -1;

	for (i = 0; who[i].name; i++) {
		if (who[i].role != BENCH_SUBJECT || !try_subject(result, i))
			continue;
		if (result->bench->flags & BENCH_EXPERIMENT)
			return true;
		if (result->ratio.median > best_ratio) {
			best_ratio = result->ratio.median;
			best = i;
		}
	}
	return best >= 0 && try_subject(result, best);
}
