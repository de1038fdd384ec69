/* SPDX-License-Identifier: GPL-2.0-only */
/**
 * DOC: Loops
 *
 * A parallel loop divides a range of indices into pieces, and calls a function,
 * the body, on each. concds times the body and chooses the size of the pieces.
 */
#ifndef _CONCDS_LOOP_H
#define _CONCDS_LOOP_H

#include <linux/jiffies.h>

#include <concds/grain.h>

/* For &concds_loop.node. CONCDS_NODE(NUMA_NO_NODE) is the default, any node. */
#define CONCDS_NODE(nid) ((nid) + 1)

/**
 * struct concds_loop - a loop over a range; zero in a field is the default
 * @fn: the body, which handles the indices in [start, end). It may sleep, and
 *      may run loops of its own. A return other than 0 cancels the pieces that
 *      have not started.
 * @arg: passed to @fn and @cost
 * @start: the first index
 * @size: the number of indices
 * @align: the range is cut only at multiples of this
 * @min_chunk: the range is not cut into pieces smaller than this
 * @max_workers: the most threads in @fn at one time
 * @cost: the relative cost of a range, in constant time; by default its size.
 *        Set it only where indices differ a lot in a known way.
 * @pool: the pool whose workers help, or NULL for the system pool
 * @estimator: remembers how large a piece should be. By default each call site
 *             of concds_for() has its own. Where one site runs very different
 *             bodies, pass one for each.
 * @node: CONCDS_NODE() of a NUMA node. If the pool has CPUs online there, only
 *        they help. A caller on another node hands the loop over to them,
 *        unless it is too small to divide or none of them starts on it within
 *        two ticks.
 */
struct concds_loop {
	int (*fn)(unsigned long start, unsigned long end, void *arg);
	void *arg;
	unsigned long start;
	unsigned long size;
	unsigned long align;
	unsigned long min_chunk;
	unsigned int max_workers;
	u64 (*cost)(unsigned long start, unsigned long end, void *arg);
	struct concds_pool *pool;
	struct concds_estimator *estimator;
	int node;
};

int __concds_for(const struct concds_loop *loop);

static __always_inline int __concds_for_inline(const struct concds_loop *loop,
					       struct concds_estimator *site)
{
	struct concds_estimator *estimator = loop->estimator ?: site;
	unsigned long end = loop->start + loop->size;
	unsigned long now = jiffies;
	struct concds_loop copy;

	if (IS_ENABLED(CONFIG_DEBUG_ATOMIC_SLEEP))
		might_sleep();
	/*
	 * Once a tick even a small loop is timed, in case it has slowed down.
	 */
	if (!loop->cost && loop->size <= READ_ONCE(estimator->small) &&
	    READ_ONCE(estimator->checked) == now && end > loop->start)
		return loop->fn(loop->start, end, loop->arg);

	/*
	 * Pass a copy, so that on the path above the compiler can optimise the
	 * caller's descriptor away.
	 */
	copy = *loop;
	copy.estimator = estimator;
	return __concds_for(&copy);
}

/**
 * concds_for - run a loop's body once on every index
 * @loop: a pointer to the &struct concds_loop
 *
 * The caller takes part, and runs a small loop alone.
 *
 * Context: Process context; may sleep, and does not allocate.
 * Return: 0; one of the values other than 0 that the body returned, in which
 * case some indices may have been left out; or -EOVERFLOW if the range passes
 * ULONG_MAX. In every case no body is running any more.
 */
#define concds_for(loop) __concds_for_inline(loop, __concds_site())

#endif /* _CONCDS_LOOP_H */
