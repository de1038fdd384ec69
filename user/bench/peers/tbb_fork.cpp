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

__s64 tbb_fib_two_threads(unsigned long n)
{
	static tbb::task_arena arena(2);
	long expected = arena.execute([] { return fib(20); }), result;
	__u64 start = local_clock();
	__s64 elapsed;

	result = arena.execute([n] { return fib(n); });
	elapsed = local_clock() - start;

	// The run above started the threads; go on from its result.
	for (long i = 20, before = 4181; i < static_cast<long>(n); i++) {
		expected += before;
		before = expected - before;
	}
	return result == expected ? elapsed : -EILSEQ;
}
