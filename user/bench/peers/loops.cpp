// SPDX-License-Identifier: GPL-2.0-only
// Parallel loops on two threads: oneTBB untuned, and libgomp's two usual forms.
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include "peers.h"

extern "C" {
#include "../../../kmod/bench/loops.h"
}

static void tbb_for(bench_body body, void *arg, unsigned long size, unsigned int)
{
	using range = tbb::blocked_range<unsigned long>;

	tbb::parallel_for(range(0, size), [=](const range &piece) {
		body(piece.begin(), piece.end(), arg);
	});
}

static void gomp_static_for(bench_body body, void *arg, unsigned long size,
			    unsigned int)
{
#pragma omp parallel for num_threads(2) schedule(static)
	for (int i = 0; i < 2; i++)
		body(size * i / 2, size * (i + 1) / 2, arg);
}

static void gomp_dynamic_for(bench_body body, void *arg, unsigned long size,
			     unsigned int)
{
#pragma omp parallel for num_threads(2) schedule(dynamic)
	for (int i = 0; i < 32; i++)
		body(size * i / 32, size * (i + 1) / 32, arg);
}

__s64 tbb_loop(unsigned long point)
{
	static tbb::task_arena arena(2);

	return arena.execute([=] { return bench_loop(tbb_for, point); });
}

__s64 gomp_static_loop(unsigned long point)
{
	return bench_loop(gomp_static_for, point);
}

__s64 gomp_dynamic_loop(unsigned long point)
{
	return bench_loop(gomp_dynamic_for, point);
}
