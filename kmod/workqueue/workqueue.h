/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The inside of a workqueue. Its items wait in subqueues: one for each CPU, or
 * for an unbound queue one for each group of shards. A subqueue has one item of
 * the pool, its runner, whose callback runs a batch of the subqueue's items.
 *
 * The runner is pending whenever the subqueue has an item that may start. So a
 * batch that leaves items waiting submits it again at once, and if one of the
 * batch then sleeps, the pool's spare workers carry on with the rest.
 *
 *   system.c    the system queues, and the pools that queues share
 *   alloc.c     creation and destruction
 *   subqueue.c  dividing a queue into subqueues, and choosing one
 *   queue.c     queueing and cancelling
 *   run.c       running batches
 *   flush.c     waiting for items and queues
 *   rescuer.c   progress when the pool can get no thread
 *   freezer.c   system suspend
 *   bh.c        running batches in softirq context
 *   sysfs.c     showing a queue
 *
 * An item goes through these states:
 *
 *   idle      It is not pending.
 *   owned     Whoever set the pending flag is about to queue it or to clear the
 *             flag, and has interrupts off until then.
 *   delayed   Its timer is pending. Whoever deletes or runs the timer owns it.
 *   queued    work->subqueue is set. A worker takes it, and makes it idle, or a
 *             cancel takes it, and owns it.
 *
 * A callback may free its item, so a run is recorded apart, in a run table.
 *
 * Who may touch a field:
 *
 * I: constant once it is published
 * A: atomic operations or single stores, by anyone
 * T: under the lock of the subqueue's run table
 * R: written under that lock, and read without it as a hint
 * M: under the rescuer's lock
 * G: under concds_freezer_lock
 *
 * The rescuer's lock and the pool's locks are taken under a table's.
 */
#ifndef _CONCDS_WORKQUEUE_INTERNAL_H
#define _CONCDS_WORKQUEUE_INTERNAL_H

#include <linux/hash.h>
#include <linux/interrupt.h>
#include <linux/smp.h>

#include <concds/workqueue.h>

#include "pool/pool.h"

#define CONCDS_RUN_TABLE_BITS	5

/*
 * A lock, and the runs of the subqueues that use it. Tables last as long as the
 * module, so an item may point to one after its workqueue has gone.
 */
struct concds_run_table {
	raw_spinlock_t lock;
	bool is_bh;					/* I */
	struct hlist_head runs[1 << CONCDS_RUN_TABLE_BITS];	/* T */
} ____cacheline_aligned;

/* The item that a thread is running. It is on that thread's stack. */
struct concds_wq_run {
	struct concds_subqueue *subqueue;	/* I */
	struct list_head node;			/* T: in subqueue->runs */
	struct hlist_node hash;			/* T: in the table */
	struct concds_work_struct *work;	/* T: it may be freed */
	concds_work_func_t func;		/* T */
	u32 generation;				/* T */
	/*
	 * T: the same item if it is queued again; its @after then points here
	 */
	struct concds_work_struct *requeued;
	struct lockdep_map lockdep_map;		/* a copy of the item's */
};

struct concds_subqueue {
	struct concds_workqueue_struct *wq;	/* I */
	struct concds_run_table *table;		/* I */
	struct list_head items;			/* T: oldest first */
	unsigned long unfinished;		/* R: queued or running */
	unsigned long queued;			/* T: ever */
	unsigned int active;			/* T: running */
	unsigned int max_active;		/* I */
	unsigned int cpu;			/* I */
	bool kicked;				/* T: runner is pending */
	bool frozen;				/* T */
	unsigned int may_start;			/* T: while it is frozen */
	struct list_head runs;			/* T */
	struct list_head waiters;		/* T: see flush.c */

	unsigned long kicked_at;		/* T: with a rescuer */
	struct timer_list stall;
	struct list_head stalled_node;		/* M */

	union {
		struct concds_work runner;
		struct {
			struct tasklet_struct tasklet;
			call_single_data_t call;
		};
	};
};

struct concds_workqueue_struct {
	unsigned int flags;				/* I */
	atomic_t generation;				/* A: see flush.c */
	atomic_t drainers;				/* A */
	unsigned int nr_subqueues;			/* I */
	struct concds_subqueue **subqueues;		/* I */
	struct concds_subqueue **by_cpu;		/* I: by number */
	struct concds_pool *pool;			/* I */
	struct concds_rescuer *rescuer;			/* I: or NULL */
	struct kobject *kobject;			/* I: or NULL */
	int max_active;					/* I */
	struct list_head freezer_node;			/* G */
	struct lockdep_map lockdep_map;
	struct lock_class_key lockdep_key;
	struct rcu_head rcu;
	char name[32];					/* I */
};

