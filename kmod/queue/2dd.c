// SPDX-License-Identifier: GPL-2.0-only
/*
 * The 2Dd-queue, as described by Hermansson and Johansson, "Progress-Based
 * Distributed Queues", section 2.4.2.
 *
 *   ordering      an item overtakes at most (partials - 1) * stickiness older
 *                 ones; empty is never false
 *   multiplicity  exactly once
 *   progress      lock-free, apart from allocation
 *   concurrency   any producers, any consumers
 *   contexts      any but NMI
 *   costs         those of one strand; once a window, a look at each partial
 *                 and an atomic; a dequeue from an empty queue looks at each
 *                 partial twice
 *
 * A window is the same few positions of every partial. Enqueues fill one window
 * before any of them goes on to the next, and dequeues empty one likewise. So
 * an item can overtake only those of its own window in other partials.
 *
 * The partials are strands instead of Michael-Scott queues: they too can test
 * the position and claim it in one step, and need no node for each item.
 */
#include "queue/partials.h"

struct window_queue {
	struct spread spread;
	/* Where each window ends. A stale value is only more cautious. */
	unsigned long put_end ____cacheline_aligned;
	unsigned long take_end ____cacheline_aligned;
};

/* A CPU goes on where it was, but begins each window with its own partials. */
static unsigned int resume(struct spread *spread, struct stint *stint,
			   unsigned long end)
{
	if (likely(READ_ONCE(stint->round) == end))
		return READ_ONCE(stint->partial);
	WRITE_ONCE(stint->round, end);
	return spread_home(spread);
}

/* Every partial has reached @end. */
static void shift(struct spread *spread, unsigned long *window,
		  unsigned long end)
{
	if (READ_ONCE(*window) != end)
		return;
	/*
	 * Who uses the new window must see the old one finished. Pairs with the
	 * cmpxchg of a strand's put or take.
	 */
	cmpxchg(window, end, end + spread->stickiness);
}

/* Add to one partial. Return how many, or -ENOMEM. */
static int put_some(struct window_queue *queue, const u64 *items,
		    unsigned int count, gfp_t gfp)
{
	struct spread *spread = &queue->spread;
	struct stint *stint = &raw_cpu_ptr(spread->seats)->put;

	for (;;) {
		unsigned long end = READ_ONCE(queue->put_end);
		unsigned int i, at = resume(spread, stint, end);

		for (i = 0; i < spread->count; i++) {
			int done = strand_put(spread_partial(spread, at), items,
					      count, end, gfp);

			if (done) {
				WRITE_ONCE(stint->partial, at);
				return done;
			}
			at = spread_next(spread, at);
		}
		shift(spread, &queue->put_end, end);
	}
}

static int window_enqueue(void *state, const u64 *items, unsigned int count,
			  gfp_t gfp)
{
	int added, done = 0;

	do {
		added = put_some(state, items + done, count - done, gfp);
		if (unlikely(added < 0))
			return done ?: added;
		done += added;
	} while (done < count);
	return done;
}

/*
 * Remove from one partial. If some partial is empty short of the window's end,
 * the enqueues have not left this window, so nothing lies beyond it.
 */
static int take_some(struct window_queue *queue, u64 *items, unsigned int max)
{
	struct spread *spread = &queue->spread;
	struct stint *stint = &raw_cpu_ptr(spread->seats)->take;

	for (;;) {
		unsigned long end = READ_ONCE(queue->take_end);
		unsigned long all = end * spread->count, marks = all, before;
		unsigned int at = resume(spread, stint, end);
		int count;

		do {
			before = marks;
			count = spread_pass(spread, &at, items, max, end,
					    &marks);
		} while (!count && marks != all && marks != before);

		if (count || marks != all) {
			WRITE_ONCE(stint->partial, at);
			return count;
		}
		shift(spread, &queue->take_end, end);
	}
}

static int window_dequeue(void *state, u64 *items, unsigned int max)
{
	int count, done = 0;

	do {
		count = take_some(state, items + done, max - done);
		done += count;
	} while (count && done < max);
	return done;
}

static int window_init(void *state, const struct concds_queue_config *config)
{
	struct window_queue *queue = state;

	return spread_init(&queue->spread, NULL, config);
}

const struct concds_queue_kind concds_window_kind = {
	.name = "2dd",
	.size = sizeof(struct window_queue),
	.init = window_init,
	.destroy = spread_destroy,
	.enqueue = window_enqueue,
	.dequeue = window_dequeue,
	.empty = spread_empty,
};
