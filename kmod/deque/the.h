/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The THE protocol: Frigo, Leiserson and Randall, "The Implementation of the
 * Cilk-5 Multithreaded Language", without its exceptions.
 *
 *   ordering      LIFO for the owner, FIFO for thieves
 *   multiplicity  exactly once
 *   progress      put is wait-free, apart from resizing; a take that meets a
 *                 thief waits for it; a steal fails while another is under way
 *   concurrency   one owner (put, take) and any thieves
 *   contexts      process
 *   costs         put: 1 release. take: 1 release and 1 full barrier, and the
 *                 lock if it meets a thief. steal: the lock, 1 full barrier, 1
 *                 acquire and 1 release. Each is for a whole batch.
 *
 * The owner lowers the tail and the thief raises its claim, and each then looks
 * at the other. The paper has one index for claim and head, as its array never
 * wraps; here the owner must know which slots thieves are done with.
 */
#ifndef _CONCDS_THE_H
#define _CONCDS_THE_H

#include <linux/spinlock.h>

#include "deque/ring.h"

/* Bounds the time for which a thief holds the lock. */
#define THE_MAX_STEAL 256UL

struct the_deque {
	struct ring ring;
	/* Written by the owner. */
	unsigned long tail ____cacheline_aligned;
	/* Written under @lock, and equal whenever that is free. */
	unsigned long claim ____cacheline_aligned;
	unsigned long head;
	raw_spinlock_t lock;
};

unsigned int the_take_slow(struct the_deque *deque, unsigned long tail,
			   unsigned int count);

static __always_inline int the_put(struct the_deque *deque, const u64 *items,
				   unsigned int count, gfp_t gfp)
{
	return ring_put(&deque->ring, &deque->head, &deque->tail, items, count,
			gfp);
}

static __always_inline int the_take(struct the_deque *deque, u64 *items,
				    unsigned int max)
{
	unsigned long tail = READ_ONCE(deque->tail);
	unsigned int count = ring_begin_take(&deque->ring,
					     READ_ONCE(deque->head), tail, max);

	if (!count)
		return 0;
	/* As in a put, a release: a thief may see only this store. */
	smp_store_release(&deque->tail, tail - count);
	/* Pairs with the barrier in the_claim(). */
	smp_mb();
	if (unlikely(index_before(tail - count, READ_ONCE(deque->claim))))
		count = the_take_slow(deque, tail, count);
	ring_read(&deque->ring, tail - count, items, count, RING_NEWEST_FIRST);
	return count;
}

/* With the lock held: return how many of @count items from @head are ours. */
static __always_inline unsigned int
the_claim(struct the_deque *deque, unsigned long head, unsigned int count)
{
	unsigned long tail;

	WRITE_ONCE(deque->claim, head + count);
	/* Pairs with the barrier in the_take(). */
	smp_mb();
	/* Pairs with the owner's releases. */
	tail = smp_load_acquire(&deque->tail);
	if (unlikely(index_before(tail, head + count))) {
		count = index_max(tail, head) - head;
		WRITE_ONCE(deque->claim, head + count);
	}
	return count;
}

static __always_inline int the_steal(struct the_deque *deque, u64 *items,
				     unsigned int max)
{
	unsigned long head = READ_ONCE(deque->head);
	long seen = READ_ONCE(deque->tail) - head;
	unsigned int count;

	/* Idle thieves poll, so test for empty before taking the lock. */
	if (seen <= 0)
		return 0;
	if (!raw_spin_trylock(&deque->lock))
		return -EAGAIN;
	head = READ_ONCE(deque->head);
	count = ring_batch(max, min_t(unsigned long, seen, THE_MAX_STEAL));
	count = the_claim(deque, head, count);
	ring_fetch(&deque->ring, head, items, count, RING_OLDEST_FIRST);
	/* Gives up the slots. Pairs with the acquire in ring_put(). */
	smp_store_release(&deque->head, head + count);
	raw_spin_unlock(&deque->lock);
	return count ?: -EAGAIN;
}

#endif /* _CONCDS_THE_H */
