/* SPDX-License-Identifier: GPL-2.0-only */
/* What a kind of queue provides to <concds/queue.h>. */
#ifndef _CONCDS_QUEUE_KIND_H
#define _CONCDS_QUEUE_KIND_H

#include <concds/queue.h>

#include "lib/budget.h"

struct chain_group;

/**
 * struct concds_queue_config - how to build one queue
 * @budget: pays for its storage, and outlives it
 * @granule: the cells in a segment; 0 for the kind's own choice. Tests make it
 *           tiny.
 * @group: for its chains of segments; concds_queue_build() supplies it
 * @attr: the rest; its kind and max_bytes are not looked at
 */
struct concds_queue_config {
	struct concds_budget *budget;
	size_t granule;
	struct chain_group *group;
	struct concds_queue_attr attr;
};

/**
 * struct concds_queue_kind - one algorithm
 * @name: what users ask for
 * @size: of its state, which is passed as "queue"
 * @init: return 0 or -ENOMEM
 * @destroy: undo @init
 * @enqueue: as concds_enqueue(), but it gets at least one item, all valid
 * @dequeue: as concds_dequeue()
 * @empty: a hint that a dequeue would find nothing
 * @enqueued: strict kinds only: about how many items ever went in
 * @dequeued: strict kinds only: about how many items ever came out
 * @drained: strict kinds only: return true if the queue was empty at an instant
 *           of the call, with a count of its tail at that instant in *@mark
 *
 * @enqueued and @dequeued cost a few loads, one of them from the line that the
 * operation is about to write, and order nothing. They start at 0 and count
 * positions, so a race may add to them without an item or add one for several,
 * but the two agree on an idle, empty queue. Read one after the other,
 * @dequeued may be ahead: take the difference as signed.
 *
 * A mark never falls or repeats: if two calls of @drained return true with
 * equal marks, the queue was empty all the time from the first instant to the
 * second. The loads are acquires, so calls on several queues take effect in
 * program order. False may be wrong while an operation is under way, but is not
 * once a @dequeue has returned 0 and no one else has taken a step since it
 * began.
 */
struct concds_queue_kind {
	const char *name;
	size_t size;
	int (*init)(void *queue, const struct concds_queue_config *config);
	void (*destroy)(void *queue);
	int (*enqueue)(void *queue, const u64 *items, unsigned int count,
		       gfp_t gfp);
	int (*dequeue)(void *queue, u64 *items, unsigned int max);
	bool (*empty)(void *queue);
	unsigned long (*enqueued)(void *queue);
	unsigned long (*dequeued)(void *queue);
	bool (*drained)(void *queue, unsigned long *mark);
};

/*
 * The table of kinds, in which ROW(x) stands for concds_x_kind. The first is
 * the default.
 */
#define QUEUE_KINDS(ROW)			\
	ROW(basket)				\
	ROW(ms)					\
	ROW(faa)				\
	ROW(lcrq)				\
	ROW(relaxed)				\
	ROW(2dd)

/* These exist only with CONFIG_CONCDS_COMPARISON. */
#define QUEUE_COMPARISON_KINDS(ROW)		\
	ROW(basket_cas_k)			\
	ROW(basket_cas_n)			\
	ROW(basket_rw_k)			\
	ROW(basket_rw_n)			\
	ROW(basket_cas_k_array)			\
	ROW(basket_cas_n_array)			\
	ROW(basket_rw_k_array)			\
	ROW(basket_rw_n_array)

#define DECLARE_QUEUE_KIND(x) \
	extern const struct concds_queue_kind concds_##x##_kind;
QUEUE_KINDS(DECLARE_QUEUE_KIND)
QUEUE_COMPARISON_KINDS(DECLARE_QUEUE_KIND)

const struct concds_queue_kind *concds_queue_find(const char *name);
struct concds_queue *
concds_queue_build(const struct concds_queue_kind *kind,
		   const struct concds_queue_config *config);
bool concds_queue_empty(struct concds_queue *queue);

#endif /* _CONCDS_QUEUE_KIND_H */
