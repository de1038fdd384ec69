// SPDX-License-Identifier: GPL-2.0-only
#include <oneapi/tbb/parallel_sort.h>
#include <oneapi/tbb/task_arena.h>

#include "peers.h"

template <typename Less>
static __s64 timed_sort(__u64 *keys, size_t num, Less less)
{
	static tbb::task_arena arena(2);

	return arena.execute([&] {
		__u64 start = local_clock();

		tbb::parallel_sort(keys, keys + num, less);
		return local_clock() - start;
	});
}

__s64 tbb_sort_two_threads(__u64 *keys, size_t num, size_t)
{
	return timed_sort(keys, num, std::less<__u64>());
}

// The comparator is a call, as it is for any sort in C.
__s64 tbb_sort_cmp_two_threads(__u64 *keys, size_t num, size_t)
{
	return timed_sort(keys, num, [](const __u64 &a, const __u64 &b) {
		return bench_compare_keys(&a, &b, nullptr) < 0;
	});
}
