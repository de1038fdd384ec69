/* SPDX-License-Identifier: GPL-2.0-only */
/**
 * DOC: Map and filter
 *
 * Parallel map and filter, from one array into another.
 */
#ifndef _CONCDS_ARRAY_H
#define _CONCDS_ARRAY_H

#include <concds/grain.h>

/**
 * struct concds_arrays - a map or a filter; zero in a field is the default
 * @fn: reads count elements at its argument in, and writes the results at out.
 *      It may sleep. A negative return cancels the rest.
 * @arg: passed to @fn
 * @in: the elements
 * @in_size: the size of an element, in bytes
 * @count: the number of elements
 * @out: room for the results
 * @out_size: the size of a result; by default @in_size
 * @pool: the pool whose workers help, or NULL for the system pool
 * @estimator: as in &struct concds_loop
 */
struct concds_arrays {
	long (*fn)(void *out, const void *in, size_t count, void *arg);
	void *arg;
	const void *in;
	size_t in_size;
	size_t count;
	void *out;
	size_t out_size;
	struct concds_pool *pool;
	struct concds_estimator *estimator;
};

int __concds_map(const struct concds_arrays *arrays,
		 struct concds_estimator *site);
long __concds_filter(const struct concds_arrays *arrays,
		     struct concds_estimator *site);

/**
 * concds_map - make one result of each element
 * @arrays: a pointer to the &struct concds_arrays. Its @in and @out may be
 *          equal.
 *
 * Context: Process context; may sleep, and does not allocate.
 * Return: 0, or a negative value that fn returned.
 */
#define concds_map(arrays) __concds_map(arrays, __concds_site())

/**
 * concds_filter - make results of some elements, and keep them in order
 * @arrays: a pointer to the &struct concds_arrays. Its @in and @out must not
 *          overlap.
 *
 * Here fn returns how many results it wrote. It may first be called with an out
 * of NULL, and must then return the same number without writing.
 *
 * Context: Process context; may sleep.
 * Return: the number of results, or a negative value that fn returned.
 */
#define concds_filter(arrays) __concds_filter(arrays, __concds_site())

#endif /* _CONCDS_ARRAY_H */
