/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The N-basket: Miguel Pina, "A Study of Concurrent Data Structures with
 * Relaxed Semantics", section 5.2.2. It is an array with a slot for each CPU,
 * where that CPU's put goes and its take looks first. Both are wait-free. CPUs
 * that share a slot are safe, but may find the basket full.
 *
 * The listing keeps a set of unvisited slots for each process, which loses
 * items when the process comes to another basket. Here a take reads every slot.
 * That also tells when the basket is spent, so it needs no state.
 */
#ifndef _CONCDS_NBASKET_H
#define _CONCDS_NBASKET_H

#include <linux/atomic.h>

#define NBASKET_EMPTY	(~0ULL)
#define NBASKET_TAKEN	(~1ULL)

static inline void nbasket_init(u64 *slots, unsigned int size)
{
	while (size--)
		slots[size] = NBASKET_EMPTY;
}

/* Return false if slot @own is used or closed. */
static __always_inline bool nbasket_put(u64 *slots, unsigned int own, u64 item)
{
	/* Publishes the payload. Pairs with the swap in nbasket_take(). */
	return READ_ONCE(slots[own]) == NBASKET_EMPTY &&
	       cmpxchg(&slots[own], NBASKET_EMPTY, item) == NBASKET_EMPTY;
}

/*
 * Return whether there was an item. Go on closing slots as far as a second;
 * *@spent tells that there is none, and is always true without a first.
 */
static __always_inline bool nbasket_take(u64 *slots, unsigned int size,
					 unsigned int own, u64 *item,
					 bool *spent)
{
	bool found = false;
	unsigned int left;

	for (left = size; left; left--, own = own + 1 < size ? own + 1 : 0) {
		/*
		 * Before we report empty, we must see the puts that the taker
		 * of this slot saw. Pairs with the xchg() below.
		 */
		u64 seen = smp_load_acquire(&slots[own]);

		if (seen == NBASKET_TAKEN)
			continue;
		if (found) {
			if (seen == NBASKET_EMPTY)
				seen = cmpxchg_relaxed(&slots[own], seen,
						       NBASKET_TAKEN);
			if (seen < NBASKET_TAKEN)
				break;
			continue;
		}
		/* Pairs with the cmpxchg in nbasket_put(). */
		seen = xchg(&slots[own], NBASKET_TAKEN);
		found = seen < NBASKET_TAKEN;
		if (found)
			*item = seen;
	}
	*spent = !left;
	return found;
}

#endif /* _CONCDS_NBASKET_H */
