// SPDX-License-Identifier: GPL-2.0-only
/*
 * The modular basket queue: Miguel Pina, "A Study of Concurrent Data Structures
 * with Relaxed Semantics", chapter 5, in every form. A kind is named for its
 * parts: basket-{cas,rw}-{k,n}, with -array if it is not kept in segments.
 *
 *   ordering      linearizable FIFO; empty is never false
 *   multiplicity  exactly once
 *   progress      lock-free, apart from allocation
 *   concurrency   any producers, any consumers
 *   contexts      any but NMI. A long -array queue grows only where the
 *                 context allows allocation: the reserve has no large table.
 *   costs         without contention, for each item, in atomic
 *                 read-modify-writes:     enqueue       dequeue
 *                   cas                   1             1
 *                   rw                    smp_mb()      none
 *                   k                     2             1
 *                   n                     1             1 for each slot
 *                 A load of an rw counter reads a line of every CPU that has
 *                 raised it. No one ever pauses.
 *   memory        k: 33 bytes an item; n: 8 for each CPU, up to 64 CPUs
 *
 * The queue is a row of baskets. Enqueues that load the same tail overlap in
 * time, so they need no order among themselves and share its basket; each then
 * offers to raise the tail. Dequeues empty the basket at the head likewise.
 *
 * The thesis gives each segment two counters of its own, but rw counters are as
 * large as the machine. Here there are two in all, and the segments or the
 * array only stand in for the endless row, a block of baskets at a time.
 */
#include <linux/overflow.h>
#include <linux/smp.h>

#include "lib/alloc.h"
#include "queue/block_array.h"
#include "queue/kbasket.h"
#include "queue/kind.h"
#include "queue/llic.h"
#include "queue/nbasket.h"

/*
 * A form is one choice from each pair. It is a constant, so the code for the
 * other choices is not built.
 */
enum { BY_CAS = 0, BY_RW = 1 };
enum { K_BASKET = 0, N_BASKET = 2 };
enum { IN_SEGMENTS = 0, IN_ARRAY = 4 };

#define MAX_SLOTS	64
#define TINY_SLOTS	3

union counter {
	struct llic cas;
	struct llic_rw rw;
};

struct block {
	struct chain_link link;
	u64 words[] ____cacheline_aligned;
};

struct modular {
	unsigned int form;
	unsigned int basket_words;
	unsigned long block_baskets;
	union counter head ____cacheline_aligned;
	union counter tail ____cacheline_aligned;
	struct chain chain ____cacheline_aligned;
	struct block_array array;
};

static __always_inline unsigned long load_link(union counter *counter,
					       unsigned int form)
{
	if (form & BY_RW)
		return llic_rw_load(&counter->rw);
	return llic_load(&counter->cas);
}

/* Return whether that was fully ordered. */
static __always_inline bool increment(union counter *counter, unsigned int form,
				      unsigned long ticket)
{
	if (!(form & BY_RW))
		return llic_increment(&counter->cas, ticket);
	llic_rw_increment(&counter->rw, ticket);
	return false;
}

static __always_inline void raise_tail(struct modular *queue, unsigned int form,
				       unsigned long ticket)
{
	if (increment(&queue->tail, form, ticket))
		return;
	/*
	 * All must see the raised tail before what we do next, or a later
	 * dequeue could find us empty. Pairs with whatever barrier orders that
	 * dequeue after us.
	 */
	smp_mb();
}

static __always_inline unsigned int own_slot(struct modular *queue)
{
	unsigned int cpu = raw_smp_processor_id();

	return cpu < queue->basket_words ? cpu : cpu % queue->basket_words;
}

static __always_inline bool put(struct modular *queue, unsigned int form,
				void *basket, u64 item)
{
	if (form & N_BASKET)
		return nbasket_put(basket, own_slot(queue), item);
	return kbasket_put(basket, item);
}

static __always_inline bool take(struct modular *queue, unsigned int form,
				 void *basket, u64 *item, bool *spent)
{
	if (form & N_BASKET)
		return nbasket_take(basket, queue->basket_words,
				    own_slot(queue), item, spent);
	return kbasket_take(basket, item, spent);
}

static __always_inline void *basket_in(struct modular *queue,
				       struct chain_link *link,
				       unsigned long index)
{
	struct block *block = container_of(link, struct block, link);

	return &block->words[index * queue->basket_words];
}

/* Return the basket of @ticket if @held, which may be NULL, is its block. */
static __always_inline void *
basket_at(struct modular *queue, struct chain_link *held, unsigned long ticket)
{
	if (unlikely(!held || ticket - held->first >= queue->block_baskets))
		return NULL;
	return basket_in(queue, held, ticket - held->first);
}

static struct chain_link *block_create(struct modular *queue, gfp_t gfp)
{
	struct chain_link *link = chain_alloc(&queue->chain, gfp);
	unsigned long i;

	for (i = 0; link && i < queue->block_baskets; i++) {
		void *basket = basket_in(queue, link, i);

		if (queue->form & N_BASKET)
			nbasket_init(basket, queue->basket_words);
		else
			kbasket_init(basket);
	}
	return link;
}

