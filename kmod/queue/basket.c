// SPDX-License-Identifier: GPL-2.0-only
#include <linux/bits.h>
#include <linux/minmax.h>
#include <linux/overflow.h>
#include <linux/string.h>

#include "lib/export.h"
#include "queue/backoff.h"
#include "queue/basket.h"
#include "queue/kind.h"

/* In place of a first item: none yet, and the end of the segment's baskets. */
#define UNUSED	(~0ULL)
#define END	(~1ULL)

/*
 * The rest of a basket is 0, or the bounds of its top run within the segment's
 * words. The word after a run has the bounds of the run beneath it.
 */
#define CLOSED		BIT_ULL(63)
#define SPENT		CLOSED
#define RUN(from, to)	((u64)(to) << 32 | (from))
#define RUN_FROM(rest)	((u32)(rest))
#define RUN_TO(rest)	((u32)(((rest) & ~CLOSED) >> 32))

struct basket {
	u64 first;
	u64 rest;
};

/* Its words are baskets, up to the one marked END, and then room for runs. */
struct basket_segment {
	struct chain_link link;

	struct basket *head ____cacheline_aligned;

	struct basket *tail ____cacheline_aligned;
	atomic_long_t words_used;
	unsigned long nr_words;

	u64 words[] ____cacheline_aligned;
};

/* Two words a basket, and a little over for the losers of races. */
#define WORDS_FOR(baskets)	((baskets) * 17 / 8 + 8)
#define BASKETS_IN(words)	(((words) - 8) * 8 / 17)
#define PAGE_WORDS \
	((CHAIN_SEGMENT_BYTES - sizeof(struct basket_segment)) / sizeof(u64))
/* Lay a segment out for at most this batch: smaller ones may follow. */
#define MAX_PLANNED_BATCH	32

static struct basket_segment *to_segment(struct chain_link *link)
{
	return container_of(link, struct basket_segment, link);
}

static struct basket *baskets_of(struct basket_segment *segment)
{
	return (struct basket *)segment->words;
}

/* Divide the words so that baskets and room for runs run out together. */
static void segment_init(struct segments *queue, struct chain_link *link,
			 unsigned int batch)
{
	struct basket_segment *segment = to_segment(link);
	struct basket *baskets = baskets_of(segment);
	unsigned long i, count = queue->cells;

	segment->nr_words = WORDS_FOR(count);
	if (batch > 1) {
		/* The items, the word after them, and the basket. */
		batch = min_t(unsigned int, batch, MAX_PLANNED_BATCH) + 3;
		count = clamp((segment->nr_words - 2) / batch, 1UL, count);
	}
	for (i = 0; i < count; i++)
		baskets[i] = (struct basket){ .first = UNUSED };
	baskets[count] = (struct basket){ .first = END };
	atomic_long_set(&segment->words_used, 2 * (count + 1));
	segment->head = baskets;
	segment->tail = baskets;
}

/* Load-link: find the first unused basket, or return false at the end. */
static __always_inline bool find_tail(struct basket_segment *segment,
				      struct basket **tail)
{
	u64 first;

	/*
	 * This needs no ordering: a put ends with a full barrier, which orders
	 * this load.
	 */
	*tail = READ_ONCE(segment->tail);
	while (unlikely((first = READ_ONCE((*tail)->first)) < END))
		++*tail;
	return first == UNUSED;
}

/* Put and increment-conditional in one. */
static __always_inline bool put_first(struct basket_segment *segment,
				      struct basket *basket, u64 item)
{
	u64 unused = UNUSED;

	/* Pairs with the acquire in find_head(). */
	if (unlikely(!try_cmpxchg(&basket->first, &unused, item)))
		return false;
	WRITE_ONCE(segment->tail, basket + 1);
	return true;
}

/* Copy as many of @items as there is room for, to the words from *@from on. */
static unsigned int store_run(struct basket_segment *segment, const u64 *items,
			      unsigned int count, unsigned long *from)
{
	*from = atomic_long_read(&segment->words_used);
	if (*from + 1 < segment->nr_words)
		*from = atomic_long_fetch_add_relaxed(count + 1UL,
						      &segment->words_used);
	if (*from + 1 >= segment->nr_words)
		return 0;
	count = min_t(unsigned long, count, segment->nr_words - *from - 1);
	memcpy(&segment->words[*from], items, count * sizeof(*items));
	return count;
}

