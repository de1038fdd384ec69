// SPDX-License-Identifier: GPL-2.0-only
#include <hwy/contrib/sort/vqsort.h>
#include <oneapi/tbb/parallel_sort.h>
#include <oneapi/tbb/task_arena.h>

#include "peers.h"

// The comparator is a call, as it is for any sort in C.
__s64 tbb_sort(__u64 *keys, size_t num, const bench_sample *sample)
{
	tbb::task_arena arena(sample->threads);
	auto less = [](const __u64 &a, const __u64 &b) {
		return bench_compare_keys(&a, &b, nullptr) < 0;
	};

	return arena.execute([&] {
		__u64 start = local_clock();

		tbb::parallel_sort(keys, keys + num, less);
		return local_clock() - start;
	});
}

// On one thread, with the widest vectors that the processor has.
__s64 highway_sort(__u64 *keys, size_t num, const bench_sample *)
{
	hwy::Sorter sorter;
	__u64 start = local_clock();

	sorter(reinterpret_cast<uint64_t *>(keys), num, hwy::SortAscending());
	return local_clock() - start;
}
