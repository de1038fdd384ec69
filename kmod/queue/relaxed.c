// SPDX-License-Identifier: GPL-2.0-only
/*
 * The relaxed distributed queue, d-RA, with the heuristics and the emptiness
 * check of Hermansson and Johansson, "Progress-Based Distributed Queues",
 * sections 2.4.1 and 3.1.
 *
 *   ordering      none promised, and nearly FIFO on average; empty is never
 *                 false
 *   multiplicity  exactly once
 *   progress      lock-free, apart from allocation
 *   concurrency   any producers, any consumers
 *   contexts      any but NMI
 *   costs         those of one partial, and a load or two for each choice; a
 *                 dequeue from an empty queue looks at each partial twice
 *
 * A call draws a few partials at random and uses the one that is furthest
 * behind, which keeps them all nearly level. With stickiness, a CPU keeps its
 * choice for a number of items, and takes its own partials in turn for as long
 * as the draw shows that they are not far ahead of the rest.
 */
#include <linux/kernel.h>

#include "lib/index.h"
#include "queue/partials.h"

struct relaxed {
	struct spread spread;
	unsigned int choices;
	bool by_length;
};

/* The top half of Knuth's MMIX generator. */
static unsigned int draw(struct spread *spread, struct seat *seat)
{
	u64 random = READ_ONCE(seat->random) * 6364136223846793005ULL +
		     1442695040888963407ULL;

	WRITE_ONCE(seat->random, random);
	return reciprocal_scale(random >> 32, spread->count);
}

/* The indirect calls are out of line, so that strands are seen to have none. */
static noinline unsigned long other_passed(struct spread *spread, void *partial,
					   bool put)
{
	return put ? spread->kind->enqueued(partial) :
		     spread->kind->dequeued(partial);
}

static noinline int other_put(struct spread *spread, void *partial,
			      const u64 *items, unsigned int count, gfp_t gfp)
{
	return spread->kind->enqueue(partial, items, count, gfp);
}

static noinline int other_take(struct spread *spread, void *partial, u64 *items,
			       unsigned int max)
{
	return spread->kind->dequeue(partial, items, max);
}

/* About how many items have passed one end of a partial. */
static __always_inline unsigned long passed(struct spread *spread,
					    unsigned int at, bool put)
{
	struct strand *strand = spread_partial(spread, at);

	if (unlikely(spread->kind))
		return other_passed(spread, strand, put);
	return put ? READ_ONCE(strand->tail) : READ_ONCE(strand->head);
}

static __always_inline int put_at(struct spread *spread, unsigned int at,
				  const u64 *items, unsigned int count,
				  gfp_t gfp)
{
	void *partial = spread_partial(spread, at);

	if (unlikely(spread->kind))
		return other_put(spread, partial, items, count, gfp);
	return strand_put(partial, items, count, STRAND_NO_LIMIT, gfp);
}

static __always_inline int take_at(struct spread *spread, unsigned int at,
				   u64 *items, unsigned int max)
{
	void *partial = spread_partial(spread, at);
	unsigned long mark;

	if (unlikely(spread->kind))
		return other_take(spread, partial, items, max);
	return strand_take(partial, items, max, STRAND_NO_LIMIT, &mark);
}

/* Lower is better. By length, that of a dequeue is the length negated. */
static unsigned long score(struct relaxed *queue, unsigned int at, bool put)
{
	unsigned long progress = passed(&queue->spread, at, put);

	if (queue->by_length)
		return progress - passed(&queue->spread, at, !put);
	return progress;
}

static unsigned int next_own(struct spread *spread, struct stint *stint)
{
	unsigned int round = READ_ONCE(stint->round);

	WRITE_ONCE(stint->round, round + 1);
	return spread_home(spread) + round % spread->share;
}

static noinline void choose(struct relaxed *queue, struct seat *seat, bool put)
{
	struct stint *stint = put ? &seat->put : &seat->take;
	struct spread *spread = &queue->spread;
	unsigned int i, at, best = draw(spread, seat);
	unsigned long least = score(queue, best, put);

	for (i = 1; i < queue->choices; i++) {
		unsigned long rival;

		at = draw(spread, seat);
		rival = score(queue, at, put);
		if (index_before(rival, least)) {
			least = rival;
			best = at;
		}
	}
	if (spread->stickiness > 1) {
		at = next_own(spread, stint);
		if (!index_before(least + spread->stickiness,
				  score(queue, at, put)))
			best = at;
	}
	WRITE_ONCE(stint->partial, best);
	WRITE_ONCE(stint->left, spread->stickiness);
}

