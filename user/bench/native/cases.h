/* SPDX-License-Identifier: GPL-2.0-only */
/* Each group of cases is one file. */
#ifndef BENCH_CASES_H
#define BENCH_CASES_H

#include "bench/bench.h"
#include "user/bench/harness/measure.h"

extern const struct bench_case deque_cases[], fork_cases[], loop_cases[];
extern const struct bench_case jobs_cases[], set_cases[], combining_cases[];

#endif /* BENCH_CASES_H */
