/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The K-basket: Miguel Pina, "A Study of Concurrent Data Structures with
 * Relaxed Semantics", section 5.2.2. It holds a few items, in no order. Puts
 * and takes draw tickets, so at most one of each meets at a slot, and a swap
 * settles which came first. Both are wait-free.
 *
 * The listing has two counters and a state, and a take closes the basket only
 * after cancelling all K slots. With the counters in one word the first take
 * closes it to puts, and takes visit only the slots that a put has drawn.
 */
#ifndef _CONCDS_KBASKET_H
#define _CONCDS_KBASKET_H

#include <linux/atomic.h>
#include <linux/bits.h>
#include <linux/minmax.h>

/*
 * Half a cache line. Most baskets get one item, so larger ones only waste it.
 */
#define KBASKET_SLOTS 3

#define KBASKET_PUT		1LL
#define KBASKET_TAKE		BIT_ULL(32)
#define KBASKET_EMPTY		(~0ULL)
#define KBASKET_CANCELLED	(~1ULL)

struct kbasket {
	atomic64_t tickets;
	u64 slots[KBASKET_SLOTS];
};

static inline void kbasket_init(struct kbasket *basket)
{
	unsigned int i;

	atomic64_set(&basket->tickets, 0);
	for (i = 0; i < KBASKET_SLOTS; i++)
		WRITE_ONCE(basket->slots[i], KBASKET_EMPTY);
}

/* Return false if the basket is full or closed. */
static __always_inline bool kbasket_put(struct kbasket *basket, u64 item)
{
	u64 ticket = atomic64_fetch_add_relaxed(KBASKET_PUT, &basket->tickets);

	/*
	 * After any take, the ticket is too large. The swap publishes the
	 * payload.
	 */
	return ticket < KBASKET_SLOTS &&
	       xchg(&basket->slots[ticket], item) == KBASKET_EMPTY;
}

/*
 * Return whether there was an item. *@spent tells that every item now has its
 * taker, and is always true without one.
 */
static __always_inline bool kbasket_take(struct kbasket *basket, u64 *item,
					 bool *spent)
{
	do {
		/*
		 * Before we report empty, we must see the puts that earlier
		 * takes saw.
		 */
		u64 tickets =
			atomic64_fetch_add(KBASKET_TAKE, &basket->tickets);
		u32 drawn = min_t(u32, tickets, KBASKET_SLOTS);
		u32 ticket = tickets >> 32;
		u64 found;

		*spent = ticket + 1 >= drawn;
		if (ticket >= drawn)
			break;

		/* Pairs with the swap in kbasket_put(). */
		found = smp_load_acquire(&basket->slots[ticket]);
		if (found == KBASKET_EMPTY)
			found = xchg(&basket->slots[ticket], KBASKET_CANCELLED);
		if (found != KBASKET_EMPTY) {
			*item = found;
			return true;
		}
	} while (!*spent);
	return false;
}

#endif /* _CONCDS_KBASKET_H */
