/* SPDX-License-Identifier: GPL-2.0-only */
/**
 * DOC: Workqueues
 *
 * Workqueues that run on the workers of concds.
 *
 * Each name is the kernel's with ``concds_`` or ``CONCDS_`` before it, and has
 * the meaning that the kernel's Documentation/core-api/workqueue.rst gives it.
 * The types are distinct from the kernel's, so the compiler finds a call that
 * was not ported. What is not declared here is not supported. Plain constants,
 * such as %WORK_CPU_UNBOUND and %WQ_MAX_ACTIVE, remain the kernel's.
 *
 * An item may sleep, free itself or queue itself again. It never runs twice at
 * once, provided that it stays on one workqueue and is not initialized again.
 *
 * The system queues are concds_system_percpu_wq, concds_system_dfl_wq,
 * concds_system_highpri_wq, concds_system_long_wq, concds_system_freezable_wq,
 * concds_system_power_efficient_wq, concds_system_freezable_power_efficient_wq,
 * concds_system_bh_wq and concds_system_bh_highpri_wq. The first two also have
 * their older names, concds_system_wq and concds_system_unbound_wq.
 */
#ifndef _CONCDS_WORKQUEUE_H
#define _CONCDS_WORKQUEUE_H

#include <linux/atomic.h>
#include <linux/bits.h>
#include <linux/list.h>
#include <linux/lockdep.h>
#include <linux/timer.h>
#include <linux/workqueue.h>

struct concds_workqueue_struct;
struct concds_work_struct;

typedef void (*concds_work_func_t)(struct concds_work_struct *work);

/**
 * struct concds_work_struct - one callback; embed it in its data
 * @func: the callback
 *
 * Prepare it with CONCDS_INIT_WORK() or CONCDS_DECLARE_WORK().
 */
struct concds_work_struct {
	concds_work_func_t func;
	/* private: */
	atomic_t state;
	u32 generation;
	struct list_head entry;
	struct concds_subqueue *subqueue;
	struct concds_run_table *table;
	struct concds_wq_run *after;
	struct lockdep_map lockdep_map;
};

/**
 * struct concds_delayed_work - an item with a timer
 * @work: the item, which its callback gets
 * @timer: runs until the item is queued
 */
struct concds_delayed_work {
	struct concds_work_struct work;
	struct timer_list timer;
	/* private: */
	struct concds_workqueue_struct *wq;
	int cpu;
};

/**
 * enum concds_wq_flags - the attributes of a workqueue
 * @CONCDS_WQ_BH: Items run in softirq context on the CPU that queued them, and
 *	must not sleep. Only %CONCDS_WQ_HIGHPRI may go with it.
 * @CONCDS_WQ_UNBOUND: Items run on any CPU that is not isolated.
 * @CONCDS_WQ_FREEZABLE: No item runs while the system is suspended.
 * @CONCDS_WQ_MEM_RECLAIM: The queue has a rescuer thread, so that its items
 *	make progress when no other thread can be made.
 * @CONCDS_WQ_HIGHPRI: Items run at nice -20, on threads of their own.
 * @CONCDS_WQ_CPU_INTENSIVE: An item does not delay its CPU's other items.
 * @CONCDS_WQ_SYSFS: The queue is shown, read-only, in
 *	/sys/kernel/concds_workqueue. Its name must be unique.
 * @CONCDS_WQ_POWER_EFFICIENT: The queue is unbound if the kernel has
 *	CONFIG_WQ_POWER_EFFICIENT_DEFAULT.
 * @CONCDS_WQ_PERCPU: Items run on the CPU that queued them, as by default.
 */
enum concds_wq_flags {
	CONCDS_WQ_BH			= BIT(0),
	CONCDS_WQ_UNBOUND		= BIT(1),
	CONCDS_WQ_FREEZABLE		= BIT(2),
	CONCDS_WQ_MEM_RECLAIM		= BIT(3),
	CONCDS_WQ_HIGHPRI		= BIT(4),
	CONCDS_WQ_CPU_INTENSIVE		= BIT(5),
	CONCDS_WQ_SYSFS			= BIT(6),
	CONCDS_WQ_POWER_EFFICIENT	= BIT(7),
	CONCDS_WQ_PERCPU		= BIT(8),
	/* private: */
	__CONCDS_WQ_ORDERED		= BIT(17),
	__CONCDS_WQ_LEGACY		= BIT(18),
};

