// SPDX-License-Identifier: GPL-2.0-only
/* Sorting 64-bit keys. What a sort allocates is part of its time. */
#include <linux/sched/clock.h>
#include <linux/slab.h>
#include <linux/sort.h>

#include "bench/bench.h"
#include "bench/keys.h"
#include "parallel/sort.h"

struct sort_trial {
	u64 *keys;
	size_t num;
	/* For concds_sort(); 0 leaves it to the guard. */
	size_t cutoff;
};

int bench_compare_keys(const void *a, const void *b, const void *priv)
{
	return (*(u64 *)a > *(u64 *)b) - (*(u64 *)a < *(u64 *)b);
}

static int compare(const void *a, const void *b)
{
	return bench_compare_keys(a, b, NULL);
}

s64 bench_sort(unsigned int shape, size_t num,
	       s64 (*timed)(u64 *keys, size_t num, size_t arg), size_t arg)
{
	u64 *keys = kvmalloc_array(num, sizeof(*keys), GFP_KERNEL);
	bool in_order = true;
	u64 sum = 0;
	s64 elapsed;
	size_t i;

	if (!keys)
		return -ENOMEM;
	for (i = 0; i < num; i++) {
		keys[i] = key_at(shape, i, num);
		sum += scramble(keys[i]);
	}
	elapsed = timed(keys, num, arg);
	for (i = 0; i < num; i++) {
		in_order &= !i || keys[i - 1] <= keys[i];
		sum -= scramble(keys[i]);
	}
	kvfree(keys);
	return elapsed < 0 || (in_order && !sum) ? elapsed : -EILSEQ;
}

static s64 time_kernel(u64 *keys, size_t num, size_t unused)
{
	u64 start = local_clock();

	sort(keys, num, sizeof(*keys), compare, NULL);
	return local_clock() - start;
}

static s64 radix_in_worker(struct concds_pool *pool, void *arg)
{
	const struct sort_trial *trial = arg;
	struct concds_keys sort = {
		.keys = trial->keys,
		.num = trial->num,
		.pool = pool,
	};
	u64 start = local_clock();

	return concds_sort_keys(&sort) ?: (s64)(local_clock() - start);
}

static s64 merge_in_worker(struct concds_pool *pool, void *arg)
{
	const struct sort_trial *trial = arg;
	struct concds_sorting sort = {
		.base = trial->keys,
		.num = trial->num,
		.size = sizeof(u64),
		.cmp = bench_compare_keys,
		.pool = pool,
	};
	u64 start = local_clock();
	int err = trial->cutoff ?
			  concds_sort_with_cutoff(&sort, trial->cutoff) :
			  concds_sort(&sort);

	return err ?: (s64)(local_clock() - start);
}

static s64 time_radix(u64 *keys, size_t num, size_t unused)
{
	struct sort_trial trial = { keys, num };

	return bench_in_worker(2, radix_in_worker, &trial);
}

static s64 time_merge(u64 *keys, size_t num, size_t cutoff)
{
	struct sort_trial trial = { keys, num, cutoff };

	return bench_in_worker(2, merge_in_worker, &trial);
}

s64 bench_kernel_sort(unsigned long num)
{
	return bench_sort(KEYS_RANDOM, num, time_kernel, 0);
}

s64 bench_sort_keys(unsigned int shape, size_t num)
{
	return bench_sort(shape, num, time_radix, 0);
}

s64 bench_sort_cmp(size_t num, size_t cutoff)
{
	return bench_sort(KEYS_RANDOM, num, time_merge, cutoff);
}
