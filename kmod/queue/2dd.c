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
 *   costs         those of one plain array; once a window, a look at each
 *                 partial and an atomic; a dequeue from an empty queue looks at
 *                 each partial twice
 *
 * A window is the same few positions of every partial. Enqueues fill one window
 * before any of them goes on to the next, and dequeues empty one likewise. So
 * an item can overtake only those of its own window in other partials.
 *
 * The partials are plain arrays instead of Michael-Scott queues: they too can
 * test the position and claim it in one step, and need no node for each item.
 */
#include "queue/partials.h"

struct window_queue {
	struct partials partials;
	/* Where each window ends. A stale value is only more cautious. */
	unsigned long put_end ____cacheline_aligned;
	unsigned long take_end ____cacheline_aligned;
};

/* A CPU goes on where it was, but begins each window with its own partials. */
static unsigned int resume(struct partials *partials, struct pick *pick,
			   unsigned long end)
{
	if (likely(READ_ONCE(pick->round) == end))
		return READ_ONCE(pick->partial);
	WRITE_ONCE(pick->round, end);
	return partials_home(partials);
}

/* Every partial has reached @end. */
static void shift(struct partials *partials, unsigned long *window,
		  unsigned long end)
{
	if (READ_ONCE(*window) != end)
		return;
	/*
	 * A thread that uses the new window must see that the old one is
	 * finished. Pairs with the cmpxchg in plain_array_fill() or
	 * plain_array_claim().
	 */
	cmpxchg(window, end, end + partials->stickiness);
}

/* Add to one partial. Return how many, or -ENOMEM. */
static int put_some(struct window_queue *queue, const u64 *items,
		    unsigned int count, gfp_t gfp)
{
	struct partials *partials = &queue->partials;
	struct pick *pick = &raw_cpu_ptr(partials->picks)->put;

	for (;;) {
		unsigned long end = READ_ONCE(queue->put_end);
		unsigned int i, at = resume(partials, pick, end);

		for (i = 0; i < partials->count; i++) {
			int done = plain_array_put(partials_at(partials, at),
						   items, count, end, gfp);

			if (done) {
				WRITE_ONCE(pick->partial, at);
				return done;
			}
			at = partials_next(partials, at);
		}
		shift(partials, &queue->put_end, end);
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
	struct partials *partials = &queue->partials;
	struct pick *pick = &raw_cpu_ptr(partials->picks)->take;

	for (;;) {
		unsigned long end = READ_ONCE(queue->take_end);
		unsigned long all = end * partials->count, marks = all, before;
		unsigned int at = resume(partials, pick, end);
		int count;

		do {
			before = marks;
			count = partials_pass(partials, &at, items, max, end,
					      &marks);
		} while (!count && marks != all && marks != before);

		if (count || marks != all) {
			WRITE_ONCE(pick->partial, at);
			return count;
		}
		shift(partials, &queue->take_end, end);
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

	return partials_init(&queue->partials, NULL, config);
}

const struct concds_queue_kind concds_2dd_kind = {
	.name = "2dd",
	.size = sizeof(struct window_queue),
	.init = window_init,
	.destroy = partials_destroy,
	.enqueue = window_enqueue,
	.dequeue = window_dequeue,
	.empty = partials_empty,
};