/*
 * Add a run to @basket, which another put has filled since this call saw it
 * unused.
 */
static bool add_run(struct basket_segment *segment, struct basket *basket,
		    unsigned long from, unsigned long to)
{
	u64 rest = READ_ONCE(basket->rest);

	do {
		if (rest & CLOSED)
			return false;
		segment->words[to] = rest;
		/* Pairs with the second acquire in find_head(). */
	} while (!try_cmpxchg(&basket->rest, &rest, RUN(from, to)));
	return true;
}

/*
 * Store the run before the first item, so that a take has little time to close
 * the basket in between.
 */
static noinline unsigned int put_run(struct basket_segment *segment,
				     struct basket *basket, const u64 *items,
				     unsigned int count)
{
	unsigned int done = 0;
	unsigned long from;

	count = store_run(segment, items, count, &from);
	do {
		bool won = put_first(segment, basket, items[done]);

		done += won;
		if (done < count &&
		    add_run(segment, basket, from + done, from + count))
			done = count;
		if (!won)
			back_off();
	} while ((!done || done < count) && find_tail(segment, &basket));
	return done;
}

static __always_inline unsigned int
segment_put(struct chain_link *link, const u64 *items, unsigned int count)
{
	struct basket_segment *segment = to_segment(link);
	struct basket *basket;

	if (unlikely(!find_tail(segment, &basket)))
		return 0;
	if (count == 1 && put_first(segment, basket, *items))
		return 1;
	return put_run(segment, basket, items, count);
}

/* Load-link: find the first basket that is not spent, and copy it to @seen. */
static __always_inline enum segment_state
find_head(struct basket_segment *segment, struct basket **head,
	  struct basket *seen)
{
	/*
	 * To say empty, we must see every put that came before the takes that
	 * we skip. Pairs with the cmpxchg in take_from().
	 */
	for (*head = smp_load_acquire(&segment->head);; ++*head) {
		/* Pairs with the cmpxchg in put_first(). */
		seen->first = smp_load_acquire(&(*head)->first);
		if (seen->first >= END)
			break;
		/* Pairs with the cmpxchgs in add_run() and take_from(). */
		seen->rest = smp_load_acquire(&(*head)->rest);
		if (likely(seen->rest != SPENT))
			return SEGMENT_HAS_ITEMS;
	}
	return seen->first == END ? SEGMENT_SPENT : SEGMENT_EMPTY;
}

/*
 * Take the first item if it is there, and items of the top run. Return 0 after
 * a lost race.
 */
static __always_inline unsigned int take_from(struct basket_segment *segment,
					      struct basket *basket,
					      struct basket seen, u64 *items,
					      unsigned int max)
{
	u32 from = RUN_FROM(seen.rest), length = RUN_TO(seen.rest) - from;
	unsigned int firsts = !(seen.rest & CLOSED);
	unsigned int count = min(max - firsts, length);
	u64 rest = seen.rest + count;

	if (count && count == length)
		rest = segment->words[from + count];
	rest |= CLOSED;
	/* Pairs with the acquires in find_head(). */
	if (unlikely(!try_cmpxchg(&basket->rest, &seen.rest, rest)))
		return 0;
	if (rest == SPENT)
		WRITE_ONCE(segment->head, basket + 1);

	if (firsts)
		*items = seen.first;
	if (count)
		memcpy(items + firsts, &segment->words[from],
		       count * sizeof(*items));
	return firsts + count;
}

static noinline int take_slowly(struct basket_segment *segment, u64 *items,
				unsigned int max)
{
	struct basket *basket, seen;
	int found;

	while ((found = find_head(segment, &basket, &seen)) > SEGMENT_EMPTY) {
		found = take_from(segment, basket, seen, items, max);
		if (found)
			break;
		back_off();
	}
	return found;
}

