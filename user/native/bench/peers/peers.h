/* SPDX-License-Identifier: GPL-2.0-only */
/* Other libraries' side of each benchmark: trials, as in kmod/bench/bench.h. */
#ifndef BENCH_PEERS_H
#define BENCH_PEERS_H

#include <linux/types.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The same clock as ours. */
__u64 local_clock(void);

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

#ifdef __cplusplus
}
#endif

#endif /* BENCH_PEERS_H */
