// SPDX-License-Identifier: GPL-2.0-only
/*
 * The two forms of LL/IC beside fetch-and-increment, as in section 6.2.1 of
 * Pina's thesis. A put is the IC of the last ticket and then the LL of the
 * next, so that a load's work falls between an LL and its IC.
 */
#include <linux/err.h>
#include <linux/slab.h>

#include "bench/queue/queue.h"
#include "queue/llic.h"

/* Each driver uses one. */
struct counters {
	struct llic_rw rw;
	struct llic cas ____cacheline_aligned;
	atomic_long_t fai;
};

static void *counters_create(const struct queue_setup *setup)
{
	const struct queue_load *load = &setup->request->load;
	struct counters *counters;

	if (load->held || load->pairs || load->gets || load->history)
		return ERR_PTR(-E2BIG);
	counters = kzalloc(sizeof(*counters), GFP_KERNEL);
	if (counters &&
	    llic_rw_init(&counters->rw, alloc_percpu_gfp(struct llic_cell,
							 GFP_KERNEL)))
		return counters;
	kfree(counters);
	return ERR_PTR(-ENOMEM);
}

static void counters_destroy(void *queue)
{
	struct counters *counters = queue;

	llic_rw_destroy(&counters->rw);
	kfree(counters);
}

static __always_inline int fai_put(void *queue, struct queue_thread *thread,
				   u64 *items, unsigned int count)
{
	struct counters *counters = queue;

	thread->ticket = atomic_long_inc_return(&counters->fai);
	return 1;
}

static __always_inline int cas_put(void *queue, struct queue_thread *thread,
				   u64 *items, unsigned int count)
{
	struct counters *counters = queue;

	llic_increment(&counters->cas, thread->ticket);
	thread->ticket = llic_load(&counters->cas);
	return 1;
}

static __always_inline int rw_put(void *queue, struct queue_thread *thread,
				  u64 *items, unsigned int count)
{
	struct counters *counters = queue;

	llic_rw_increment(&counters->rw, thread->ticket);
	thread->ticket = llic_rw_load(&counters->rw);
	return 1;
}

static int fai_run(void *counters, struct queue_thread *thread,
		   enum queue_op op, unsigned int count)
{
	return queue_loop(counters, thread, fai_put, fai_put, QUEUE_PUT, count);
}

static int cas_run(void *counters, struct queue_thread *thread,
		   enum queue_op op, unsigned int count)
{
	return queue_loop(counters, thread, cas_put, cas_put, QUEUE_PUT, count);
}

static int rw_run(void *counters, struct queue_thread *thread, enum queue_op op,
		  unsigned int count)
{
	return queue_loop(counters, thread, rw_put, rw_put, QUEUE_PUT, count);
}

const struct queue_driver fai_driver = {
	"fai", QUEUE_COUNTER, counters_create, counters_destroy, fai_run
};

const struct queue_driver llic_cas_driver = {
	"llic-cas", QUEUE_COUNTER, counters_create, counters_destroy, cas_run
};

const struct queue_driver llic_rw_driver = {
	"llic-rw", QUEUE_COUNTER, counters_create, counters_destroy, rw_run
};
