// SPDX-License-Identifier: GPL-2.0-only
/* Concurrency Kit's ring for many producers and consumers. */
#include <ck_ring.h>

#include "bench/queue/driver.h"

struct ring {
	ck_ring_t ring;
	ck_ring_buffer_t slots[] ____cacheline_aligned;
};

static void *ring_create(const struct queue_setup *setup)
{
	struct ring *ring;

	ring = kzalloc(struct_size(ring, slots, setup->capacity), GFP_KERNEL);
	if (!ring)
		return ERR_PTR(-ENOMEM);
	ck_ring_init(&ring->ring, setup->capacity);
	return ring;
}

static __always_inline int ring_put(void *queue, struct queue_thread *thread,
				    u64 *items, unsigned int count)
{
	struct ring *ring = queue;

	return ck_ring_enqueue_mpmc(&ring->ring, ring->slots, (void *)*items);
}

static __always_inline int ring_get(void *queue, struct queue_thread *thread,
				    u64 *items, unsigned int count)
{
	struct ring *ring = queue;

	return ck_ring_dequeue_mpmc(&ring->ring, ring->slots, items);
}

static int ring_run(void *ring, struct queue_thread *thread, enum queue_op op,
		    unsigned int count)
{
	return queue_loop(ring, thread, ring_put, ring_get, op, count);
}

const struct queue_driver ck_ring_driver = {
	"ck-ring", QUEUE_STRICT_PEER, ring_create, free, ring_run
};
