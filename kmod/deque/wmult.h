/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * WS-WMULT, work stealing with weak multiplicity: Miguel Pina, "A Study of
 * Concurrent Data Structures with Relaxed Semantics", sections 4.3 and 4.5;
 * Castaneda and Pina, "Fully Read/Write Fence-Free Work-Stealing with
 * Multiplicity".
 *
 *   ordering      FIFO, for the owner and for each thief
 *   multiplicity  at least once; at most once for the owner and for each thief;
 *                 exactly once if no two calls overlap
 *   progress      put and take are wait-free, apart from allocation; a steal
 *                 fails only when the owner has moved a whole segment past it
 *   concurrency   one owner (put, take) and any thieves, each with its own
 *                 handle
 *   contexts      process
 *   costs         put: 1 release. take: 1 release a segment. steal: 1 acquire
 *                 and 1 read barrier for a batch, or for a run of single
 *                 steals. No full barrier, atomic read-modify-write or lock.
 *
 * Everyone keeps a private head, raises it to the shared head before use, and
 * stores it there afterwards. A late store moves the shared head backward,
 * which repeats items for others but can never skip one.
 *
 * We depart from the listing in three ways. Thieves learn of new items from a
 * published tail and not from an empty-slot marker, so slots need no clearing.
 * A thief that steals one item copies the next few too, without claiming them.
 * And the owner reuses a segment as soon as its own head has passed it, which
 * keeps a short queue within the cache: a segment is tagged with its first
 * index, and a thief checks the tag after reading. RCU only delays the freeing
 * of segments.
 */
#ifndef _CONCDS_WMULT_H
#define _CONCDS_WMULT_H

#include <linux/cache.h>
#include <linux/errno.h>
#include <linux/minmax.h>
#include <linux/rcupdate.h>

#include "deque/kind.h"
#include "lib/index.h"

struct wmult_segment {
	struct concds_block block;
	unsigned long first;
	struct wmult_segment __rcu *next;
	struct wmult_segment *next_spare;
	u64 slots[];
};

#define WMULT_SEGMENT_SLOTS \
	((4096 - sizeof(struct wmult_segment)) / sizeof(u64))

/* Where a reader is. Indices from @first to below @end are in @segment. */
struct wmult_cursor {
	unsigned long head;
	unsigned long first;
	unsigned long end;
	struct wmult_segment *segment;
};

struct wmult {
	/* Private to the owner. */
	struct wmult_cursor take;
	struct wmult_segment *newest;
	unsigned long newest_first;
	unsigned long newest_end;
	struct wmult_segment *spares;
	unsigned long nr_spares;
	unsigned long nr_live;
	unsigned long nr_reserved;
	size_t segment_bytes;
	struct concds_budget *budget;

	/* Written by the owner once a segment. */
	struct wmult_segment __rcu *oldest ____cacheline_aligned;
	unsigned long oldest_first;
	unsigned long segment_slots;

	/* Written by every put. */
	unsigned long tail ____cacheline_aligned;

	/* Written by every take and steal. */
	unsigned long head ____cacheline_aligned;
};

#define WMULT_COPY_SLOTS 32

struct wmult_thief {
	struct wmult_cursor cursor;
	/*
	 * The item at an index never changes, so a steal of one reads ahead,
	 * and the next steals need not visit the segment. This claims nothing.
	 */
	unsigned long copy_first;
	unsigned long copy_count;
	u64 copy[WMULT_COPY_SLOTS];
};

int wmult_init(struct wmult *deque, struct concds_budget *budget,
	       size_t segment_slots, size_t initial_size);
void wmult_destroy(struct wmult *deque);
void wmult_thief_init(struct wmult_thief *thief, const struct wmult *deque);

int wmult_grow(struct wmult *deque, gfp_t gfp);
bool wmult_take_seek(struct wmult *deque, unsigned long head);
int wmult_fetch(void *deque, struct wmult_cursor *cursor, unsigned long head,
		u64 *items, unsigned int max);

/* Methods that the kinds in wmult_claim.h share. */
int wmult_kind_init(void *deque, const struct concds_deque_config *config,
		    unsigned int slot_words);
void wmult_kind_destroy(void *deque);
void wmult_kind_thief_init(void *thief, void *deque);
bool wmult_kind_empty(void *deque);

/* How many of @count items fit in the segment of @tail; 0 for lack of one. */
static __always_inline unsigned int
wmult_room(struct wmult *deque, unsigned long tail, unsigned int count,
	   gfp_t gfp)
{
	if (unlikely(tail == deque->newest_end) && wmult_grow(deque, gfp))
		return 0;
	if (count > 1)
		count = min_t(unsigned long, count, deque->newest_end - tail);
	return count;
}