static inline struct hlist_head *
concds_run_bucket(struct concds_run_table *table,
		  const struct concds_work_struct *work)
{
	return &table->runs[hash_ptr(work, CONCDS_RUN_TABLE_BITS)];
}

/*
 * The latest run of @work in @table, whose lock the caller holds. A new item
 * may have the address of one that freed itself, so the function counts too.
 */
static inline struct concds_wq_run *
concds_find_run(struct concds_run_table *table,
		const struct concds_work_struct *work)
{
	struct concds_wq_run *run;

	hlist_for_each_entry(run, concds_run_bucket(table, work), hash)
		if (run->work == work && run->func == work->func)
			return run;
	return NULL;
}

/* The subqueue that @work is in, if it is one of the locked @table's. */
static inline struct concds_subqueue *
concds_queued_in(struct concds_run_table *table,
		 struct concds_work_struct *work)
{
	/* Orders work->table after it. Pairs with the release in enqueue(). */
	struct concds_subqueue *sq = smp_load_acquire(&work->subqueue);

	return READ_ONCE(work->table) == table ? sq : NULL;
}

/* The item that may start next, or NULL. The caller holds the lock. */
static inline struct concds_work_struct *
concds_next_work(struct concds_subqueue *sq)
{
	struct concds_work_struct *work;

	if (sq->active >= sq->max_active ||
	    (unlikely(sq->frozen) && !sq->may_start))
		return NULL;
	/* At most one item is passed over for each that is running. */
	list_for_each_entry(work, &sq->items, entry)
		if (!work->after)
			return work;
	return NULL;
}

/* system.c */
extern struct concds_pool *concds_highpri_pool;
int concds_workqueues_init(void);
void concds_workqueues_exit(void);

/* subqueue.c */
int concds_run_tables_init(void);
void concds_run_tables_exit(void);
int concds_subqueues_create(struct concds_workqueue_struct *wq);
void concds_subqueues_free(struct concds_workqueue_struct *wq);
struct concds_subqueue *concds_spill(struct concds_subqueue *full);

/* run.c */
void concds_runner_fn(struct concds_work *runner);
void concds_run_batch(struct concds_wq_run *run, bool as_runner);
void __concds_kick(struct concds_subqueue *sq, unsigned int cpu);
struct concds_wq_run *concds_current_run(void);

/* Under the lock, after any change. An unbound queue prefers the CPU @cpu. */
static inline void concds_kick(struct concds_subqueue *sq, unsigned int cpu)
{
	if (!sq->kicked && concds_next_work(sq))
		__concds_kick(sq, cpu);
}

/* flush.c */
void concds_waiters_follow(struct concds_subqueue *sq,
			   struct concds_work_struct *work,
			   struct concds_wq_run *run);
void concds_waiters_check(struct concds_subqueue *sq,
			  struct concds_wq_run *ended);
void concds_wait_for_runs(struct concds_work_struct *work);

/* rescuer.c */
int concds_rescuer_start(struct concds_workqueue_struct *wq);
void concds_rescuer_stop(struct concds_workqueue_struct *wq);
void concds_watch_for_stall(struct concds_subqueue *sq);
struct concds_wq_run *concds_rescuer_run(void);
unsigned long concds_rescues(struct concds_workqueue_struct *wq);

/* freezer.c */
int concds_freezer_init(void);
void concds_freezer_exit(void);
void concds_freezer_add(struct concds_workqueue_struct *wq);
void concds_freezer_remove(struct concds_workqueue_struct *wq);

/* bh.c */
void concds_bh_init(struct concds_subqueue *sq);
void concds_bh_kick(struct concds_subqueue *sq);
void concds_bh_stop(struct concds_subqueue *sq);

/* sysfs.c */
int concds_sysfs_init(void);
void concds_sysfs_exit(void);
int concds_sysfs_add(struct concds_workqueue_struct *wq);
void concds_sysfs_remove(struct concds_workqueue_struct *wq);

#endif /* _CONCDS_WORKQUEUE_INTERNAL_H */
