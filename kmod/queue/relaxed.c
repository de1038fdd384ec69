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
	struct partials partials;
	unsigned int choices;
	bool by_length;
};

/* The top half of Knuth's MMIX generator. */
static unsigned int draw(struct partials *partials, struct cpu_picks *picks)
{
	u64 random = READ_ONCE(picks->random) * 6364136223846793005ULL +
		     1442695040888963407ULL;

	WRITE_ONCE(picks->random, random);
	return reciprocal_scale(random >> 32, partials->count);
}

/* Out of line, so that the paths for plain arrays have no indirect call. */
static noinline unsigned long other_passed(struct partials *partials,
					   void *partial, bool put)
{
	return put ? partials->kind->enqueued(partial) :
		     partials->kind->dequeued(partial);
}

static noinline int other_put(struct partials *partials, void *partial,
			      const u64 *items, unsigned int count, gfp_t gfp)
{
	return partials->kind->enqueue(partial, items, count, gfp);
}

static noinline int other_take(struct partials *partials, void *partial,
			       u64 *items, unsigned int max)
{
	return partials->kind->dequeue(partial, items, max);
}

/* About how many items have passed one end of a partial. */
static __always_inline unsigned long passed(struct partials *partials,
					    unsigned int at, bool put)
{
	struct plain_array *array = partials_at(partials, at);

	if (unlikely(partials->kind))
		return other_passed(partials, array, put);
	return put ? READ_ONCE(array->tail) : READ_ONCE(array->head);
}

static __always_inline int put_at(struct partials *partials, unsigned int at,
				  const u64 *items, unsigned int count,
				  gfp_t gfp)
{
	void *partial = partials_at(partials, at);

	if (unlikely(partials->kind))
		return other_put(partials, partial, items, count, gfp);
	return plain_array_put(partial, items, count, NO_POSITION_LIMIT, gfp);
}

static __always_inline int take_at(struct partials *partials, unsigned int at,
				   u64 *items, unsigned int max)
{
	void *partial = partials_at(partials, at);
	unsigned long mark;

	if (unlikely(partials->kind))
		return other_take(partials, partial, items, max);
	return plain_array_take(partial, items, max, NO_POSITION_LIMIT, &mark);
}

/* Lower is better. By length, that of a dequeue is the length negated. */
static unsigned long score(struct relaxed *queue, unsigned int at, bool put)
{
	unsigned long progress = passed(&queue->partials, at, put);

	if (queue->by_length)
		return progress - passed(&queue->partials, at, !put);
	return progress;
}

static unsigned int next_own(struct partials *partials, struct pick *pick)
{
	unsigned int round = READ_ONCE(pick->round);

	WRITE_ONCE(pick->round, round + 1);
	return partials_home(partials) + round % partials->share;
}

static noinline void choose(struct relaxed *queue, struct cpu_picks *picks,
			    bool put)
{
	struct pick *pick = put ? &picks->put : &picks->take;
	struct partials *partials = &queue->partials;
	unsigned int i, at, best = draw(partials, picks);
	unsigned long least = score(queue, best, put);

	for (i = 1; i < queue->choices; i++) {
		unsigned long rival;

		at = draw(partials, picks);
		rival = score(queue, at, put);
		if (index_before(rival, least)) {
			least = rival;
			best = at;
		}
	}
	if (partials->stickiness > 1) {
		at = next_own(partials, pick);
		if (!index_before(least + partials->stickiness,
				  score(queue, at, put)))
			best = at;
	}
	WRITE_ONCE(pick->partial, best);
	WRITE_ONCE(pick->left, partials->stickiness);
}

/* A race may lose a count, but cannot take @left below 0. */
static __always_inline void pick_count(struct pick *pick, int items)
{
	WRITE_ONCE(pick->left, max(READ_ONCE(pick->left) - items, 0));
}

/* The chosen partial cannot grow, but another may have room or spares. */
static noinline int put_anywhere(struct partials *partials, struct pick *pick,
				 const u64 *items, unsigned int count,
				 gfp_t gfp)
{
	unsigned int i, at = READ_ONCE(pick->partial);
	int done = -ENOMEM;

	for (i = 1; i < partials->count && done < 0; i++) {
		at = partials_next(partials, at);
		done = put_at(partials, at, items, count,
			      gfp & ~__GFP_DIRECT_RECLAIM);
	}
	WRITE_ONCE(pick->partial, at);
	return done;
}

