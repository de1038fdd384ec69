/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The inside of the machine. Its own accesses cost nothing.
 *
 *   costs.c    what things cost
 *   threads.c  the order of events
 *   lines.c    where each cache line is, and what an access to it costs
 *   locks.c    spinlocks
 *   profile.c  which lines were waited for
 *   tasks.c    run queues, sleep, wake-ups and IPIs
 *   timers.c   clocks, timers and grace periods
 *   heap.c     allocation
 */
#ifndef MACHINE_INSIDE_H
#define MACHINE_INSIDE_H

#include <err.h>
#include <math.h>

#include "machine.h"

#define CALLER __builtin_return_address(0)

/* Times are nanoseconds since boot. */
struct thread {
	struct task_struct task;
	double now;
	/* When the stores that it has made will have their lines. */
	double stores_done;
	/* Its place among the events, from 1; or 0 if it waits for another. */
	unsigned int place;
	void *registers[5];
	struct cpu *cpu;
	struct list_head queued;
	struct list_head all;
	/* It runs timers, beside the thread that has the CPU. */
	bool is_interrupt;
	struct timer_list *timer;
	bool asleep;
	bool done;
	/* While it waits for a spinlock: the thread that came after it. */
	struct thread *next_waiter;
	unsigned int rcu_depth;
	unsigned long rcu_sections;
} ____cacheline_aligned;

struct cpu {
	struct thread *running;
	struct list_head queue;
	/* When @running got the CPU, or when the CPU became idle. */
	double since;
	/* What interrupts have taken, and @running is yet to be charged. */
	double interrupted;
	bool woke_one;
	struct thread *timer_thread;
	struct list_head timers;
};

extern struct cpu machine_cpus[NR_CPUS];
extern struct list_head machine_threads;

#define self ((struct thread *)current)

/* threads.c */
extern double next_event;
struct thread *thread_create(unsigned int cpu, void (*fn)(void));
/* Have @thread go on at @time, unless it is due before. */
void thread_resume_at(struct thread *thread, double time);
/* Stop until @time, which may be INFINITY, or thread_resume_at(). */
void thread_pause_until(double time);
/* Let everything happen that is due before the caller's time. */
void thread_catch_up(void);

/* lines.c */
void lines_init(void);
/* The memory has no holder, so that its first access costs no move. */
void lines_forget(const void *p, size_t size);
void lines_rmw(const void *p, const void *pc);
void lines_load(const void *p);
void lines_store(const void *p, const void *pc);

/* profile.c */
void profile_add(const void *writer, unsigned long line, double waited);

/* tasks.c */
void task_take_cpu(void);

#endif /* MACHINE_INSIDE_H */
