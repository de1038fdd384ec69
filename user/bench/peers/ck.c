// SPDX-License-Identifier: GPL-2.0-only
/* Concurrency Kit's ring for many producers and consumers. */
#include <ck_ring.h>

#include "bench/queue/driver.h"

struct ring {
	ck_ring_t ring;
	ck_ring_buffer_t slots[] ____cacheline_aligned;
};

static void *ring_create(const struct queue_plan *plan)
{
	struct ring *ring;

	ring = kzalloc(struct_size(ring, slots, plan->room), GFP_KERNEL);
	if (!ring)
		return ERR_PTR(-ENOMEM);
	ck_ring_init(&ring->ring, plan->room);
	return ring;
}

static __always_inline int ring_put(void *queue, struct hand *hand, u64 *items,
				    unsigned int count)
{
	struct ring *ring = queue;

	return ck_ring_enqueue_mpmc(&ring->ring, ring->slots, (void *)*items);
}

static __always_inline int ring_get(void *queue, struct hand *hand, u64 *items,
				    unsigned int count)
{
	struct ring *ring = queue;

	return ck_ring_dequeue_mpmc(&ring->ring, ring->slots, items);
}

static int ring_run(void *ring, struct hand *hand, enum stint stint,
		    unsigned int count)
{
	return hand_run(ring, hand, ring_put, ring_get, stint, count);
}

const struct queue_driver ck_ring_driver = {
	"ck-ring", QUEUE_STRICT_PEER, ring_create, free, ring_run
};
