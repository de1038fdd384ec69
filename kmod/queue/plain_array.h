/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A plain array: the strict queue that the relaxed kinds are made of by
 * default.
 *
 *   ordering      linearizable FIFO; empty is never false
 *   multiplicity  exactly once
 *   progress      lock-free, apart from allocation
 *   concurrency   any producers, any consumers
 *   contexts      any but NMI
 *   costs         put: 1 atomic read-modify-write for each item; take: 1 for a
 *                 batch
 *
 * It is an endless array. A put fills the first empty cell, and a take moves
 * the head over cells that are filled. Callers that meet get in each other's
 * way, so it would make a poor queue by itself; but a partial is seldom shared.
 * And as no cell is ever skipped, positions count items exactly, and a call can
 * be told to stay below one.
 */
#ifndef _CONCDS_PLAIN_ARRAY_H
#define _CONCDS_PLAIN_ARRAY_H

#include <linux/limits.h>

#include "queue/chain.h"

/* Positions start at 0, and take centuries to get here. */
#define NO_POSITION_LIMIT ULONG_MAX

#define CELL_EMPTY (~0ULL)

/* A cell is written once, and keeps its item until the segment is reused. */
struct plain_segment {
	struct chain_link link;
	u64 cells[];
};

struct plain_array {
	unsigned long segment_cells;
	struct chain chain;
	/* The position of the oldest item. */
	unsigned long head ____cacheline_aligned;
	/* All before this is filled. A put that was held up may set it back. */
	unsigned long tail ____cacheline_aligned;
};

int plain_array_init(struct plain_array *array,
		     const struct concds_queue_config *config);
void plain_array_destroy(struct plain_array *array);
int plain_array_put(struct plain_array *array, const u64 *items,
		    unsigned int count, unsigned long limit, gfp_t gfp);
int plain_array_take(struct plain_array *array, u64 *items, unsigned int max,
		     unsigned long limit, unsigned long *mark);
bool plain_array_empty(struct plain_array *array);

static inline u64 *cells_of(struct chain_link *link)
{
	return container_of(link, struct plain_segment, link)->cells;
}

/* Return false if position @at, which is in @link, is filled already. */
static __always_inline bool plain_array_fill(struct plain_array *array,
					     struct chain_link *link,
					     unsigned long at, u64 item)
{
	/*
	 * Publishes the payload and earlier cells. Pairs with
	 * plain_array_peek().
	 */
	if (cmpxchg(&cells_of(link)[at - link->first], CELL_EMPTY, item) !=
	    CELL_EMPTY)
		return false;
	WRITE_ONCE(array->tail, at + 1);
	return true;
}

static __always_inline u64 plain_array_peek(const u64 *cell)
{
	/* Pairs with plain_array_fill(). */
	return smp_load_acquire(cell);
}

static __always_inline unsigned long plain_array_head(struct plain_array *array)
{
	/*
	 * Makes visible all that was put before the last take, in this partial
	 * or any other. Pairs with plain_array_claim().
	 */
	return smp_load_acquire(&array->head);
}

static __always_inline bool plain_array_claim(struct plain_array *array,
					      unsigned long head,
					      unsigned int count)
{
	/* Pairs with plain_array_head(). */
	return cmpxchg(&array->head, head, head + count) == head;
}

static inline bool plain_array_is_in(const struct plain_array *array,
				     const struct chain_link *link,
				     unsigned long at)
{
	return link && at - link->first < array->segment_cells;
}

/*
 * One try for one item, in the segment that this CPU holds. These call nothing,
 * so their atomic has no saved registers to wait for.
 */
static __always_inline bool plain_array_try_put(struct plain_array *array,
						u64 item)
{
	struct chain_cursor *cursor = chain_enter(&array->chain, NULL);
	unsigned long at = READ_ONCE(array->tail);
	bool done;

	if (unlikely(!cursor))
		return false;
	done = plain_array_is_in(array, cursor->tail, at) &&
	       plain_array_fill(array, cursor->tail, at, item);
	chain_leave(&array->chain, cursor, NULL);
	return done;
}

static __always_inline bool plain_array_try_take(struct plain_array *array,
						 u64 *item)
{
	struct chain_cursor *cursor = chain_enter(&array->chain, NULL);
	unsigned long head = plain_array_head(array);
	u64 found = CELL_EMPTY;
	bool done;

	if (unlikely(!cursor))
		return false;
	if (plain_array_is_in(array, cursor->head, head))
		found = plain_array_peek(cells_of(cursor->head) +
					 (head - cursor->head->first));
	done = found != CELL_EMPTY && plain_array_claim(array, head, 1);
	chain_leave(&array->chain, cursor, NULL);
	if (done)
		*item = found;
	return done;
}

#endif /* _CONCDS_PLAIN_ARRAY_H */
