/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The inside of the model. Its threads are coroutines, and its own accesses are
 * not watched, so it needs no locks.
 *
 *   main.c     which scenarios run, and for how long
 *   explore.c  the choices that make up a schedule
 *   threads.c  who runs next
 *   tasks.c    kthreads, sleep and IPIs
 *   rcu.c      grace periods
 *   timers.c   time
 *   access.c   marked loads and stores
 *   races.c    plain ones, and data races
 *   heap.c     allocation
 *   trace.c    the report of a failure
 */
#ifndef MODEL_ENGINE_H
#define MODEL_ENGINE_H

#include "../model.h"
#include "relacy.h"

enum { MAIN_THREAD, RCU_THREAD, TIMER_THREAD, FIRST_KTHREAD };

#define CALLER __builtin_return_address(0)

/* explore.c */

/* Ways to stray from running each thread for as long as it can, undisturbed. */
enum stray {
	PREEMPTION,
	/* A stale load, an interrupt or a failed allocation. */
	MISHAP,
	NR_STRAYS
};

extern const struct scenario *scenario;
/* The number of the schedule, which is also its seed if it is random. */
extern unsigned long schedule_number;
extern bool is_random, exploring;

/* Run every schedule within the bounds. Return how many; 0 if over @limit. */
unsigned long explore_all(const struct scenario *what, unsigned int preemptions,
			  unsigned int mishaps, unsigned long limit);
void explore_at_random(const struct scenario *what, unsigned long first_seed,
		       unsigned long count);
/* False if explore_stray() would return 0. Call it first. */
bool explore_may_stray(enum stray stray);
/* Return 0, or one of @ways to stray, counted from 1. */
unsigned int explore_stray(enum stray stray, unsigned int ways);
bool explore_mishap(void);
bool explore_rare_mishap(void);
/* Whether RCU callbacks wait for their turn, and do not run at once. */
bool explore_is_lazy(void);
/* Whether a thread that pauses keeps running all the same. */
bool explore_spins_on(void);
/* As runner_pick(), but 0 unless exploring. */
unsigned int explore_pick(unsigned int count);

/* threads.c */
extern unsigned int running;
/* The schedule has ended: a thread that was waiting must only return. */
extern bool over;

/* Another thread may run here. */
void thread_point(void);
/* Return once @ready says so or, if @timed, perhaps before. */
void thread_wait(bool (*ready)(const void *arg), const void *arg, bool timed);
/* Change that for a thread that is waiting. */
void thread_set_timed(unsigned int thread, bool timed);
/* If @thread is ready, let it run until it waits again. */
void thread_hurry(unsigned int thread);
void thread_yield(void);
unsigned int thread_create(struct task_struct *task, void (*fn)(void));
/* Return false if it was started before. */
bool thread_start(unsigned int thread);
bool thread_is_done(const void *thread);
/* Run @fn as each thread of @cpu. One that waits passes a full barrier. */
void thread_visit(unsigned int cpu, void (*fn)(void *arg), void *arg);

static inline struct clock *my_clock(void)
{
	BUILD_BUG_ON(HISTORY_THREADS != RELACY_THREADS);
	return (struct clock *)relacy_clock();
}

/* Return the time of one more step of the running thread. */
static inline unsigned long tick(void)
{
	return ++my_clock()->at[running];
}

/* rcu.c and timers.c */
void rcu_reset(void);
void rcu_main(void);
void timers_reset(void);
void timers_main(void);
void timers_check_idle(void);

/* access.c */
void access_reset(void);
/* A marked store, with no switch of threads before it. */
void access_store(void *p, size_t size, u64 value, int order,
		  const void *pc);

/* races.c */
enum { ACCESS_WRITE = 1, ACCESS_PLAIN = 2 };

/* What is known of one aligned word of memory. */
struct word {
	unsigned long address;
	unsigned long generation;
	struct access *accesses;
	/* For marked accesses, by byte offset. A plain write removes them. */
	struct cell *cells;
};

/* The versions of one location, as Relacy numbers them. */
struct cell {
	struct cell *next;
	u8 bytes;
	u8 latest;
	u64 versions[RELACY_VERSIONS];
};

static inline u8 bytes_of_word(const void *p, size_t size)
{
	return (BIT(size) - 1) << (unsigned long)p % sizeof(u64);
}

void races_reset(void);
/* Check and record an access that lies within one word. */
struct word *races_access(const void *p, size_t size, int type,
			  const void *pc);
/* To be freed, memory must be free of all other threads' accesses. */
void races_free(const void *block, size_t size, const void *pc);

/* heap.c */
void heap_reset(void);
/* Never fails. */
void *heap_alloc(size_t size, const void *pc);
void heap_check(const void *p, const void *pc);
void heap_check_leaks(void);

/* trace.c */
/* The exit status after the failure that the scenario asks for. */
#define FAILED_AS_IT_SHOULD 3

extern bool trace_wanted;

void trace_reset(void);
void trace(const char *what, int order, const void *p, u64 value,
	   const void *pc);
void trace_catch_signals(void);

static inline void trace_note(const char *what, const void *pc)
{
	trace(what, SHIM_RELAXED, NULL, 0, pc);
}

#endif /* MODEL_ENGINE_H */
