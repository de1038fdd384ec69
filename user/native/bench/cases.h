/* SPDX-License-Identifier: GPL-2.0-only */
/* How a benchmark is described. Each group of cases is one file. */
#ifndef BENCH_CASES_H
#define BENCH_CASES_H

#include "bench/bench.h"

#define MAX_BASELINES	12
#define MAX_POINTS	16

/*
 * A trial, as in kmod/bench/bench.h. Any figure will do where less is better.
 */
struct contender {
	const char *name;
	s64 (*trial)(unsigned long point);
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

extern const struct bench_case deque_cases[], fork_cases[], loop_cases[];

#endif /* BENCH_CASES_H */
