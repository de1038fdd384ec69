/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The inside of a pool.
 *
 *   pool.c      creation, destruction and CPU hotplug
 *   worker.c    a worker's main loop: look for work, run it
 *   idle.c      sleep and wake
 *   steal.c     taking a forked task from another deque, and running it
 *   fork.c      the slow paths of fork and join; callers as guests
 *   submit.c    work items
 *   stats.c     counters and tracepoints; debugfs.c shows the counters
 *
 * Who may touch a field:
 *
 * I: constant once it is published
 * W: written by the worker's own thread; others read it with READ_ONCE()
 * P: private to the worker's own thread
 * H: written by hotplug callbacks, which exclude each other; read anywhere
 * A: atomic operations, by anyone
 * B: under pool->backlog_lock
 * F: written by the holder of pool->flushing; read anywhere
 */
#ifndef _CONCDS_POOL_INTERNAL_H
#define _CONCDS_POOL_INTERNAL_H

#include <linux/cpumask.h>
#include <linux/lockdep.h>
#include <linux/mutex.h>
#include <linux/rcuwait.h>
#include <linux/sched/clock.h>
#include <linux/timer.h>
#include <linux/wait.h>

#include <concds/fork.h>
#include <concds/work.h>

#include "deque/split.h"
#include "pool/stats.h"
#include "queue/basket.h"

/* Finished items that a worker has yet to tell their waiters about. */
struct concds_receipts {
	struct concds_group *group;
	unsigned int epoch;
	unsigned long count;
};

/*
 * A thread that runs tasks. It is one of the pool's kthreads, or a seat: a
 * deque that any caller of concds_run() can borrow, to be the pool's guest.
 */
struct concds_worker {
	struct concds_split deque;

	struct concds_pool *pool ____cacheline_aligned;	/* I */
	struct task_struct *thread;		/* I: NULL for a seat */
	unsigned int cpu;			/* I: the kthread's home */
	struct rcuwait joining;			/* W: asleep in a join */

	/* W: the name of the item that it is not yet done with */
	const void *running ____cacheline_aligned;
	struct concds_worker *victim;		/* P: of the innermost steal */
	unsigned int help_depth;		/* P: steals nested in joins */
	s64 work_skew;				/* P: see concds_work_clock() */
	struct concds_receipts receipts;	/* P */
	bool backlog_first;			/* P */
	unsigned long finished[2];		/* W: items, by epoch */
	unsigned long counters[CONCDS_NR_COUNTERS];	/* W */
};

struct concds_submitted {
	unsigned long count[2];
};

#define CONCDS_WAITERS_BITS 6

struct concds_pool {
	struct concds_worker **workers;		/* H: by CPU */
	cpumask_var_t cpus;			/* I: allowed */
	cpumask_var_t started;			/* H: has a worker */
	cpumask_var_t online;			/* H: its worker is at home */
	unsigned int nr_online;			/* H */
	struct concds_worker **seats;		/* I */
	unsigned int nr_seats;			/* I */
	atomic_t seats_used;			/* A: none above ever was */
	unsigned int epoch;			/* F */
	struct concds_submitted __percpu *submitted;	/* by epoch */
	struct llist_head overflow;		/* A: did not fit the inbox */
	struct llist_node *backlog;		/* B: the same, oldest first */
	raw_spinlock_t backlog_lock;
	wait_queue_head_t batch_waiters;	/* for flush and drain */
	/* For an item or a group, by a hash of its address. */
	wait_queue_head_t waiters[1 << CONCDS_WAITERS_BITS];

	struct basket_queue inbox;

	atomic_t searching ____cacheline_aligned;	/* A */
	cpumask_var_t idle;			/* A: asleep, or about to be */
	struct timer_list watch;
	unsigned long watch_delay;		/* A */
	bool closing;				/* set once */

	struct concds_budget *budget;		/* I */
	atomic_t flushing;			/* A */
	atomic_long_t unseated;			/* A: callers that ran alone */
	struct list_head node;			/* in concds_pools */
	/* Held by a worker in its work, and taken by all who wait for one. */
	struct lockdep_map in_work;
	struct lock_class_key lockdep_key;
	unsigned int id;			/* I: 0 for the system pool */
	int nice;				/* I */
	char name[8];				/* I */
};

/* How long a thread looks for work before it sleeps. */
#define CONCDS_SPIN_NS	(50 * NSEC_PER_USEC)
/* How long a thief waits for an answer before it forces one. */
#define CONCDS_FORCE_NS	(20 * NSEC_PER_USEC)

