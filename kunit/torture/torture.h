/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The torture module runs each scenario, on each of its kinds, in short rounds.
 * In a round a crowd of actors hammers one structure. They are threads, and for
 * each thread a softirq and a hardirq timer, which also stalls whatever it
 * interrupts. A new scenario is a file, and a row in main.c.
 */
#ifndef _CONCDS_TORTURE_H
#define _CONCDS_TORTURE_H

#include <linux/cache.h>
#include <linux/completion.h>
#include <linux/gfp.h>
#include <linux/hrtimer.h>
#include <linux/prandom.h>
#include <linux/sched.h>

#include <concds/pool.h>

#include "../common.h"
#include "lib/budget.h"

/* More than there are CPUs, up to this, so that some are preempted. */
#define TORTURE_MAX_THREADS	17
#define TORTURE_MAX_BATCH	16

enum torture_context { TORTURE_TASK, TORTURE_SOFTIRQ, TORTURE_HARDIRQ };
#define TORTURE_CONTEXTS	3
#define TORTURE_MAX_ACTORS	(TORTURE_CONTEXTS * TORTURE_MAX_THREADS)

struct torture_tally {
	u64 checked;		/* items, tasks or indices */
	u64 refusals;		/* for lack of memory or room */
	u64 interrupts;		/* steps outside process context */
	u64 stalls;
};

/* One caller, whose steps never overlap. The threads have the lowest ids. */
struct torture_actor {
	struct torture_round *round;
	unsigned int id;
	enum torture_context context;
	struct rnd_state random;
	struct torture_tally tally;
	struct test_thread thread;
	struct hrtimer timer;
} ____cacheline_aligned;

struct torture_round {
	const struct torture_scenario *scenario;
	const char *kind;
	/* The scenario's own, zero at first. */
	void *state;
	/* For a structure's storage. It is often tight, and must end unused. */
	struct concds_budget *budget;
	/* A new one for each round, if the scenario asks. */
	struct concds_pool *pool;
	unsigned int nr_threads;
	unsigned int nr_actors;
	unsigned int stall_us;
	bool over;
	atomic_t failures;
	struct torture_actor actors[TORTURE_MAX_ACTORS];
};

/**
 * struct torture_scenario - one way to hammer one thing
 * @name: for the log and the "only" parameter
 * @kind: lists the kinds to run it on; NULL if there is only one
 * @size: of its state
 * @needs_pool: the round is to have one
 * @in_interrupts: @step is called from the timers too
 * @setup: return 0, or -ENOMEM to be tried again
 * @step: one short random action
 * @finish: check and free, with all actors stopped. It follows a failed @setup
 *          too. Both run as the first actor, and either may be NULL.
 */
struct torture_scenario {
	const char *name;
	const char *(*kind)(unsigned int index);
	size_t size;
	bool needs_pool;
	bool in_interrupts;
	int (*setup)(struct torture_actor *actor);
	void (*step)(struct torture_actor *actor);
	void (*finish)(struct torture_actor *actor);
};

extern const struct torture_scenario torture_deque, torture_queue;
extern const struct torture_scenario torture_set;
extern const struct torture_scenario torture_fork, torture_loop, torture_arrays;
extern const struct torture_scenario torture_deque_worklist;
extern const struct torture_scenario torture_queue_worklist;
extern const struct torture_scenario torture_submit, torture_pools;
extern const struct torture_scenario torture_spares;
extern const struct torture_scenario torture_workqueue, torture_pipeline;
extern const struct torture_scenario torture_combining, torture_connectivity;
extern const struct torture_scenario torture_pqueue;
extern const struct torture_scenario torture_clh, torture_universal;

/* round.c */
void torture_run_round(struct torture_round *round, u64 seed,
		       struct torture_tally *tally);
__printf(2, 3)
void torture_fail(struct torture_round *round, const char *format, ...);
void torture_dawdle(u32 random);

#define torture_expect(round, condition, ...)			\
	do {							\
		if (unlikely(!(condition)))			\
			torture_fail(round, __VA_ARGS__);	\
	} while (0)

static inline u32 torture_below(struct torture_actor *actor, u32 limit)
{
	return reciprocal_scale(prandom_u32_state(&actor->random), limit);
}

static inline bool torture_one_in(struct torture_actor *actor, u32 odds)
{
	return !torture_below(actor, odds);
}

/* Mostly 1, since a race is usually over a single item. */
static inline unsigned int torture_batch(struct torture_actor *actor)
{
	return torture_one_in(actor, 4) ?
		       1 + torture_below(actor, TORTURE_MAX_BATCH) : 1;
}

/* Up to @max, and small about as often as large. */
static inline unsigned int torture_size(struct torture_actor *actor,
					unsigned int max)
{
	unsigned int size = torture_below(actor, max);

	return 1 + (size >> torture_below(actor, 7));
}

/* Mostly tiny, so that growth and reuse happen all the time. */
static inline size_t torture_granule(struct torture_actor *actor)
{
	return torture_one_in(actor, 5) ? 0 : 2 << torture_below(actor, 3);
}

/* Whether to add items. The odds swing, so a structure fills and drains. */
static inline bool torture_should_add(struct torture_actor *actor)
{
	return torture_below(actor, 8) < (jiffies / (HZ / 50) % 3 ? 3 : 6);
}

static inline gfp_t torture_gfp(struct torture_actor *actor)
{
	return actor->context == TORTURE_TASK && torture_one_in(actor, 8) ?
		       GFP_KERNEL : GFP_NOWAIT;
}

/* Pause between jobs, or a pool's workers would seldom get a CPU. */
static inline void torture_leave_room(struct torture_actor *actor)
{
	schedule_timeout_idle(torture_below(actor, 3));
}

/* pool.c */
int torture_pool_create(struct torture_actor *actor, unsigned int flags,
			struct concds_pool **pool);

#endif /* _CONCDS_TORTURE_H */