static bool ends_before(struct modular *queue, struct chain_link *link,
			unsigned long ticket)
{
	return link->first + queue->block_baskets <= ticket;
}

/* Move toward @ticket, which may be stale. Return false if it has no block. */
static noinline bool seek_tail(struct modular *queue,
			       struct chain_cursor *cursor,
			       unsigned long ticket)
{
	struct chain *chain = &queue->chain;

	if (queue->form & IN_ARRAY)
		return block_array_seek(&queue->array,
					ticket / queue->block_baskets,
					&cursor->tail, false);
	return !ends_before(queue, chain_tail(chain, cursor), ticket) ||
	       chain_next_tail(chain, cursor);
}

/* Move toward @ticket, and let go of the blocks before it. */
static noinline void seek_head(struct modular *queue,
			       struct chain_cursor *cursor,
			       unsigned long ticket)
{
	struct chain *chain = &queue->chain;

	if (queue->form & IN_ARRAY)
		block_array_seek(&queue->array, ticket / queue->block_baskets,
				 &cursor->head, true);
	else if (ends_before(queue, chain_head(chain, cursor), ticket))
		chain_next_head(chain, cursor);
}

/* Return 0, -ENOMEM, or -EAGAIN after a lost race. */
static int block_append(struct modular *queue, struct chain_link *link,
			gfp_t gfp)
{
	struct chain *chain = &queue->chain;
	struct chain_cursor spare, *cursor;
	bool won;

	if (queue->form & IN_ARRAY)
		return block_array_append(&queue->array,
					  link->first / queue->block_baskets,
					  link, gfp);
	cursor = chain_enter(chain, &spare);
	won = chain_tail(chain, cursor)->first + queue->block_baskets ==
		      link->first &&
	      chain_append(chain, cursor, link);
	chain_leave(chain, cursor, &spare);
	return won ? 0 : -EAGAIN;
}

/* Return false if the tail, which is then in *@tail, has no block. */
static __always_inline bool enqueue_if_room(struct modular *queue,
					    unsigned int form, u64 item,
					    unsigned long *tail)
{
	struct chain_cursor spare, *cursor = chain_enter(&queue->chain, &spare);
	bool done = false;

	while (!done) {
		void *basket;

		*tail = load_link(&queue->tail, form);
		basket = basket_at(queue, cursor->tail, *tail);
		if (likely(basket)) {
			done = put(queue, form, basket, item);
			raise_tail(queue, form, *tail);
		} else if (!seek_tail(queue, cursor, *tail)) {
			break;
		}
	}
	chain_leave(&queue->chain, cursor, &spare);
	return done;
}

/*
 * Dequeues can cancel the slot of every put. A new block comes with its item
 * already in, which they cannot, and that is what makes the queue lock-free.
 */
static noinline bool enqueue_append(struct modular *queue, u64 item, gfp_t gfp)
{
	struct chain_link *link = block_create(queue, gfp);
	unsigned int form = queue->form;
	unsigned long tail;
	int err = -EAGAIN;

	if (link)
		put(queue, form, basket_in(queue, link, 0), item);
	/* The last spare may have gone to another enqueue, which made room. */
	while (!enqueue_if_room(queue, form, item, &tail)) {
		if (!link || err == -ENOMEM) {
			chain_remove(&queue->chain, link);
			return false;
		}
		link->first = tail;
		err = block_append(queue, link, gfp);
		if (!err) {
			raise_tail(queue, form, tail);
			return true;
		}
	}
	chain_remove(&queue->chain, link);
	return true;
}

static __always_inline int enqueue(struct modular *queue, unsigned int form,
				   const u64 *items, unsigned int count,
				   gfp_t gfp)
{
	unsigned int done = 0;
	unsigned long tail;

	while (done < count &&
	       (likely(enqueue_if_room(queue, form, items[done], &tail)) ||
		enqueue_append(queue, items[done], gfp)))
		done++;
	return done ?: -ENOMEM;
}

/*
 * The listing reads both counters twice before it says empty. Once is enough if
 * the head comes first: it never passes the tail, so they were equal just when
 * the tail was read.
 */
static __always_inline bool is_empty(struct modular *queue, unsigned int form,
				     unsigned long *head)
{
	*head = load_link(&queue->head, form);
	return *head == load_link(&queue->tail, form);
}

static __always_inline bool dequeue_one(struct modular *queue,
					unsigned int form, u64 *item)
{
	struct chain_cursor spare, *cursor = chain_enter(&queue->chain, &spare);
	bool found = false, spent;
	unsigned long head;

	while (!found && !is_empty(queue, form, &head)) {
		void *basket = basket_at(queue, cursor->head, head);

		if (unlikely(!basket)) {
			seek_head(queue, cursor, head);
			continue;
		}
		found = take(queue, form, basket, item, &spent);
		if (spent)
			increment(&queue->head, form, head);
	}
	chain_leave(&queue->chain, cursor, &spare);
	return found;
}

