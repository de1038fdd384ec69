/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A strand: the strict queue that the relaxed kinds are made of by default.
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
#ifndef _CONCDS_STRAND_H
#define _CONCDS_STRAND_H

#include <linux/limits.h>

#include "queue/chain.h"

/* Positions start at 0, and take centuries to get here. */
#define STRAND_NO_LIMIT ULONG_MAX

#define CELL_EMPTY (~0ULL)

/* A cell is written once, and keeps its item until the segment is reused. */
struct strand_segment {
	struct chain_link link;
	u64 cells[];
};

struct strand {
	unsigned long segment_cells;
	struct chain chain;
	/* The position of the oldest item. */
	unsigned long head ____cacheline_aligned;
	/* All before this is filled. A put that was held up may set it back. */
	unsigned long tail ____cacheline_aligned;
};

int strand_init(struct strand *strand, const struct concds_queue_config *config);
void strand_destroy(struct strand *strand);
int strand_put(struct strand *strand, const u64 *items, unsigned int count,
	       unsigned long limit, gfp_t gfp);
int strand_take(struct strand *strand, u64 *items, unsigned int max,
		unsigned long limit, unsigned long *mark);
bool strand_empty(struct strand *strand);

static inline u64 *cells_of(struct chain_link *link)
{
	return container_of(link, struct strand_segment, link)->cells;
}

/* Return false if position @at, which is in @link, is filled already. */
static __always_inline bool strand_fill(struct strand *strand,
					struct chain_link *link,
					unsigned long at, u64 item)
{
	/* Publishes the payload and earlier cells. Pairs with strand_peek(). */
	if (cmpxchg(&cells_of(link)[at - link->first], CELL_EMPTY, item) !=
	    CELL_EMPTY)
		return false;
	WRITE_ONCE(strand->tail, at + 1);
	return true;
}

static __always_inline u64 strand_peek(const u64 *cell)
{
	/* Pairs with strand_fill(). */
	return smp_load_acquire(cell);
}

static __always_inline unsigned long strand_head(struct strand *strand)
{
	/*
	 * What was put before the last take, here or in any other strand, is
	 * seen from now on. Pairs with strand_claim().
	 */
	return smp_load_acquire(&strand->head);
}

static __always_inline bool strand_claim(struct strand *strand,
					 unsigned long head, unsigned int count)
{
	/* Pairs with strand_head(). */
	return cmpxchg(&strand->head, head, head + count) == head;
}

static inline bool strand_is_in(const struct strand *strand,
				const struct chain_link *link, unsigned long at)
{
	return link && at - link->first < strand->segment_cells;
}

/*
 * One try for one item, in the segment that this CPU holds. These call nothing,
 * so their atomic has no saved registers to wait for.
 */
static __always_inline bool strand_try_put(struct strand *strand, u64 item)
{
	struct chain_cursor *cursor = chain_enter(&strand->chain, NULL);
	unsigned long at = READ_ONCE(strand->tail);
	bool done;

	if (unlikely(!cursor))
		return false;
	done = strand_is_in(strand, cursor->tail, at) &&
	       strand_fill(strand, cursor->tail, at, item);
	chain_leave(&strand->chain, cursor, NULL);
	return done;
}

static __always_inline bool strand_try_take(struct strand *strand, u64 *item)
{
	struct chain_cursor *cursor = chain_enter(&strand->chain, NULL);
	unsigned long head = strand_head(strand);
	u64 found = CELL_EMPTY;
	bool done;

	if (unlikely(!cursor))
		return false;
	if (strand_is_in(strand, cursor->head, head))
		found = strand_peek(cells_of(cursor->head) +
				    (head - cursor->head->first));
	done = found != CELL_EMPTY && strand_claim(strand, head, 1);
	chain_leave(&strand->chain, cursor, NULL);
	if (done)
		*item = found;
	return done;
}

#endif /* _CONCDS_STRAND_H */