extern struct concds_workqueue_struct *concds_system_percpu_wq;
extern struct concds_workqueue_struct *concds_system_dfl_wq;
extern struct concds_workqueue_struct *concds_system_highpri_wq;
extern struct concds_workqueue_struct *concds_system_long_wq;
extern struct concds_workqueue_struct *concds_system_freezable_wq;
extern struct concds_workqueue_struct *concds_system_power_efficient_wq;
extern struct concds_workqueue_struct
	*concds_system_freezable_power_efficient_wq;
extern struct concds_workqueue_struct *concds_system_bh_wq;
extern struct concds_workqueue_struct *concds_system_bh_highpri_wq;
#define concds_system_wq		concds_system_percpu_wq
#define concds_system_unbound_wq	concds_system_dfl_wq

/* In work->state: a flag, and above it the number of cancels that wait. */
#define __CONCDS_WORK_PENDING		1
#define __CONCDS_WORK_CANCELLING	2

void __concds_delayed_work_timer_fn(struct timer_list *timer);

#ifdef CONFIG_LOCKDEP
#define __CONCDS_WORK_INITIALIZER(name, fn) \
	{ .func = (fn), .lockdep_map = STATIC_LOCKDEP_MAP_INIT(#name, &(name)) }
#else
#define __CONCDS_WORK_INITIALIZER(name, fn) \
	{ .func = (fn), .entry = LIST_HEAD_INIT((name).entry) }
#endif

#define __CONCDS_DECLARE_DELAYED_WORK(name, fn, timer_flags)		\
	struct concds_delayed_work name = {				\
		.work = __CONCDS_WORK_INITIALIZER((name).work, fn),	\
		.timer = __TIMER_INITIALIZER(__concds_delayed_work_timer_fn, \
					     (timer_flags) | TIMER_IRQSAFE), \
	}

#define CONCDS_DECLARE_WORK(name, fn) \
	struct concds_work_struct name = __CONCDS_WORK_INITIALIZER(name, fn)
#define CONCDS_DECLARE_DELAYED_WORK(name, fn) \
	__CONCDS_DECLARE_DELAYED_WORK(name, fn, 0)
#define CONCDS_DECLARE_DEFERRABLE_WORK(name, fn) \
	__CONCDS_DECLARE_DELAYED_WORK(name, fn, TIMER_DEFERRABLE)

static inline void __concds_init_work(struct concds_work_struct *work,
				      concds_work_func_t func, const char *name,
				      struct lock_class_key *key)
{
	*work = (struct concds_work_struct){ .func = func };
	lockdep_init_map(&work->lockdep_map, name, key, 0);
}

#define CONCDS_INIT_WORK(work, fn)					\
	do {								\
		static struct lock_class_key __key;			\
									\
		__concds_init_work(work, fn, "(concds_work)" #work, &__key); \
	} while (0)

#define __CONCDS_INIT_DELAYED_WORK(dwork, fn, setup, timer_flags)	\
	do {								\
		CONCDS_INIT_WORK(&(dwork)->work, fn);			\
		setup(&(dwork)->timer, __concds_delayed_work_timer_fn,	\
		      (timer_flags) | TIMER_IRQSAFE);			\
	} while (0)

#define CONCDS_INIT_WORK_ONSTACK(work, fn) CONCDS_INIT_WORK(work, fn)
#define CONCDS_INIT_DELAYED_WORK(dwork, fn) \
	__CONCDS_INIT_DELAYED_WORK(dwork, fn, timer_setup, 0)
#define CONCDS_INIT_DELAYED_WORK_ONSTACK(dwork, fn) \
	__CONCDS_INIT_DELAYED_WORK(dwork, fn, timer_setup_on_stack, 0)
#define CONCDS_INIT_DEFERRABLE_WORK(dwork, fn) \
	__CONCDS_INIT_DELAYED_WORK(dwork, fn, timer_setup, TIMER_DEFERRABLE)

static inline void concds_destroy_work_on_stack(struct concds_work_struct *work)
{
}

/**
 * concds_destroy_delayed_work_on_stack() - end the life of an idle item
 * @dwork: one that CONCDS_INIT_DELAYED_WORK_ONSTACK() has prepared
 *
 * Context: Any.
 */
void concds_destroy_delayed_work_on_stack(struct concds_delayed_work *dwork);

static inline struct concds_delayed_work *
concds_to_delayed_work(struct concds_work_struct *work)
{
	return container_of(work, struct concds_delayed_work, work);
}

/**
 * concds_alloc_workqueue() - make a workqueue
 * @fmt: the printf format of its name
 * @flags: those of &enum concds_wq_flags
 * @max_active: How many items may run at once, on each CPU or, for an unbound
 *	queue, on all of them together. 0 means %WQ_DFL_ACTIVE, and the most is
 *	%WQ_MAX_ACTIVE. It must be 0 for %CONCDS_WQ_BH.
 * @...: the arguments of @fmt
 *
 * Context: Process context; sleeps.
 * Return: the workqueue, or NULL if there is no memory or the arguments are
 * refused. A refusal is logged with its cause.
 */
__printf(1, 4) struct concds_workqueue_struct *
concds_alloc_workqueue(const char *fmt, unsigned int flags, int max_active,
		       ...);

/**
 * concds_alloc_ordered_workqueue() - make one that runs items singly, in order
 * @fmt: the printf format of its name
 * @flags: those of &enum concds_wq_flags
 * @args: the arguments of @fmt
 *
 * Return: as concds_alloc_workqueue().
 */
#define concds_alloc_ordered_workqueue(fmt, flags, args...)		\
	concds_alloc_workqueue(fmt, CONCDS_WQ_UNBOUND |			\
			       __CONCDS_WQ_ORDERED | (flags), 1, ##args)

#define concds_create_workqueue(name)					\
	concds_alloc_workqueue("%s", __CONCDS_WQ_LEGACY |		\
			       CONCDS_WQ_MEM_RECLAIM, 1, (name))
#define concds_create_freezable_workqueue(name)				\
	concds_alloc_workqueue("%s", __CONCDS_WQ_LEGACY |		\
			       CONCDS_WQ_FREEZABLE | CONCDS_WQ_UNBOUND | \
			       CONCDS_WQ_MEM_RECLAIM, 1, (name))
#define concds_create_singlethread_workqueue(name)			\
	concds_alloc_ordered_workqueue("%s", __CONCDS_WQ_LEGACY |	\
				       CONCDS_WQ_MEM_RECLAIM, (name))

/**
 * concds_destroy_workqueue() - drain a workqueue and free it
 * @wq: the workqueue. Delayed items whose timers run must be cancelled first.
 *
 * Context: Process context; sleeps.
 */
void concds_destroy_workqueue(struct concds_workqueue_struct *wq);

/**
 * concds_queue_work_on() - have an item run once
 * @cpu: Where, or %WORK_CPU_UNBOUND for the caller's CPU. It is only a hint to
 *	an unbound queue. An item that is still running is queued where it runs.
 * @wq: the workqueue
 * @work: the item
 *
 * Whatever the result, what the caller wrote before is visible to the item's
 * next run.
 *
 * Context: Any but NMI. Never sleeps, and needs no memory.
 * Return: false if the item was already pending, or is being cancelled.
 */
bool concds_queue_work_on(int cpu, struct concds_workqueue_struct *wq,
			  struct concds_work_struct *work);

/**
 * concds_queue_work_node() - have an item run once, on a NUMA node if possible
 * @node: the node, or %NUMA_NO_NODE
 * @wq: an unbound workqueue
 * @work: the item
 *
 * Context: As concds_queue_work_on().
 * Return: as concds_queue_work_on().
 */
bool concds_queue_work_node(int node, struct concds_workqueue_struct *wq,
			    struct concds_work_struct *work);

/**
 * concds_queue_delayed_work_on() - queue an item after a delay
 * @cpu: as for concds_queue_work_on()
 * @wq: the workqueue
 * @dwork: the item, which is pending from now on
 * @delay: in jiffies; 0 queues it at once
 *
 * Context: As concds_queue_work_on().
 * Return: as concds_queue_work_on().
 */
bool concds_queue_delayed_work_on(int cpu, struct concds_workqueue_struct *wq,
				  struct concds_delayed_work *dwork,
				  unsigned long delay);

/**
 * concds_mod_delayed_work_on() - set an item's delay, whether pending or not
 * @cpu: as for concds_queue_work_on()
 * @wq: the workqueue
 * @dwork: the item
 * @delay: in jiffies from now
 *
 * Context: As concds_queue_work_on().
 * Return: whether the item was pending.
 */
bool concds_mod_delayed_work_on(int cpu, struct concds_workqueue_struct *wq,
				struct concds_delayed_work *dwork,
				unsigned long delay);

/**
 * concds_flush_work() - wait for the run of an item that was queued last
 * @work: the item
 *
 * Context: Process context; sleeps.
 * Return: false if the item was idle already.
 */
bool concds_flush_work(struct concds_work_struct *work);

/**
 * concds_flush_delayed_work() - end an item's delay, and wait for its run
 * @dwork: the item
 *
 * Context: Process context; sleeps.
 * Return: false if the item was idle already.
 */
bool concds_flush_delayed_work(struct concds_delayed_work *dwork);

/**
 * concds_flush_workqueue() - wait for the items that were queued before
 * @wq: the workqueue
 *
 * Context: Process context; sleeps.
 */
void concds_flush_workqueue(struct concds_workqueue_struct *wq);

/**
 * concds_drain_workqueue() - wait until a workqueue is empty
 * @wq: the workqueue. Meanwhile only its own items may queue on it.
 *
 * Context: Process context; sleeps.
 */
void concds_drain_workqueue(struct concds_workqueue_struct *wq);

/**
 * concds_cancel_work() - take an item off its queue, and do not wait
 * @work: the item, whose callback may still be running on return
 *
 * Context: Any but NMI.
 * Return: whether the item was pending.
 */
bool concds_cancel_work(struct concds_work_struct *work);

/**
 * concds_cancel_work_sync() - cancel an item, and wait until it is idle
 * @work: the item, which may queue itself again
 *
 * Context: Process context; sleeps. For an item that was last queued on a
 * %CONCDS_WQ_BH queue it spins instead, and any context but hardirq will do.
 * Return: whether the item was pending.
 */
bool concds_cancel_work_sync(struct concds_work_struct *work);

/**
 * concds_cancel_delayed_work() - concds_cancel_work() for a delayed item
 * @dwork: the item
 *
 * Context: Any but NMI.
 * Return: whether the item was pending.
 */
bool concds_cancel_delayed_work(struct concds_delayed_work *dwork);

/**
 * concds_cancel_delayed_work_sync() - cancel a delayed item, and wait for it
 * @dwork: the item
 *
 * Context: As concds_cancel_work_sync().
 * Return: whether the item was pending.
 */
bool concds_cancel_delayed_work_sync(struct concds_delayed_work *dwork);

/**
 * concds_current_work() - the item whose callback the calling task is in
 *
 * Context: Any.
 * Return: the item, or NULL. It is always NULL in an interrupt or a softirq.
 */
struct concds_work_struct *concds_current_work(void);

/**
 * concds_work_pending() - whether an item is queued and has not yet started
 * @work: the item
 *
 * Context: Any.
 * Return: a snapshot, which orders nothing.
 */
static inline bool concds_work_pending(const struct concds_work_struct *work)
{
	return atomic_read(&work->state) & __CONCDS_WORK_PENDING;
}

static inline bool
concds_delayed_work_pending(const struct concds_delayed_work *dwork)
{
	return concds_work_pending(&dwork->work);
}

/* The forms for the caller's CPU, and for concds_system_percpu_wq. */

static inline bool concds_queue_work(struct concds_workqueue_struct *wq,
				     struct concds_work_struct *work)
{
	return concds_queue_work_on(WORK_CPU_UNBOUND, wq, work);
}

static inline bool concds_queue_delayed_work(struct concds_workqueue_struct *wq,
					     struct concds_delayed_work *dwork,
					     unsigned long delay)
{
	return concds_queue_delayed_work_on(WORK_CPU_UNBOUND, wq, dwork, delay);
}

static inline bool concds_mod_delayed_work(struct concds_workqueue_struct *wq,
					   struct concds_delayed_work *dwork,
					   unsigned long delay)
{
	return concds_mod_delayed_work_on(WORK_CPU_UNBOUND, wq, dwork, delay);
}

static inline bool concds_schedule_work_on(int cpu,
					   struct concds_work_struct *work)
{
	return concds_queue_work_on(cpu, concds_system_percpu_wq, work);
}

static inline bool concds_schedule_work(struct concds_work_struct *work)
{
	return concds_queue_work(concds_system_percpu_wq, work);
}

static inline bool
concds_schedule_delayed_work_on(int cpu, struct concds_delayed_work *dwork,
				unsigned long delay)
{
	return concds_queue_delayed_work_on(cpu, concds_system_percpu_wq, dwork,
					    delay);
}

static inline bool
concds_schedule_delayed_work(struct concds_delayed_work *dwork,
			     unsigned long delay)
{
	return concds_queue_delayed_work(concds_system_percpu_wq, dwork, delay);
}

#endif /* _CONCDS_WORKQUEUE_H */
