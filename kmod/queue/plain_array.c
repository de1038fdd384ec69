// SPDX-License-Identifier: GPL-2.0-only
#include <linux/minmax.h>
#include <linux/overflow.h>

#include "lib/alloc.h"
#include "queue/plain_array.h"

#define SEGMENT_CELLS \
	((CHAIN_SEGMENT_BYTES - sizeof(struct strand_segment)) / sizeof(u64))

static struct chain_link *segment_create(struct strand *strand, gfp_t gfp)
{
	struct chain_link *link = chain_alloc(&strand->chain, gfp);
	unsigned long i, cells = strand->segment_cells;

	for (i = 0; link && i < cells; i++)
		WRITE_ONCE(cells_of(link)[i], CELL_EMPTY);
	return link;
}

/* Append a segment, unless the last one has room by the time we have it. */
static noinline int strand_grow(struct strand *strand, gfp_t gfp)
{
	struct chain_link *link = segment_create(strand, gfp);
	struct chain *chain = &strand->chain;
	struct chain_cursor spare, *cursor;
	u64 *cells;

	if (!link)
		return -ENOMEM;
	cursor = chain_enter(chain, &spare);
	cells = cells_of(chain_tail(chain, cursor));
	link->first = cursor->tail->first + strand->segment_cells;
	if (READ_ONCE(cells[strand->segment_cells - 1]) == CELL_EMPTY ||
	    !chain_append(chain, cursor, link))
		chain_remove(chain, link);
	chain_leave(chain, cursor, &spare);
	return 0;
}

/* Fill cells of one segment. Return how many, or -ENOSPC if all are full. */
static __always_inline int fill(struct strand *strand,
				struct chain_cursor *cursor, const u64 *items,
				unsigned int count, unsigned long limit)
{
	do {
		struct chain_link *link = chain_tail(&strand->chain, cursor);
		unsigned long start = link->first;
		unsigned long end = min(start + strand->segment_cells, limit);
		unsigned long at = max(READ_ONCE(strand->tail), start);
		unsigned int done = 0;

		for (; at < end && done < count; at++)
			done += strand_fill(strand, link, at, items[done]);
		if (likely(done) || at >= limit)
			return done;
	} while (chain_next_tail(&strand->chain, cursor));
	return -ENOSPC;
}

/*
 * Add items at positions below @limit. Return how many, which is 0 if there is
 * no such position left, or -ENOMEM.
 */
int strand_put(struct strand *strand, const u64 *items, unsigned int count,
	       unsigned long limit, gfp_t gfp)
{
	struct chain_cursor spare, *cursor;
	int done = 0, err = 0, filled;

	do {
		cursor = chain_enter(&strand->chain, &spare);
		filled =
			fill(strand, cursor, items + done, count - done, limit);
		chain_leave(&strand->chain, cursor, &spare);

		/* Look again after a failure: another may have made room. */
		if (likely(filled >= 0))
			done += filled;
		else if (!err)
			err = strand_grow(strand, gfp);
		else
			return done ?: err;
	} while (filled && done < count);
	return done;
}

/*
 * Set *@head, and return how many items follow it in its segment, up to @max
 * and short of @limit. *@cells is then the first of them.
 */
static __always_inline unsigned int
find_oldest(struct strand *strand, struct chain_cursor *cursor,
	    unsigned int max, unsigned long limit, unsigned long *head,
	    u64 **cells)
{
	unsigned long start, end;
	unsigned int count = 0;
	struct chain_link *link;

	do {
		link = chain_head(&strand->chain, cursor);
		start = link->first;
		end = start + strand->segment_cells;
		*head = strand_head(strand);
	} while (unlikely(*head >= end) &&
		 chain_next_head(&strand->chain, cursor));

	end = min(end, limit);
	*cells = cells_of(link) + (*head - start);
	while (count < max && *head + count < end &&
	       strand_peek(*cells + count) != CELL_EMPTY)
		count++;
	return count;
}

/*
 * Remove items from positions below @limit, and return how many. With none,
 * *@mark is the head: it has reached @limit, or else the strand was empty.
 */
int strand_take(struct strand *strand, u64 *items, unsigned int max,
		unsigned long limit, unsigned long *mark)
{
	struct chain_cursor spare, *cursor;
	unsigned int i, count;
	unsigned long head;
	u64 *cells;

	cursor = chain_enter(&strand->chain, &spare);
	do {
		count = find_oldest(strand, cursor, max, limit, &head, &cells);
	} while (count && !strand_claim(strand, head, count));
	for (i = 0; i < count; i++)
		items[i] = READ_ONCE(cells[i]);
	chain_leave(&strand->chain, cursor, &spare);
	*mark = head;
	return count;
}

bool strand_empty(struct strand *strand)
{
	struct chain_cursor spare, *cursor;
	unsigned long head;
	u64 *cells;
	bool empty;

	cursor = chain_enter(&strand->chain, &spare);
	empty = !find_oldest(strand, cursor, 1, STRAND_NO_LIMIT, &head, &cells);
	chain_leave(&strand->chain, cursor, &spare);
	return empty;
}

/* @strand is zeroed. */
int strand_init(struct strand *strand, const struct concds_queue_config *config)
{
	struct strand_segment *segment;
	struct chain_link *first;
	int err;

	strand->segment_cells = config->granule ?: SEGMENT_CELLS;
	err = chain_init(&strand->chain, config,
			 struct_size(segment, cells, strand->segment_cells),
			 strand->segment_cells);
	if (err)
		return err;

	first = segment_create(strand, GFP_MAY_FAIL);
	if (!first) {
		chain_destroy(&strand->chain);
		return -ENOMEM;
	}
	chain_start(&strand->chain, first);
	return 0;
}

void strand_destroy(struct strand *strand)
{
	chain_destroy(&strand->chain);
}
