/* SPDX-License-Identifier: GPL-2.0-only */
/**
 * DOC: Reductions
 *
 * Parallel reductions and prefix sums over a range of indices.
 */
#ifndef _CONCDS_REDUCE_H
#define _CONCDS_REDUCE_H

#include <concds/grain.h>

/* Values live on the stack, once for each level of the recursion. */
#define CONCDS_MAX_VALUE_SIZE 32

/**
 * struct concds_reduction - a range to sum up; zero in a field is the default
 * @fn: adds the indices in [start, end) to the value, in order. It may
 *      sleep, and a return other than 0 cancels the rest.
 * @combine: adds the value of a later range to that of the range before it.
 *           This must be associative, and need not be commutative.
 * @identity: the value of an empty range; by default all zero
 * @value_size: the size of a value, from 1 to %CONCDS_MAX_VALUE_SIZE bytes
 * @arg: passed to the callbacks
 * @start: the first index
 * @size: the number of indices
 * @pool: the pool whose workers help, or NULL for the system pool
 * @estimator: as in &struct concds_loop
 */
struct concds_reduction {
	int (*fn)(unsigned long start, unsigned long end, void *value,
		  void *arg);
	void (*combine)(void *value, const void *later, void *arg);
	const void *identity;
	size_t value_size;
	void *arg;
	unsigned long start;
	unsigned long size;
	struct concds_pool *pool;
	struct concds_estimator *estimator;
};

/**
 * typedef concds_scan_fn - the callback that writes a scan's output
 * @start: the first index
 * @end: the index after the last
 * @value: the value of all that comes before @start. Add each index to it, as
 *         the reduction's fn does, and write out whatever depends on it.
 * @arg: the @arg of the &struct concds_reduction
 *
 * Return: 0, or a value that cancels the rest.
 */
typedef int (*concds_scan_fn)(unsigned long start, unsigned long end,
			      void *value, void *arg);

int __concds_reduce(const struct concds_reduction *reduction, void *total,
		    struct concds_estimator *site);
int __concds_scan(const struct concds_reduction *reduction, concds_scan_fn emit,
		  void *total, struct concds_estimator *site);

/**
 * concds_reduce - sum up a range
 * @reduction: a pointer to the &struct concds_reduction
 * @total: receives the value of the whole range
 *
 * Context: Process context; may sleep, and does not allocate.
 * Return: as concds_for(), or -EINVAL for a bad value size.
 */
#define concds_reduce(reduction, total) \
	__concds_reduce(reduction, total, __concds_site())

/**
 * concds_scan - give every index the sum of those before it
 * @reduction: a pointer to the &struct concds_reduction
 * @emit: a &concds_scan_fn, which gets every index once
 * @total: receives the value of the whole range
 *
 * The reduction's fn gets an index at most once, and before @emit does, so a
 * scan may work in place.
 *
 * Context: Process context; may sleep. Short of memory, it runs sequentially.
 * Return: as concds_reduce().
 */
#define concds_scan(reduction, emit, total) \
	__concds_scan(reduction, emit, total, __concds_site())

#endif /* _CONCDS_REDUCE_H */
