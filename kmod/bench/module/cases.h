/* SPDX-License-Identifier: GPL-2.0-only */
/* The lists of cases that need a kernel. A new list is named here only. */
#ifndef _CONCDS_BENCH_CASES_H
#define _CONCDS_BENCH_CASES_H

#include "bench/bench.h"

extern const struct bench_case bench_bulk_cases[], bench_latency_cases[];
extern const struct bench_case bench_baseline_cases[], bench_pipe_cases[];

#define BENCH_MODULE_CASES						\
	bench_bulk_cases, bench_latency_cases, BENCH_PORTABLE_CASES,	\
	bench_baseline_cases, bench_pipe_cases

/* latency.c */
s64 bench_percentile(s64 *times, size_t count, unsigned int percentile);

#endif /* _CONCDS_BENCH_CASES_H */