static __always_inline int wmult_append(struct wmult *deque, unsigned long tail,
					const u64 *items, unsigned int count)
{
	unsigned int i;
	u64 *slots;

	slots = &deque->newest->slots[tail - deque->newest_first];
	for (i = 0; i < count; i++)
		WRITE_ONCE(slots[i], items[i]);
	/* Pairs with the acquire in thief_seek(). */
	smp_store_release(&deque->tail, tail + count);
	return count;
}

/* Put up to @count items, at least 1. Return how many, or -ENOMEM. */
static __always_inline int wmult_put(struct wmult *deque, const u64 *items,
				     unsigned int count, gfp_t gfp)
{
	unsigned long tail = READ_ONCE(deque->tail);

	count = wmult_room(deque, tail, count, gfp);
	return count ? wmult_append(deque, tail, items, count) : -ENOMEM;
}

static __always_inline unsigned int
wmult_read(const struct wmult_cursor *cursor, unsigned long head, u64 *items,
	   unsigned int max)
{
	const u64 *slots = &cursor->segment->slots[head - cursor->first];
	unsigned int i;

	if (max > 1)
		max = min_t(unsigned long, max, cursor->end - head);
	for (i = 0; i < max; i++)
		items[i] = READ_ONCE(slots[i]);
	return max;
}

/*
 * No fence: if others miss this store they repeat the items, which is allowed.
 * The shared head carries no data, so it needs no release either.
 */
static __always_inline void wmult_advance(unsigned long *shared_head,
					  struct wmult_cursor *cursor,
					  unsigned long head)
{
	cursor->head = head;
	WRITE_ONCE(*shared_head, head);
}

/* The later of the two heads. */
static __always_inline unsigned long
wmult_head(const unsigned long *shared_head, const struct wmult_cursor *cursor)
{
	unsigned long head = cursor->head, shared = READ_ONCE(*shared_head);

	if (unlikely(index_before(head, shared))) {
		/* A conditional move would make each call wait for the last. */
		barrier();
		head = shared;
	}
	return head;
}

/* Find the owner's next item, or return false if none is left. */
static __always_inline bool wmult_take_begin(struct wmult *deque,
					     unsigned long *head)
{
	*head = wmult_head(&deque->head, &deque->take);
	return likely(index_before(*head, deque->take.end)) ||
	       wmult_take_seek(deque, *head);
}

/* Take up to @max items, at least 1. Return how many, or 0 if none is left. */
static __always_inline int wmult_take(struct wmult *deque, u64 *items,
				      unsigned int max)
{
	struct wmult_cursor *cursor = &deque->take;
	unsigned long head;
	unsigned int count;

	if (!wmult_take_begin(deque, &head))
		return 0;

	count = wmult_read(cursor, head, items, max);
	wmult_advance(&deque->head, cursor, head + count);
	return count;
}

/* A steal from any storage, which @fetch reads as wmult_fetch() does. */
static __always_inline int
wmult_steal_by(typeof(wmult_fetch) *fetch, void *deque,
	       unsigned long *shared_head, struct wmult_thief *thief,
	       u64 *items, unsigned int max)
{
	struct wmult_cursor *cursor = &thief->cursor;
	unsigned long head = wmult_head(shared_head, cursor);
	int count;

	if (max > 1) {
		count = fetch(deque, cursor, head, items, max);
		if (count > 0)
			wmult_advance(shared_head, cursor,
				      cursor->head + count);
		return count;
	}

	if (unlikely(head - thief->copy_first >= thief->copy_count)) {
		count = fetch(deque, cursor, head, thief->copy,
			      WMULT_COPY_SLOTS);
		head = cursor->head;
		thief->copy_first = head;
		thief->copy_count = max_t(int, count, 0);
		if (count <= 0)
			return count;
	}
	*items = thief->copy[head - thief->copy_first];
	wmult_advance(shared_head, cursor, head + 1);
	return 1;
}

/* As wmult_take(), but 0 is only a hint, and -EAGAIN is a lost race. */
static __always_inline int wmult_steal(struct wmult *deque,
				       struct wmult_thief *thief, u64 *items,
				       unsigned int max)
{
	return wmult_steal_by(wmult_fetch, deque, &deque->head, thief, items,
			      max);
}

#endif /* _CONCDS_WMULT_H */
