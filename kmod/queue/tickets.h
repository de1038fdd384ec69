/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The two counters of a segment whose puts and takes draw tickets, by
 * fetch-and-add, so that at most one of each meets at a cell. A batch draws all
 * of its tickets at once. Tickets from the end on are void.
 */
#ifndef _CONCDS_TICKETS_H
#define _CONCDS_TICKETS_H

#include <linux/bits.h>
#include <linux/limits.h>
#include <linux/minmax.h>

#include "queue/segments.h"

/* In the tail: no ticket that is drawn from now on is good. */
#define TICKETS_CLOSED	BIT(62)
#define TICKETS_ENDLESS	ULONG_MAX

/* The start of such a segment. */
struct tickets {
	struct chain_link link;
	/* Changes only from TICKETS_ENDLESS, after the tail is closed. */
	unsigned long end ____cacheline_aligned;
	unsigned long nr_cells;
	atomic_long_t head ____cacheline_aligned;
	atomic_long_t tail ____cacheline_aligned;
};

static inline struct tickets *to_tickets(struct chain_link *link)
{
	return container_of(link, struct tickets, link);
}

static inline void tickets_init(struct tickets *tickets, unsigned long nr_cells,
				unsigned long end)
{
	tickets->end = end;
	tickets->nr_cells = nr_cells;
	atomic_long_set(&tickets->head, 0);
	atomic_long_set(&tickets->tail, 0);
}

/*
 * Puts that fail go on raising a closed tail, so record one reading of it as
 * the end for all.
 */
static noinline __maybe_unused unsigned long
tickets_fix_end(struct tickets *tickets, unsigned long tail)
{
	unsigned long end = READ_ONCE(tickets->end);

	tail &= ~TICKETS_CLOSED;
	if (end == TICKETS_ENDLESS)
		end = cmpxchg_relaxed(&tickets->end, end, tail);
	return end == TICKETS_ENDLESS ? tail : end;
}

static __always_inline bool tickets_tail(struct chain_link *link,
					 unsigned long *position)
{
	struct tickets *tickets = to_tickets(link);
	/*
	 * The acquire orders the caller's later loads from other queues after
	 * this one.
	 */
	unsigned long tail = atomic_long_read_acquire(&tickets->tail);

	*position = tail;
	if (likely(tail < TICKETS_CLOSED && tail < READ_ONCE(tickets->end)))
		return true;
	*position = tickets_fix_end(tickets, tail);
	return false;
}

/* Give the tickets that puts have drawn and takes have not. */
static __always_inline enum segment_state
tickets_span(struct tickets *tickets, unsigned long *head, unsigned long *tail)
{
	bool open;

	/*
	 * The head first: if it is not behind, the segment was empty when the
	 * tail was read. Pairs with the draw in tickets_for_take().
	 */
	*head = atomic_long_read_acquire(&tickets->head);
	open = tickets_tail(&tickets->link, tail);
	if (*head < *tail)
		return SEGMENT_HAS_ITEMS;
	*head = *tail;
	return open ? SEGMENT_EMPTY : SEGMENT_SPENT;
}

static inline enum segment_state tickets_head(struct chain_link *link,
					      unsigned long *position)
{
	unsigned long tail;

	return tickets_span(to_tickets(link), position, &tail);
}

/* The tickets from *@first on are the caller's; with 0, the tail is closed. */
static __always_inline unsigned int tickets_for_put(struct tickets *tickets,
						    unsigned int count,
						    unsigned long *first)
{
	unsigned long end = READ_ONCE(tickets->end);

	count = min_t(unsigned long, count, tickets->nr_cells);
	/* Relaxed, since the put that uses a ticket is fully ordered. */
	*first = atomic_long_fetch_add_relaxed(count, &tickets->tail);
	if (unlikely(*first >= TICKETS_CLOSED || *first >= end))
		return 0;
	return min_t(unsigned long, count, end - *first);
}

/*
 * Return how many tickets, from *@first on, the caller must see to; or
 * %SEGMENT_EMPTY or %SEGMENT_SPENT. A race may draw some that no put has.
 */
static __always_inline int tickets_for_take(struct tickets *tickets,
					    unsigned int max,
					    unsigned long *first)
{
	unsigned long head, tail;
	enum segment_state state = tickets_span(tickets, &head, &tail);

	if (state != SEGMENT_HAS_ITEMS)
		return state;
	max = min_t(unsigned long, min(tail - head, tickets->nr_cells), max);
	/* Pairs with the acquire in tickets_span(). */
	*first = atomic_long_fetch_add(max, &tickets->head);
	return max;
}

/*
 * Takes have drawn all tickets below @head. Raise the tail, so that no put
 * draws those.
 */
static inline void tickets_catch_up(struct tickets *tickets, unsigned long head)
{
	long tail = atomic_long_read(&tickets->tail);

	while (tail < head &&
	       !atomic_long_try_cmpxchg_relaxed(&tickets->tail, &tail, head))
		;
}

#endif /* _CONCDS_TICKETS_H */
