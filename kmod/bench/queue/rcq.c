// SPDX-License-Identifier: GPL-2.0-only
/*
 * The relaxed concurrent queues RCQS and RCQD, as sections 2.5.2 and 3.1.3 of
 * Hermansson and Johansson's thesis have them. A call draws a slot of a ring,
 * and waits there until it can fill or empty it. Callers that are a lap apart
 * race for one slot, which is all that relaxes the order.
 *
 * RCQS keeps a slot's state in the item's top bit. RCQD has a word for it, and
 * swaps both at once. Each thread has a CPU, so ours spin and never sleep.
 */
#include <linux/bits.h>
#include <linux/err.h>
#include <linux/minmax.h>

#include "bench/queue/queue.h"
#include "compat/wide_cas.h"
#include "lib/alloc.h"

#define SLOTS		2048
#define SLOT_BYTES	256
#define OCCUPIED	BIT_ULL(63)

union slot {
	struct {
		u64 item;
		u64 state;
	};
	__uint128_t both;
};

struct rcq {
	/* Only the first of each row is used. */
	union slot slots[SLOTS][SLOT_BYTES / sizeof(union slot)];

	atomic_t head __aligned(2 * L1_CACHE_BYTES);
	atomic_t tail __aligned(2 * L1_CACHE_BYTES);
};

static void *rcqs_create(const struct queue_setup *setup)
{
	const struct queue_load *load = &setup->request->load;
	u32 most = load->held + load->puts + load->threads * load->batch;

	/* A put may wait for capacity only if someone is sure to make it. */
	if (load->split && !load->pairs)
		most = max(load->held, most - load->gets);
	if (most > SLOTS)
		return ERR_PTR(-E2BIG);
	return kvzalloc(sizeof(struct rcq), GFP_MAY_FAIL) ?: ERR_PTR(-ENOMEM);
}

static void *rcqd_create(const struct queue_setup *setup)
{
	return has_wide_cas() ? rcqs_create(setup) : ERR_PTR(-E2BIG);
}

static void rcq_destroy(void *rcq)
{
	kvfree(rcq);
}

static __always_inline union slot *draw(struct rcq *rcq, atomic_t *end)
{
	return rcq->slots[(u32)atomic_fetch_add_relaxed(1, end) % SLOTS];
}

static __always_inline bool slot_fill(union slot *slot, u64 item, bool wide)
{
	union slot full = { .item = item, .state = OCCUPIED };

	if (wide)
		return !READ_ONCE(slot->state) &&
		       wide_cas(&slot->both, 0, full.both);
	return !READ_ONCE(slot->item) &&
	       !cmpxchg(&slot->item, 0, item | OCCUPIED);
}

static __always_inline bool slot_empty(union slot *slot, u64 *item, bool wide)
{
	u64 seen = READ_ONCE(slot->item);
	union slot full = { .item = seen, .state = OCCUPIED };

	*item = wide ? seen : seen & ~OCCUPIED;
	if (wide)
		return READ_ONCE(slot->state) &&
		       wide_cas(&slot->both, full.both, 0);
	return seen && cmpxchg(&slot->item, seen, 0) == seen;
}

static __always_inline int rcq_put(struct rcq *rcq, struct queue_thread *thread,
				   u64 item, bool wide)
{
	union slot *slot = draw(rcq, &rcq->tail);
	int err = 0;

	while (!err && !slot_fill(slot, item, wide))
		err = queue_retry(thread);
	return err ?: 1;
}

static __always_inline int rcq_get(struct rcq *rcq, struct queue_thread *thread,
				   u64 *item, bool wide)
{
	union slot *slot = draw(rcq, &rcq->head);
	int err = 0;

	while (!err && !slot_empty(slot, item, wide))
		err = queue_retry(thread);
	return err ?: 1;
}

static __always_inline int rcqs_put(void *rcq, struct queue_thread *thread,
				    u64 *items, unsigned int count)
{
	return rcq_put(rcq, thread, *items, false);
}

static __always_inline int rcqs_get(void *rcq, struct queue_thread *thread,
				    u64 *items, unsigned int count)
{
	return rcq_get(rcq, thread, items, false);
}

static __always_inline int rcqd_put(void *rcq, struct queue_thread *thread,
				    u64 *items, unsigned int count)
{
	return rcq_put(rcq, thread, *items, true);
}

static __always_inline int rcqd_get(void *rcq, struct queue_thread *thread,
				    u64 *items, unsigned int count)
{
	return rcq_get(rcq, thread, items, true);
}

static int rcqs_run(void *rcq, struct queue_thread *thread, enum queue_op op,
		    unsigned int count)
{
	return queue_loop(rcq, thread, rcqs_put, rcqs_get, op, count);
}

static int rcqd_run(void *rcq, struct queue_thread *thread, enum queue_op op,
		    unsigned int count)
{
	return queue_loop(rcq, thread, rcqd_put, rcqd_get, op, count);
}

const struct queue_driver rcqs_driver = {
	"rcqs", QUEUE_RELAXED_PEER, rcqs_create, rcq_destroy, rcqs_run
};

const struct queue_driver rcqd_driver = {
	"rcqd", QUEUE_RELAXED_PEER, rcqd_create, rcq_destroy, rcqd_run
};
