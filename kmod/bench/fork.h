/* SPDX-License-Identifier: GPL-2.0-only */
/* What the peers need of fork.c. C++ includes this too. */
#ifndef _CONCDS_BENCH_FORK_H
#define _CONCDS_BENCH_FORK_H

#include <uapi/concds_bench.h>

extern const struct bench_point bench_fib_points[];

__s64 bench_fib(struct bench_sample *sample);

static inline long fibonacci(unsigned long n)
{
	long now = 0, next = 1;

	while (n--) {
		next += now;
		now = next - now;
	}
	return now;
}

#endif /* _CONCDS_BENCH_FORK_H */
