// SPDX-License-Identifier: GPL-2.0-only
#include <linux/minmax.h>
#include <linux/overflow.h>

#include "lib/alloc.h"
#include "queue/plain_array.h"

#define SEGMENT_CELLS \
	((CHAIN_SEGMENT_BYTES - sizeof(struct plain_segment)) / sizeof(u64))

static struct chain_link *segment_create(struct plain_array *array, gfp_t gfp)
{
	struct chain_link *link = chain_alloc(&array->chain, gfp);
	unsigned long i, cells = array->segment_cells;

	for (i = 0; link && i < cells; i++)
		WRITE_ONCE(cells_of(link)[i], CELL_EMPTY);
	return link;
}

/* Append a segment, unless the last one has room by the time we have it. */
static noinline int plain_array_grow(struct plain_array *array, gfp_t gfp)
{
	struct chain_link *link = segment_create(array, gfp);
	struct chain *chain = &array->chain;
	struct chain_cursor spare, *cursor;
	u64 *cells;

	if (!link)
		return -ENOMEM;
	cursor = chain_enter(chain, &spare);
	cells = cells_of(chain_tail(chain, cursor));
	link->first = cursor->tail->first + array->segment_cells;
	if (READ_ONCE(cells[array->segment_cells - 1]) == CELL_EMPTY ||
	    !chain_append(chain, cursor, link))
		chain_remove(chain, link);
	chain_leave(chain, cursor, &spare);
	return 0;
}

/* Fill cells of one segment. Return how many, or -ENOSPC if all are full. */
static __always_inline int fill(struct plain_array *array,
				struct chain_cursor *cursor, const u64 *items,
				unsigned int count, unsigned long limit)
{
	do {
		struct chain_link *link = chain_tail(&array->chain, cursor);
		unsigned long start = link->first;
		unsigned long end = min(start + array->segment_cells, limit);
		unsigned long at = max(READ_ONCE(array->tail), start);
		unsigned int done = 0;

		for (; at < end && done < count; at++)
			done += plain_array_fill(array, link, at, items[done]);
		if (likely(done) || at >= limit)
			return done;
	} while (chain_next_tail(&array->chain, cursor));
	return -ENOSPC;
}

/*
 * Add items at positions below @limit. Return how many, which is 0 if there is
 * no such position left, or -ENOMEM.
 */
int plain_array_put(struct plain_array *array, const u64 *items,
		    unsigned int count, unsigned long limit, gfp_t gfp)
{
	struct chain_cursor spare, *cursor;
	int done = 0, err = 0, filled;

	do {
		cursor = chain_enter(&array->chain, &spare);
		filled = fill(array, cursor, items + done, count - done, limit);
		chain_leave(&array->chain, cursor, &spare);

		/* Look again after a failure: another may have made room. */
		if (likely(filled >= 0))
			done += filled;
		else if (!err)
			err = plain_array_grow(array, gfp);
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
find_oldest(struct plain_array *array, struct chain_cursor *cursor,
	    unsigned int max, unsigned long limit, unsigned long *head,
	    u64 **cells)
{
	unsigned long start, end;
	unsigned int count = 0;
	struct chain_link *link;

	do {
		link = chain_head(&array->chain, cursor);
		start = link->first;
		end = start + array->segment_cells;
		*head = plain_array_head(array);
	} while (unlikely(*head >= end) &&
		 chain_next_head(&array->chain, cursor));

	end = min(end, limit);
	*cells = cells_of(link) + (*head - start);
	while (count < max && *head + count < end &&
	       plain_array_peek(*cells + count) != CELL_EMPTY)
		count++;
	return count;
}

/*
 * Remove items from positions below @limit, and return how many. With none,
 * *@mark is the head: it has reached @limit, or else the plain array was empty.
 */
int plain_array_take(struct plain_array *array, u64 *items, unsigned int max,
		     unsigned long limit, unsigned long *mark)
{
	struct chain_cursor spare, *cursor;
	unsigned int i, count;
	unsigned long head;
	u64 *cells;

	cursor = chain_enter(&array->chain, &spare);
	do {
		count = find_oldest(array, cursor, max, limit, &head, &cells);
	} while (count && !plain_array_claim(array, head, count));
	for (i = 0; i < count; i++)
		items[i] = READ_ONCE(cells[i]);
	chain_leave(&array->chain, cursor, &spare);
	*mark = head;
	return count;
}

bool plain_array_empty(struct plain_array *array)
{
	struct chain_cursor spare, *cursor;
	unsigned long head;
	u64 *cells;
	bool empty;

	cursor = chain_enter(&array->chain, &spare);
	empty = !find_oldest(array, cursor, 1, NO_POSITION_LIMIT, &head,
			     &cells);
	chain_leave(&array->chain, cursor, &spare);
	return empty;
}

/* @array is zeroed. */
int plain_array_init(struct plain_array *array,
		     const struct concds_queue_config *config)
{
	struct plain_segment *segment;
	struct chain_link *first;
	int err;

	array->segment_cells = config->granule ?: SEGMENT_CELLS;
	err = chain_init(&array->chain, config,
			 struct_size(segment, cells, array->segment_cells),
			 array->segment_cells);
	if (err)
		return err;

	first = segment_create(array, GFP_MAY_FAIL);
	if (!first) {
		chain_destroy(&array->chain);
		return -ENOMEM;
	}
	chain_start(&array->chain, first);
	return 0;
}

void plain_array_destroy(struct plain_array *array)
{
	chain_destroy(&array->chain);
}
