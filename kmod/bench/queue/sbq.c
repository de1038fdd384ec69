// SPDX-License-Identifier: GPL-2.0-only
/*
 * The scalable baskets queue of Ostrovsky and Morrison, in the form that Pina's
 * thesis measures: with plain compare-and-swap, and no hardware transactions.
 *
 * It is a list of baskets, with a cell in each for every thread. An enqueue
 * offers a node of its own, and if another's is linked first, tries its cell in
 * that one. Dequeues draw the cells in turn, and spoil any that is not filled.
 */
#include <linux/err.h>
#include <linux/minmax.h>
#include <linux/sched.h>
#include <linux/spinlock.h>

#include "bench/queue/queue.h"
#include "lib/alloc.h"

#define SPOILT		U64_MAX
#define IDLE		ULONG_MAX
#define SWEEP_EVERY	64

struct node {
	struct node *next;
	unsigned long index;
	atomic_t drawn;
	bool empty;
	u64 cells[];	/* 0 until it is filled or spoilt */
};

struct seat {
	/* The thread touches no node with an index below this. */
	unsigned long floor;
	struct node *spare;
} ____cacheline_aligned;

struct sbq {
	unsigned int threads;
	/* The head and the tail have both reached this index. */
	unsigned long passed;
	struct node *head ____cacheline_aligned;
	struct node *tail ____cacheline_aligned;
	spinlock_t sweep_lock ____cacheline_aligned; /* for @oldest */
	struct node *oldest;
	struct seat seats[];
};

static void *sbq_create(const struct queue_plan *plan)
{
	const struct queue_load *load = &plan->trial->load;
	size_t node_size = sizeof(struct node) + load->threads * sizeof(u64);
	struct node *first;
	struct sbq *sbq;
	unsigned int i;

	if (((size_t)load->held + load->puts + load->pairs) * node_size >
	    QUEUE_MAX_BYTES)
		return ERR_PTR(-E2BIG);
	sbq = kvzalloc(struct_size(sbq, seats, load->threads), GFP_MAY_FAIL);
	first = kzalloc(node_size, GFP_MAY_FAIL);
	if (!sbq || !first) {
		kvfree(sbq);
		kfree(first);
		return ERR_PTR(-ENOMEM);
	}
	sbq->threads = load->threads;
	sbq->head = first;
	sbq->tail = first;
	sbq->oldest = first;
	spin_lock_init(&sbq->sweep_lock);
	for (i = 0; i < sbq->threads; i++)
		sbq->seats[i].floor = IDLE;
	return sbq;
}

static void sbq_destroy(void *queue)
{
	struct sbq *sbq = queue;
	struct node *node;
	unsigned int i;

	while ((node = sbq->oldest)) {
		sbq->oldest = node->next;
		kfree(node);
		cond_resched();
	}
	for (i = 0; i < sbq->threads; i++)
		kfree(sbq->seats[i].spare);
	kvfree(sbq);
}

static __always_inline struct node *follow(struct node **link)
{
	/* Pairs with the compare-and-swap that stored the link. */
	return smp_load_acquire(link);
}

/* Return the node at @end, which is safe with all after it until leave(). */
static __always_inline struct node *enter(struct sbq *sbq, struct seat *seat,
					  struct node **end)
{
	/* Pairs with sweep(), so that we find @end no further back. */
	WRITE_ONCE(seat->floor, smp_load_acquire(&sbq->passed));
	/* Pairs with sweep(): it sees our floor, or we see what it saw. */
	smp_mb();
	return follow(end);
}

static __always_inline void leave(struct seat *seat)
{
	/* Pairs with the acquire in sweep(). */
	smp_store_release(&seat->floor, IDLE);
}

static noinline void sweep(struct sbq *sbq)
{
	unsigned long limit;
	struct node *node;
	unsigned int i;

	if (!spin_trylock(&sbq->sweep_lock))
		return;
	limit = min(follow(&sbq->head)->index, follow(&sbq->tail)->index);
	/* Pairs with the acquire in enter(). */
	smp_store_release(&sbq->passed, limit);
	/* Pairs with the barrier in enter(). */
	smp_mb();
	for (i = 0; i < sbq->threads; i++)
		/* Pairs with leave(). */
		limit = min(limit, smp_load_acquire(&sbq->seats[i].floor));
	/* Faster than they come, but a backlog does not hold the lock long. */
	for (i = 0; i < 4 * SWEEP_EVERY && sbq->oldest->index < limit; i++) {
		node = sbq->oldest;
		sbq->oldest = READ_ONCE(node->next);
		kfree(node);
	}
	spin_unlock(&sbq->sweep_lock);
}

static __always_inline void advance(struct node **end, struct node *node)
{
	struct node *old;

	do {
		old = follow(end);
	} while (old->index < node->index && cmpxchg(end, old, node) != old);
}

/* Link @seat's spare node, or else put its item in a rival's. */
static __always_inline void append(struct sbq *sbq, struct seat *seat,
				   unsigned int thread, u64 item)
{
	struct node *last = enter(sbq, seat, &sbq->tail), *next;
	struct node *node = seat->spare;

	for (;;) {
		while ((next = follow(&last->next)))
			last = next;
		advance(&sbq->tail, last);
		node->index = last->index + 1;
		if (!cmpxchg(&last->next, NULL, node)) {
			cmpxchg(&sbq->tail, last, node);
			seat->spare = NULL;
			break;
		}
		last = follow(&last->next);
		if (!cmpxchg(&last->cells[thread], 0, item))
			break;
	}
	leave(seat);
}

static __always_inline int sbq_put(void *queue, struct hand *hand, u64 *items,
				   unsigned int count)
{
	struct sbq *sbq = queue;
	struct seat *seat = &sbq->seats[hand->thread];

	if (!seat->spare)
		seat->spare =
			kzalloc(struct_size(seat->spare, cells, sbq->threads),
				GFP_MAY_FAIL);
	if (!seat->spare)
		return -ENOMEM;
	seat->spare->cells[hand->thread] = *items;
	append(sbq, seat, hand->thread, *items);
	return 1;
}

/* Return an item, or 0 once every cell has been drawn. */
static __always_inline u64 extract(struct node *node, unsigned int cells)
{
	unsigned int cell;
	u64 item = 0;

	while (!item && !READ_ONCE(node->empty)) {
		cell = atomic_fetch_add(1, &node->drawn);
		if (cell >= cells)
			break;
		if (cell == cells - 1)
			WRITE_ONCE(node->empty, true);
		item = xchg(&node->cells[cell], SPOILT);
	}
	return item;
}

static __always_inline int sbq_get(void *queue, struct hand *hand, u64 *items,
				   unsigned int count)
{
	struct sbq *sbq = queue;
	struct seat *seat = &sbq->seats[hand->thread];
	struct node *node = enter(sbq, seat, &sbq->head), *next;
	bool due = false;

	while (!(*items = extract(node, sbq->threads))) {
		next = follow(&node->next);
		if (!next)
			break;
		node = next;
		due |= !(node->index % SWEEP_EVERY);
	}
	advance(&sbq->head, node);
	leave(seat);
	if (due)
		sweep(sbq);
	return !!*items;
}

static int sbq_run(void *sbq, struct hand *hand, enum stint stint,
		   unsigned int count)
{
	return hand_run(sbq, hand, sbq_put, sbq_get, stint, count);
}

const struct queue_driver sbq_driver = {
	"sbq-cas", QUEUE_STRICT_PEER, sbq_create, sbq_destroy, sbq_run
};
