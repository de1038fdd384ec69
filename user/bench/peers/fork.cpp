// SPDX-License-Identifier: GPL-2.0-only
#include <cerrno>
#include <oneapi/tbb/parallel_invoke.h>
#include <oneapi/tbb/task_arena.h>

#include "peers.h"

static long fib(unsigned long n)
{
	long one, other;

	if (n < 2)
		return n;
	tbb::parallel_invoke([&] { one = fib(n - 1); },
			     [&] { other = fib(n - 2); });
	return one + other;
}

__s64 tbb_fib(bench_sample *sample)
{
	tbb::task_arena arena(sample->threads);
	unsigned long n = sample->point;

	// This starts the threads.
	arena.execute([] { return fib(20); });

	__u64 start = local_clock();
	long result = arena.execute([n] { return fib(n); });
	__s64 time = local_clock() - start;

	return result == fibonacci(n) ? time : -EILSEQ;
}