/* A race may lose a count, but cannot take @left below 0. */
static __always_inline void stint_count(struct stint *stint, int items)
{
	WRITE_ONCE(stint->left, max(READ_ONCE(stint->left) - items, 0));
}

/* The chosen partial cannot grow, but another may have room or spares. */
static noinline int put_anywhere(struct spread *spread, struct stint *stint,
				 const u64 *items, unsigned int count,
				 gfp_t gfp)
{
	unsigned int i, at = READ_ONCE(stint->partial);
	int done = -ENOMEM;

	for (i = 1; i < spread->count && done < 0; i++) {
		at = spread_next(spread, at);
		done = put_at(spread, at, items, count,
			      gfp & ~__GFP_DIRECT_RECLAIM);
	}
	WRITE_ONCE(stint->partial, at);
	return done;
}

static noinline int choose_and_put(struct relaxed *queue, const u64 *items,
				   unsigned int count, gfp_t gfp)
{
	struct spread *spread = &queue->spread;
	struct seat *seat = raw_cpu_ptr(spread->seats);
	int done;

	if (!READ_ONCE(seat->put.left))
		choose(queue, seat, true);
	stint_count(&seat->put, count);
	done = put_at(spread, READ_ONCE(seat->put.partial), items, count, gfp);
	if (unlikely(done < 0))
		return put_anywhere(spread, &seat->put, items, count, gfp);
	return done;
}

/*
 * The chosen partial was empty: find one that is not, or show that all were at
 * once. With stickiness, start where this CPU's own last items went.
 */
static noinline int take_anywhere(struct spread *spread, struct seat *seat,
				  u64 *items, unsigned int max)
{
	unsigned int at = spread_next(spread, READ_ONCE(seat->take.partial));
	unsigned long before, marks = 0;
	unsigned int passes = 0;
	int count;

	if (spread->stickiness > 1)
		at = READ_ONCE(seat->put.partial);
	do {
		before = marks;
		count = spread_pass(spread, &at, items, max, STRAND_NO_LIMIT,
				    &marks);
	} while (!count && (!passes++ || marks != before));
	WRITE_ONCE(seat->take.partial, at);
	return count;
}

static noinline int choose_and_take(struct relaxed *queue, u64 *items,
				    unsigned int max)
{
	struct spread *spread = &queue->spread;
	struct seat *seat = raw_cpu_ptr(spread->seats);
	int count = 1, done;

	for (done = 0; count && done < max; done += count) {
		if (!READ_ONCE(seat->take.left))
			choose(queue, seat, false);
		count = take_at(spread, READ_ONCE(seat->take.partial),
				items + done, max - done);
		if (unlikely(!count))
			count = take_anywhere(spread, seat, items + done,
					      max - done);
		stint_count(&seat->take, count);
	}
	return done;
}

/* The strand that one more item may use with no new choice, or NULL. */
static __always_inline struct strand *
stay(struct spread *spread, struct stint *stint, unsigned int count)
{
	if (count != 1 || spread->kind || !READ_ONCE(stint->left))
		return NULL;
	return spread_partial(spread, READ_ONCE(stint->partial));
}

static int relaxed_enqueue(void *state, const u64 *items, unsigned int count,
			   gfp_t gfp)
{
	struct spread *spread = state;
	struct stint *stint = &raw_cpu_ptr(spread->seats)->put;
	struct strand *strand = stay(spread, stint, count);

	if (!strand || !strand_try_put(strand, *items))
		return choose_and_put(state, items, count, gfp);
	stint_count(stint, 1);
	return 1;
}

static int relaxed_dequeue(void *state, u64 *items, unsigned int max)
{
	struct spread *spread = state;
	struct stint *stint = &raw_cpu_ptr(spread->seats)->take;
	struct strand *strand = stay(spread, stint, max);

	if (!strand || !strand_try_take(strand, items))
		return choose_and_take(state, items, max);
	stint_count(stint, 1);
	return 1;
}

static int relaxed_init(void *state, const struct concds_queue_config *config)
{
	const char *name = config->attr.partial_kind;
	struct relaxed *queue = state;

	queue->choices = config->attr.choices ?: 2;
	queue->by_length = config->attr.heuristic == CONCDS_QUEUE_LENGTH;
	return spread_init(&queue->spread,
			   name ? concds_queue_find(name) : NULL, config);
}

const struct concds_queue_kind concds_relaxed_kind = {
	.name = "relaxed",
	.size = sizeof(struct relaxed),
	.init = relaxed_init,
	.destroy = spread_destroy,
	.enqueue = relaxed_enqueue,
	.dequeue = relaxed_dequeue,
	.empty = spread_empty,
};