/* A bounded spin, which now and then comes due for a forced exposure. */
struct concds_spin {
	u64 deadline;
	u64 force_at;
	bool force;
};

static inline void concds_spin_start(struct concds_spin *spin)
{
	u64 now = local_clock();

	*spin = (struct concds_spin){
		.deadline = now + CONCDS_SPIN_NS,
		.force_at = now + CONCDS_FORCE_NS,
	};
}

/* Make the next try the last. */
static inline void concds_spin_cut(struct concds_spin *spin)
{
	spin->deadline = !!spin->deadline;
}

/* Pause, and return whether to try again. The last try always forces. */
static inline bool concds_spin_again(struct concds_spin *spin)
{
	u64 now;

	if (!spin->deadline)
		return false;
	cpu_relax();
	now = local_clock();
	if (now >= spin->deadline || need_resched())
		spin->deadline = 0;
	spin->force = !spin->deadline || now >= spin->force_at;
	if (spin->force)
		spin->force_at = now + CONCDS_FORCE_NS;
	return true;
}

static inline void concds_count(struct concds_worker *worker,
				enum concds_counter counter)
{
	WRITE_ONCE(worker->counters[counter],
		   READ_ONCE(worker->counters[counter]) + 1);
}

/*
 * A clock on which a task takes the time that it would have taken alone: it
 * stops while the task waits in a join, and gains what the thief spent.
 */
static inline u64 concds_work_clock(const struct concds_worker *worker)
{
	return local_clock() + (worker ? worker->work_skew : 0);
}

/* NULL if @cpu has none, or only just. */
static inline struct concds_worker *concds_worker_on(struct concds_pool *pool,
						     unsigned int cpu)
{
	/* Pairs with the release in worker_start(). */
	return smp_load_acquire(&pool->workers[cpu]);
}

static inline struct concds_worker *concds_next_worker(struct concds_pool *pool,
						       unsigned int *cpu)
{
	struct concds_worker *worker = NULL;

	while (!worker) {
		*cpu = cpumask_next(*cpu, pool->started);
		if (*cpu >= nr_cpu_ids)
			break;
		worker = concds_worker_on(pool, *cpu);
	}
	return worker;
}

#define concds_for_each_worker(worker, cpu, pool) \
	for ((cpu) = -1; ((worker) = concds_next_worker(pool, &(cpu)));)

/* pool.c */
extern unsigned int concds_help_depth;
extern struct concds_pool *concds_system_pool;
extern struct list_head concds_pools;
extern struct mutex concds_pools_lock;
int concds_pools_init(void);
void concds_pools_exit(void);
void concds_return_home(struct concds_worker *worker);

static inline struct concds_pool *
concds_pool_or_system(struct concds_pool *pool)
{
	return pool ?: concds_system_pool;
}

/* The caller is about to wait for something that only a worker can do. */
static inline void concds_might_wait(struct concds_pool *pool)
{
	might_sleep();
	lock_map_acquire(&pool->in_work);
	lock_map_release(&pool->in_work);
}

/* worker.c */
int concds_worker_main(void *data);

/* idle.c */
void concds_idle_init(struct concds_pool *pool);
void concds_idle_exit(struct concds_pool *pool);
bool concds_has_guest_on(struct concds_pool *pool, unsigned int cpu);
void concds_wake_for_items(struct concds_pool *pool);
void concds_wake_for_tasks(struct concds_pool *pool);
void concds_lend_cpu(struct concds_pool *pool);
void concds_search_end(struct concds_worker *worker, bool stole);
void concds_sleep(struct concds_worker *worker);

/* steal.c */
#define CONCDS_FRAME_DONE ((struct concds_worker *)1)

struct concds_loot {
	struct concds_worker *victim;
	struct concds_frame *frame;
};

bool concds_steal_from(struct concds_worker *worker,
		       struct concds_worker *victim,
		       const struct concds_frame *parent, bool force,
		       struct concds_loot *loot);
bool concds_steal(struct concds_worker *worker, bool force,
		  struct concds_loot *loot);
void concds_run_stolen(struct concds_worker *worker,
		       const struct concds_loot *loot);

/* fork.c */
struct concds_worker *concds_current_worker(struct concds_pool *pool);

/* submit.c */
bool concds_has_items(struct concds_pool *pool);
struct concds_work *concds_next_item(struct concds_worker *worker);
void concds_run_item(struct concds_worker *worker, struct concds_work *work);
void concds_post_receipts(struct concds_worker *worker);
void concds_drain(struct concds_pool *pool);

#endif /* _CONCDS_POOL_INTERNAL_H */