static __always_inline int segment_take(struct chain_link *link, u64 *items,
					unsigned int max)
{
	struct basket_segment *segment = to_segment(link);
	struct basket *basket, seen;
	enum segment_state state = find_head(segment, &basket, &seen);

	if (state != SEGMENT_HAS_ITEMS)
		return state;
	/* With no run, most of take_from() compiles to nothing. */
	if (likely(!seen.rest)) {
		if (take_from(segment, basket, seen, items, max))
			return 1;
		back_off();
	}
	return take_slowly(segment, items, max);
}

static __always_inline enum segment_state segment_head(struct chain_link *link,
						       unsigned long *position)
{
	struct basket *basket, seen;
	enum segment_state state = find_head(to_segment(link), &basket, &seen);

	*position = basket - baskets_of(to_segment(link));
	return state;
}

static __always_inline bool segment_tail(struct chain_link *link,
					 unsigned long *position)
{
	struct basket *basket;
	bool open = find_tail(to_segment(link), &basket);

	*position = basket - baskets_of(to_segment(link));
	return open;
}

static const struct segment_ops ops = {
	.init = segment_init,
	.put = segment_put,
	.take = segment_take,
	.head = segment_head,
	.tail = segment_tail,
};

/* Return 0 or -ENOMEM. @item must not be above CONCDS_ITEM_MAX. */
int basket_enqueue(struct basket_queue *queue, u64 item, gfp_t gfp)
{
	return min(segments_enqueue(&queue->segments, &ops, &item, 1, gfp), 0);
}
EXPORT_SYMBOL_FOR_TESTS(basket_enqueue);

bool basket_dequeue(struct basket_queue *queue, u64 *item)
{
	return segments_dequeue(&queue->segments, &ops, item, 1);
}
EXPORT_SYMBOL_FOR_TESTS(basket_dequeue);

/* Either answer was true at some instant of the call. */
bool basket_empty(struct basket_queue *queue)
{
	unsigned long position;

	return segments_head(&queue->segments, &ops, &position);
}

static int kind_init(void *queue, const struct concds_queue_config *config)
{
	size_t baskets = config->granule ?: BASKETS_IN(PAGE_WORDS);
	struct basket_segment *segment;

	return segments_init(queue, &ops, config, baskets,
			     struct_size(segment, words, WORDS_FOR(baskets)));
}

/* A @segment_baskets of 0 fills a page. */
int basket_init(struct basket_queue *queue, struct concds_budget *budget,
		size_t segment_baskets)
{
	const struct concds_queue_config config = {
		.budget = budget,
		.granule = segment_baskets,
	};

	return kind_init(queue, &config);
}
EXPORT_SYMBOL_FOR_TESTS(basket_init);

void basket_destroy(struct basket_queue *queue)
{
	segments_destroy(&queue->segments);
}
EXPORT_SYMBOL_FOR_TESTS(basket_destroy);

static int kind_enqueue(void *queue, const u64 *items, unsigned int count,
			gfp_t gfp)
{
	return segments_enqueue(queue, &ops, items, count, gfp);
}

static int kind_dequeue(void *queue, u64 *items, unsigned int max)
{
	return segments_dequeue(queue, &ops, items, max);
}

static bool kind_empty(void *queue)
{
	return basket_empty(queue);
}

static unsigned long kind_enqueued(void *queue)
{
	return segments_tail(queue, &ops);
}

static unsigned long kind_dequeued(void *queue)
{
	unsigned long position;

	segments_head(queue, &ops, &position);
	return position;
}

static bool kind_drained(void *queue, unsigned long *mark)
{
	return segments_head(queue, &ops, mark);
}

const struct concds_queue_kind concds_basket_kind = {
	.name = "basket",
	.size = sizeof(struct basket_queue),
	.init = kind_init,
	.destroy = segments_destroy,
	.enqueue = kind_enqueue,
	.dequeue = kind_dequeue,
	.empty = kind_empty,
	.enqueued = kind_enqueued,
	.dequeued = kind_dequeued,
	.drained = kind_drained,
};
