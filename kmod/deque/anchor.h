/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The anchor is the one word that the idempotent stack and deque synchronize
 * on. It holds the number of items, and above that a tag, which makes a thief's
 * cmpxchg fail once a slot may have changed. The tag has 36 bits, so a steal
 * must not stall for a multiple of 2^36 of the owner's calls.
 */
#ifndef _CONCDS_ANCHOR_H
#define _CONCDS_ANCHOR_H

#include <linux/atomic.h>

#include "deque/ring.h"

/* Adding this to an anchor steps its tag. */
#define ANCHOR_TAG (2 * RING_MAX_SLOTS)
/* No items, and a tag that is about to wrap. */
#define ANCHOR_FIRST (CONCDS_FIRST_INDEX * ANCHOR_TAG)

static __always_inline unsigned long anchor_size(unsigned long anchor)
{
	return anchor % ANCHOR_TAG;
}

/* End a steal of @count items that began by reading @seen. */
static __always_inline int anchor_claim(unsigned long *anchor,
					unsigned long seen, unsigned int count)
{
	/* Ordered after the reads of the slots. Pairs with anchor_retire(). */
	return cmpxchg(anchor, seen, seen - count) == seen ? count : -EAGAIN;
}

/*
 * Call before changing what a thief may be reading for an earlier anchor. If it
 * sees the change, it must see that the anchor has moved on.
 */
static __always_inline void anchor_retire(void)
{
	/* Pairs with the cmpxchg in anchor_claim(). */
	smp_wmb();
}

#endif /* _CONCDS_ANCHOR_H */
