/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Load-link/increment-conditional, by compare-and-swap: Miguel Pina, "A Study
 * of Concurrent Data Structures with Relaxed Semantics", section 5.2.1. A
 * counter that a caller raises only if it still holds the value that it loaded,
 * so any number of callers with one ticket raise it once.
 *
 * The listing keeps the ticket in a per-process variable, which a later load
 * overwrites; here the caller passes it back.
 */
#ifndef _CONCDS_LLIC_H
#define _CONCDS_LLIC_H

#include <linux/atomic.h>

struct llic {
	atomic_long_t value;
};

static inline void llic_init(struct llic *llic, unsigned long value)
{
	atomic_long_set(&llic->value, value);
}

static __always_inline unsigned long llic_load(const struct llic *llic)
{
	/* Keeps a dequeue's load of the tail after its load of the head. */
	return atomic_long_read_acquire(&llic->value);
}

/*
 * On return the counter is above @ticket. Fully ordered if it was we who did
 * it.
 */
static __always_inline bool llic_increment(struct llic *llic,
					   unsigned long ticket)
{
	long old = ticket;

	return atomic_long_read(&llic->value) == old &&
	       atomic_long_try_cmpxchg(&llic->value, &old, old + 1);
}

#endif /* _CONCDS_LLIC_H */
