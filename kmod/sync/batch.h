/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Parallel combining: Vitaly Aksenov, "Synchronization Costs in Parallel
 * Programs and Concurrent Data Structures", section 6.2.
 *
 *   ordering      batches follow each other, and fill in order of arrival
 *   multiplicity  each request is in exactly one batch
 *   progress      blocking; no caller starves
 *   concurrency   any callers
 *   contexts      process context; may sleep
 *   costs         without contention, 2 atomic read-modify-writes; for a
 *                 caller that waits, 1, and 1 for the combiner
 *
 * One caller at a time is the combiner. It hands batches of waiting requests to
 * the structure's serve function, which may fork parts of the work to the
 * threads that wait. After a bounded number of requests it passes the role on.
 *
 * The thesis gives each waiter a part that only it can run, so one that is
 * preempted or asleep stops the batch. Here a fork is an offer, and the join
 * runs any part that was not taken up.
 */
#ifndef _CONCDS_BATCH_H
#define _CONCDS_BATCH_H

#include <linux/atomic.h>
#include <linux/err.h>
#include <linux/kernel.h>
#include <linux/lockdep.h>

/* The most requests in a batch, and that one combiner serves in all. */
#define BATCH_MAX 32

enum {
	BATCH_WAITING,
	/* Its owner may take @part. */
	BATCH_OFFERED,
	/* Its owner runs @part, and then goes back to waiting. */
	BATCH_HELPING,
	/* Its owner is the combiner. */
	BATCH_LEADING,
	BATCH_DONE,
};

/**
 * struct batch_request - part of an operation, on its caller's stack
 * @state: one of the above, or the task that sleeps until it changes: the owner
 *         in place of %BATCH_WAITING, or a joiner in place of %BATCH_HELPING
 * @next: the request before it among the arrivals; after it in the backlog
 * @part: what was last offered to its owner
 */
struct batch_request {
	unsigned long state;
	struct batch_request *next;
	struct batch_part *part;
};

/**
 * struct batch_part - work that may run beside its forker
 * @run: does the work. It may fork parts of its own.
 * @helper: to whom it was offered, if anyone
 */
struct batch_part {
	void (*run)(struct batch_part *part);
	struct batch_request *helper;
};

/* The end of the arrivals, which stays there as long as there is a combiner. */
#define BATCH_BUSY ((struct batch_request *)ERR_PTR(-EBUSY))

/**
 * struct batcher - the waiting requests of one structure
 * @arrivals: the newest request, or NULL if there is no combiner
 * @backlog: the oldest request that is in no batch yet. The combiner's own.
 * @quota: how many requests a combiner serves. Tests make it tiny.
 * @dep_map: held from submission to return, by waiters too
 */
struct batcher {
	struct batch_request *arrivals;
	struct batch_request *backlog;
	unsigned int quota;
	struct lockdep_map dep_map;
};

/*
 * Apply a batch, with the structure to itself, and complete each request once
 * all parts that use it are joined. It may reorder @batch. The combiner's own
 * request, if present, comes first.
 */
typedef void (*batch_serve_fn)(struct batcher *batcher,
			       struct batch_request **batch,
			       unsigned int count);

void batcher_init(struct batcher *batcher, const char *name,
		  struct lock_class_key *key);
void batch_wait(struct batcher *batcher, struct batch_request *request,
		batch_serve_fn serve);
void batch_lead(struct batcher *batcher, batch_serve_fn serve);
void batch_post(struct batch_request *request, unsigned long state);
void batch_fork(struct batch_part *part, struct batch_request *helper);
void batch_join(struct batch_part *part);

static inline bool batch_is_own(const struct batch_request *request)
{
	return READ_ONCE(request->state) == BATCH_LEADING;
}

/* A hint. */
static inline bool batch_is_asleep(const struct batch_request *request)
{
	return READ_ONCE(request->state) > BATCH_DONE;
}

/* This is the last access to @request: its memory may be gone at once. */
static inline void batch_complete(struct batch_request *request)
{
	if (!batch_is_own(request))
		batch_post(request, BATCH_DONE);
}

static inline bool batch_try_resign(struct batcher *batcher)
{
	/* Pairs with the acquire by which the next combiner starts. */
	return cmpxchg_release(&batcher->arrivals, BATCH_BUSY, NULL) ==
	       BATCH_BUSY;
}

/* Return once @request has been through @serve, in this thread or another. */
static __always_inline void batch_submit(struct batcher *batcher,
					 struct batch_request *request,
					 batch_serve_fn serve)
{
	might_sleep();
	lock_map_acquire(&batcher->dep_map);
	/* Pairs with batch_try_resign(). */
	if (!cmpxchg_acquire(&batcher->arrivals, NULL, BATCH_BUSY)) {
		request->state = BATCH_LEADING;
		serve(batcher, &request, 1);
		if (!batch_try_resign(batcher))
			batch_lead(batcher, serve);
	} else {
		batch_wait(batcher, request, serve);
	}
	lock_map_release(&batcher->dep_map);
}

#endif /* _CONCDS_BATCH_H */