static noinline int choose_and_put(struct relaxed *queue, const u64 *items,
				   unsigned int count, gfp_t gfp)
{
	struct partials *partials = &queue->partials;
	struct cpu_picks *picks = raw_cpu_ptr(partials->picks);
	int done;

	if (!READ_ONCE(picks->put.left))
		choose(queue, picks, true);
	pick_count(&picks->put, count);
	done = put_at(partials, READ_ONCE(picks->put.partial), items, count,
		      gfp);
	if (unlikely(done < 0))
		return put_anywhere(partials, &picks->put, items, count, gfp);
	return done;
}

/*
 * The chosen partial was empty: find one that is not, or show that all were at
 * once. With stickiness, start where this CPU's own last items went.
 */
static noinline int take_anywhere(struct partials *partials,
				  struct cpu_picks *picks, u64 *items,
				  unsigned int max)
{
	unsigned int at =
		partials_next(partials, READ_ONCE(picks->take.partial));
	unsigned long before, marks = 0;
	unsigned int passes = 0;
	int count;

	if (partials->stickiness > 1)
		at = READ_ONCE(picks->put.partial);
	do {
		before = marks;
		count = partials_pass(partials, &at, items, max,
				      NO_POSITION_LIMIT, &marks);
	} while (!count && (!passes++ || marks != before));
	WRITE_ONCE(picks->take.partial, at);
	return count;
}

static noinline int choose_and_take(struct relaxed *queue, u64 *items,
				    unsigned int max)
{
	struct partials *partials = &queue->partials;
	struct cpu_picks *picks = raw_cpu_ptr(partials->picks);
	int count = 1, done;

	for (done = 0; count && done < max; done += count) {
		if (!READ_ONCE(picks->take.left))
			choose(queue, picks, false);
		count = take_at(partials, READ_ONCE(picks->take.partial),
				items + done, max - done);
		if (unlikely(!count))
			count = take_anywhere(partials, picks, items + done,
					      max - done);
		pick_count(&picks->take, count);
	}
	return done;
}

/* The plain array that one more item may use with no new choice, or NULL. */
static __always_inline struct plain_array *
stay(struct partials *partials, struct pick *pick, unsigned int count)
{
	if (count != 1 || partials->kind || !READ_ONCE(pick->left))
		return NULL;
	return partials_at(partials, READ_ONCE(pick->partial));
}

static int relaxed_enqueue(void *state, const u64 *items, unsigned int count,
			   gfp_t gfp)
{
	struct partials *partials = state;
	struct pick *pick = &raw_cpu_ptr(partials->picks)->put;
	struct plain_array *array = stay(partials, pick, count);

	if (!array || !plain_array_try_put(array, *items))
		return choose_and_put(state, items, count, gfp);
	pick_count(pick, 1);
	return 1;
}

static int relaxed_dequeue(void *state, u64 *items, unsigned int max)
{
	struct partials *partials = state;
	struct pick *pick = &raw_cpu_ptr(partials->picks)->take;
	struct plain_array *array = stay(partials, pick, max);

	if (!array || !plain_array_try_take(array, items))
		return choose_and_take(state, items, max);
	pick_count(pick, 1);
	return 1;
}

static int relaxed_init(void *state, const struct concds_queue_config *config)
{
	const char *name = config->attr.partial_kind;
	struct relaxed *queue = state;

	queue->choices = config->attr.choices ?: 2;
	queue->by_length = config->attr.heuristic == CONCDS_QUEUE_LENGTH;
	return partials_init(&queue->partials,
			     name ? concds_queue_find(name) : NULL, config);
}

const struct concds_queue_kind concds_relaxed_kind = {
	.name = "relaxed",
	.size = sizeof(struct relaxed),
	.init = relaxed_init,
	.destroy = partials_destroy,
	.enqueue = relaxed_enqueue,
	.dequeue = relaxed_dequeue,
	.empty = partials_empty,
};
