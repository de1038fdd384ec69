/* SPDX-License-Identifier: GPL-2.0-only */
/* Indices that only ever grow, compared so that they may wrap around. */
#ifndef _CONCDS_INDEX_H
#define _CONCDS_INDEX_H

#include <linux/compiler.h>
#include <linux/types.h>

/*
 * Like jiffies, indices start just short of the wrap, so that all use tests it.
 */
#define CONCDS_FIRST_INDEX (-3UL)

static __always_inline bool index_before(unsigned long a, unsigned long b)
{
	return (long)(a - b) < 0;
}

static __always_inline unsigned long index_max(unsigned long a, unsigned long b)
{
	return index_before(a, b) ? b : a;
}

#endif /* _CONCDS_INDEX_H */
