/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * WS-WMULT with its multiplicity bounded, removed, or chosen for each item:
 * section 4.4 of the thesis cited in wmult.h. The three differ only in who must
 * claim an item before returning it.
 *
 *   ordering      FIFO, for the owner and for each thief
 *   multiplicity  bounded: to one steal and one take at most. exact: exactly
 *                 once. on demand: exactly once for an item with
 *                 CONCDS_ITEM_ONCE, and otherwise as in wmult.h.
 *   progress      put is wait-free, apart from allocation; a take passes each
 *                 item that was lost to a thief once; a steal fails only when
 *                 others got its items
 *   concurrency   one owner (put, take) and any thieves, each with its own
 *                 handle
 *   contexts      process
 *   costs         those of wmult.h, 1 cmpxchg for each claim, and 1 release for
 *                 a batch that may have claimed
 *
 * The listing swaps a flag. But segments are reused while thieves may still be
 * in them, so each slot has a ticket that holds the item's index, and a claim
 * is a cmpxchg that a latecomer must fail. Whoever loses moves on as if it had
 * won; the listing tries the same slot again, for ever if the winner stalls.
 */
#ifndef _CONCDS_WMULT_CLAIM_H
#define _CONCDS_WMULT_CLAIM_H

#include <linux/atomic.h>

#include "deque/wmult.h"

enum wmult_rule { WMULT_BOUNDED, WMULT_EXACT, WMULT_ON_DEMAND };

/* A segment's tickets follow its items. */
static __always_inline u64 *wmult_tickets(const struct wmult *deque,
					  struct wmult_segment *segment,
					  unsigned long offset)
{
	return &segment->slots[deque->segment_slots + offset];
}

static __always_inline bool wmult_has_ticket(u64 item, enum wmult_rule rule)
{
	return rule != WMULT_ON_DEMAND || item & CONCDS_ITEM_ONCE;
}

static __always_inline int wmult_claim_put(struct wmult *deque,
					   const u64 *items, unsigned int count,
					   gfp_t gfp, enum wmult_rule rule)
{
	unsigned long tail = READ_ONCE(deque->tail);
	u64 *tickets;
	unsigned int i;

	count = wmult_room(deque, tail, count, gfp);
	if (!count)
		return -ENOMEM;
	tickets = wmult_tickets(deque, deque->newest,
				tail - deque->newest_first);
	for (i = 0; i < count; i++)
		if (wmult_has_ticket(items[i], rule))
			WRITE_ONCE(tickets[i], tail + i);
	return wmult_append(deque, tail, items, count);
}

/*
 * Of the @count items that were read from @head on, keep those that are ours,
 * and return how many.
 */
static __always_inline unsigned int
wmult_claim(struct wmult *deque, struct wmult_cursor *cursor,
	    unsigned long head, u64 *items, unsigned int count,
	    enum wmult_rule rule)
{
	u64 *tickets =
		wmult_tickets(deque, cursor->segment, head - cursor->first);
	unsigned int i, kept = 0;

	/*
	 * A used ticket is set to the value that is furthest from any live
	 * index.
	 */
	for (i = 0; i < count; i++, head++)
		if (!wmult_has_ticket(items[i], rule) ||
		    cmpxchg_relaxed(&tickets[i], head, head + LONG_MIN) == head)
			items[kept++] = items[i];
	cursor->head = head;
	/*
	 * The owner reuses the tickets below the head, which would fail a claim
	 * that came after this store. Pairs with the owner's control dependency
	 * in retire_before().
	 */
	smp_store_release(&deque->head, head);
	return kept;
}

static __always_inline int wmult_claim_take(struct wmult *deque, u64 *items,
					    unsigned int max,
					    enum wmult_rule rule)
{
	struct wmult_cursor *cursor = &deque->take;
	unsigned int count;
	unsigned long head;

	if (rule == WMULT_BOUNDED)
		return wmult_take(deque, items, max);
	do {
		if (!wmult_take_begin(deque, &head))
			return 0;
		count = wmult_read(cursor, head, items, max);
		count = wmult_claim(deque, cursor, head, items, count, rule);
	} while (unlikely(!count));
	return count;
}

static __always_inline int wmult_claim_steal(struct wmult *deque,
					     struct wmult_thief *thief,
					     u64 *items, unsigned int max,
					     enum wmult_rule rule)
{
	struct wmult_cursor *cursor = &thief->cursor;
	int count;

	/* Keeps the segment that is fetched from, for its tickets. */
	rcu_read_lock();
	count = wmult_fetch(deque, cursor, wmult_head(&deque->head, cursor),
			    items, max);
	if (count > 0)
		count = wmult_claim(deque, cursor, cursor->head, items, count,
				    rule) ?: -EAGAIN;
	rcu_read_unlock();
	return count;
}

#endif /* _CONCDS_WMULT_CLAIM_H */
