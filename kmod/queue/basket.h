/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The modular basket queue: Miguel Pina, "A Study of Concurrent Data Structures
 * with Relaxed Semantics", chapter 5.
 *
 *   ordering      linearizable FIFO; empty is never false
 *   multiplicity  exactly once
 *   progress      lock-free, apart from allocation
 *   concurrency   any producers, any consumers
 *   contexts      any but NMI
 *   costs         without contention, enqueue: 3 atomic read-modify-writes;
 *                 dequeue: 2; dequeue from an empty queue: 2 acquires.
 *                 An enqueue ends fully ordered: with a barrier of its own if
 *                 another raised the tail. A dequeue that overtakes a put
 *                 pays a third atomic.
 *
 * The queue is a row of baskets. Enqueues that load the same tail overlap in
 * time, so they need no order among themselves and share its basket; each then
 * offers to raise the tail. Dequeues empty the basket at the head likewise.
 *
 * The algorithm sees its counters only through llic.h and its baskets only
 * through kbasket.h: those two interfaces are where other forms plug in.
 */
#ifndef _CONCDS_BASKET_H
#define _CONCDS_BASKET_H

#include "queue/chain.h"

struct basket_queue {
	unsigned long segment_baskets;
	struct chain chain;
};

int basket_init(struct basket_queue *queue, struct concds_budget *budget,
		size_t segment_baskets);
void basket_destroy(struct basket_queue *queue);
int basket_enqueue(struct basket_queue *queue, u64 item, gfp_t gfp);
bool basket_dequeue(struct basket_queue *queue, u64 *item);
bool basket_empty(struct basket_queue *queue);

#endif /* _CONCDS_BASKET_H */
