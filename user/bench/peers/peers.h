/* SPDX-License-Identifier: GPL-2.0-only */
/* Other libraries' side of each benchmark: trials, as in kmod/bench/bench.h. */
#ifndef BENCH_PEERS_H
#define BENCH_PEERS_H

#include <linux/types.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The same clock and comparator as ours. */
__u64 local_clock(void);
int bench_compare_keys(const void *a, const void *b, const void *priv);

/* chase_lev.cpp */
__s64 xenium_fixed_push_pop(unsigned long count);
__s64 xenium_fixed_push_steal(unsigned long count);
__s64 xenium_growing_push_pop(unsigned long count);
__s64 xenium_growing_push_steal(unsigned long count);

/* loops.cpp */
__s64 tbb_loop(unsigned long point);
__s64 gomp_static_loop(unsigned long point);
__s64 gomp_dynamic_loop(unsigned long point);

/* tbb_fork.cpp */
__s64 tbb_fib_two_threads(unsigned long n);

/* tbb_sort.cpp: for bench_sort() */
__s64 tbb_sort_two_threads(__u64 *keys, size_t num, size_t unused);
__s64 tbb_sort_cmp_two_threads(__u64 *keys, size_t num, size_t unused);

#ifdef __cplusplus
}
#endif

#endif /* BENCH_PEERS_H */