static __always_inline int dequeue(struct modular *queue, unsigned int form,
				   u64 *items, unsigned int max)
{
	unsigned int done = 0;

	while (done < max && dequeue_one(queue, form, &items[done]))
		done++;
	return done;
}

static bool modular_drained(void *state, unsigned long *mark)
{
	struct modular *queue = state;

	return is_empty(queue, queue->form, mark);
}

static bool modular_empty(void *queue)
{
	unsigned long mark;

	return modular_drained(queue, &mark);
}

static unsigned long modular_enqueued(void *state)
{
	struct modular *queue = state;

	return load_link(&queue->tail, queue->form);
}

static unsigned long modular_dequeued(void *state)
{
	struct modular *queue = state;

	return load_link(&queue->head, queue->form);
}

static bool rw_counter_init(struct llic_rw *llic, struct concds_budget *budget)
{
	struct llic_cell __percpu *cells;

	cells = concds_budget_alloc_percpu(budget, sizeof(*cells),
					   __alignof__(*cells));
	return llic_rw_init(llic, cells);
}

static void counters_destroy(struct modular *queue)
{
	if (!(queue->form & BY_RW))
		return;
	llic_rw_destroy(&queue->head.rw);
	llic_rw_destroy(&queue->tail.rw);
}

static int row_start(struct modular *queue)
{
	struct chain_link *first = block_create(queue, GFP_MAY_FAIL);
	int err = 0;

	if (!first)
		return -ENOMEM;
	first->first = 0;
	if (queue->form & IN_ARRAY)
		err = block_array_init(&queue->array, &queue->chain, first);
	else
		chain_start(&queue->chain, first);
	if (err)
		chain_remove(&queue->chain, first);
	return err;
}

static int modular_init(struct modular *queue, unsigned int form,
			const struct concds_queue_config *config)
{
	unsigned int words = sizeof(struct kbasket) / sizeof(u64);
	struct block *block;
	int err = -ENOMEM;

	if (form & N_BASKET)
		words = clamp_t(unsigned int, num_online_cpus(), 2,
				config->granule ? TINY_SLOTS : MAX_SLOTS);
	*queue = (struct modular){ .form = form, .basket_words = words };
	queue->block_baskets = config->granule;
	if (!config->granule)
		queue->block_baskets = (CHAIN_SEGMENT_BYTES - sizeof(*block)) /
				       sizeof(u64) / words;

	if (form & BY_RW &&
	    (!rw_counter_init(&queue->head.rw, config->budget) ||
	     !rw_counter_init(&queue->tail.rw, config->budget)))
		goto destroy_counters;
	err = chain_init(&queue->chain, config,
			 struct_size(block, words,
				     queue->block_baskets * words),
			 queue->block_baskets);
	if (err)
		goto destroy_counters;
	err = row_start(queue);
	if (!err)
		return 0;

	chain_destroy(&queue->chain);
destroy_counters:
	counters_destroy(queue);
	return err;
}

static void modular_destroy(void *state)
{
	struct modular *queue = state;

	if (queue->form & IN_ARRAY)
		block_array_destroy(&queue->array);
	chain_destroy(&queue->chain);
	counters_destroy(queue);
}

/* A kind needs functions of its own to point to, in which its form is fixed. */
#define DEFINE_FORM(id, label, form)					\
static int id##_init(void *queue,					\
		     const struct concds_queue_config *config)		\
{									\
	return modular_init(queue, form, config);			\
}									\
static int id##_enqueue(void *queue, const u64 *items,			\
			unsigned int count, gfp_t gfp)			\
{									\
	return enqueue(queue, form, items, count, gfp);			\
}									\
static int id##_dequeue(void *queue, u64 *items, unsigned int max)	\
{									\
	return dequeue(queue, form, items, max);			\
}									\
const struct concds_queue_kind concds_basket_##id##_kind = {		\
	.name = "basket-" label,					\
	.size = sizeof(struct modular),					\
	.init = id##_init,						\
	.destroy = modular_destroy,					\
	.enqueue = id##_enqueue,					\
	.dequeue = id##_dequeue,					\
	.empty = modular_empty,						\
	.enqueued = modular_enqueued,					\
	.dequeued = modular_dequeued,					\
	.drained = modular_drained,					\
}

DEFINE_FORM(cas_k, "cas-k", BY_CAS | K_BASKET | IN_SEGMENTS);
DEFINE_FORM(cas_n, "cas-n", BY_CAS | N_BASKET | IN_SEGMENTS);
DEFINE_FORM(rw_k, "rw-k", BY_RW | K_BASKET | IN_SEGMENTS);
DEFINE_FORM(rw_n, "rw-n", BY_RW | N_BASKET | IN_SEGMENTS);
DEFINE_FORM(cas_k_array, "cas-k-array", BY_CAS | K_BASKET | IN_ARRAY);
DEFINE_FORM(cas_n_array, "cas-n-array", BY_CAS | N_BASKET | IN_ARRAY);
DEFINE_FORM(rw_k_array, "rw-k-array", BY_RW | K_BASKET | IN_ARRAY);
DEFINE_FORM(rw_n_array, "rw-n-array", BY_RW | N_BASKET | IN_ARRAY);
