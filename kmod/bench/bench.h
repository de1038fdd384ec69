/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Our side of each benchmark. A trial sets itself up, times its work, checks
 * the result and cleans up. It returns nanoseconds, or a negative errno:
 * -EILSEQ for a wrong result.
 */
#ifndef _CONCDS_BENCH_H
#define _CONCDS_BENCH_H

#include <linux/types.h>

#include <concds/pool.h>

/* pools.c */
struct concds_pool *bench_pool(unsigned int workers);
s64 bench_on_both_cpus(s64 (*trial)(unsigned long point), unsigned long point);
s64 bench_in_worker(unsigned int workers,
		    s64 (*fn)(struct concds_pool *pool, void *arg), void *arg);

/* zero_cost.c: put @count items and remove them again, on a new deque */
struct zero_cost {
	const char *kind;
	bool steal;
	unsigned int warm_ups;	/* passes before the one that is timed */
	unsigned long count;
	size_t initial_size;
};

s64 bench_zero_cost(const struct zero_cost *trial);

/* deque.c: put @count items and remove them again */
s64 bench_wmult_put_take(unsigned long count);
s64 bench_wmult_put_steal(unsigned long count);
s64 bench_chase_lev_put_take(unsigned long count);
s64 bench_chase_lev_put_steal(unsigned long count);
s64 bench_split_push_pop(unsigned long count);

/* fork.c: the @n-th Fibonacci number */
s64 bench_fib_calls(unsigned long n);
s64 bench_fib_one_worker(unsigned long n);
s64 bench_fib_either_worker(unsigned long n);
s64 bench_fib_two_workers(unsigned long n);

/* set.c: two threads, on keys below 2^@bits; @updates is a percentage */
#define SET_POINT(bits, updates) ((bits) * 1000 + (updates))
s64 bench_search_tree(unsigned long point);
s64 bench_spinlock_rbtree(unsigned long point);
s64 bench_rwlock_rbtree(unsigned long point);

/* universal.c: two threads raise a counter, @count times in all */
s64 bench_universal_counter(unsigned long count);
s64 bench_spinlock_counter(unsigned long count);

/* lock.c: returns picoseconds, as in lock_protocol.h, or -EINVAL */
struct lock_trial;
s64 bench_lock(const struct lock_trial *trial);

/* sort.c: @num keys of an enum key_shape; ours run on two workers */
int bench_compare_keys(const void *a, const void *b, const void *priv);
s64 bench_sort(unsigned int shape, size_t num,
	       s64 (*timed)(u64 *keys, size_t num, size_t arg), size_t arg);
s64 bench_kernel_sort(unsigned long num);
s64 bench_sort_keys(unsigned int shape, size_t num);
s64 bench_sort_cmp(size_t num, size_t cutoff);

#endif /* _CONCDS_BENCH_H */
