/* SPDX-License-Identifier: GPL-2.0-only */
/* Threads, time, and work that is put off. */
#ifndef SHIM_TASKS_H
#define SHIM_TASKS_H

#define TASK_RUNNING		0
#define TASK_IDLE		1
#define TASK_WAKEKILL		0
#define MIN_NICE		(-20)
#define MAX_NICE		19
#define HZ			250
#define TICK_NSEC		(NSEC_PER_SEC / HZ)
#define MAX_SCHEDULE_TIMEOUT	LONG_MAX

struct task_struct {
	int state;
	unsigned int cpu;
	/* Which copy of per-CPU data is this thread's. */
	unsigned int slot;
	bool bound;
	bool should_stop;
	unsigned int flags;
	/* Always NULL: no thread has an address space of its own. */
	struct mm_struct *mm;
	int (*fn)(void *data);
	void *data;
	refcount_t refs;
	struct preempt_notifier *notifier;
	/* No CPU time is kept, unless a test or a back end adds some. */
	struct {
		u64 sum_exec_runtime;
	} se;
	/* The back end's own. */
	unsigned long thread;
};

struct task_struct *shim_kthread_create(int (*fn)(void *data), void *data);
int kthread_stop(struct task_struct *task);
void put_task_struct(struct task_struct *task);
int wake_up_process(struct task_struct *task);
void shim_sleep(long ticks);
u64 local_clock(void);
#define ktime_get_ns local_clock
void ndelay(unsigned long ns);

#define PF_MEMALLOC		1U
#define PF_MEMALLOC_NOIO	2U
#define PF_MEMALLOC_NOFS	4U

static inline unsigned int memalloc_noio_save(void)
{
	unsigned int former = current->flags & PF_MEMALLOC_NOIO;

	current->flags |= PF_MEMALLOC_NOIO;
	return former;
}

#define memalloc_noio_restore(former) \
	(current->flags = (current->flags & ~PF_MEMALLOC_NOIO) | (former))
#define in_task()		true
#define kthread_use_mm(mm)	abort()
#define kthread_unuse_mm(mm)	abort()

#define CONFIG_PREEMPT_NOTIFIERS

struct preempt_notifier {
	struct preempt_ops *ops;
};

struct preempt_ops {
	void (*sched_in)(struct preempt_notifier *notifier, int cpu);
	void (*sched_out)(struct preempt_notifier *notifier,
			  struct task_struct *next);
};

#define preempt_notifier_inc()			((void)0)
#define preempt_notifier_dec()			((void)0)
#define preempt_notifier_init(it, to)		((it)->ops = (to))
#define preempt_notifier_register(it)		(current->notifier = (it))
#define preempt_notifier_unregister(it)		(current->notifier = NULL)

static inline void schedule_timeout(long ticks)
{
	struct preempt_notifier *notifier = current->notifier;

	if (notifier)
		notifier->ops->sched_out(notifier, NULL);
	shim_sleep(ticks);
	if (notifier)
		notifier->ops->sched_in(notifier, 0);
}

/* There is no run queue whose lock it would have to wait for. */
struct irq_work {
	void (*fn)(struct irq_work *work);
};

#define IRQ_WORK_INIT_HARD(callback)	((struct irq_work){ callback })
#define irq_work_queue(work)		((work)->fn(work))
#define irq_work_sync(work)		((void)(work))

/* Nothing counts locks or atomic sections here, and no signal arrives. */
#define preempt_count()			0
#define preempt_count_set(count)	((void)0)
#define rcu_preempt_depth()		0
#define lockdep_depth(task)		0
#define debug_show_held_locks(task)	((void)0)
#define fatal_signal_pending(task)	false

#define kthread_create_on_node(fn, data, node, ...) \
	shim_kthread_create(fn, data)
#define kthread_bind(task, to) ((task)->cpu = (to), (task)->bound = true)
#define kthread_func(task)		((task)->fn)
#define kthread_data(task)		((task)->data)
#define kthread_should_stop()		READ_ONCE(current->should_stop)
#define get_task_struct(task)		(refcount_inc(&(task)->refs), (task))
#define set_user_nice(task, nice)	((void)(nice))
#define task_cpu(task)			READ_ONCE((task)->cpu)
#define task_is_running(task) (READ_ONCE((task)->state) == TASK_RUNNING)
#define __set_current_state(to)		WRITE_ONCE(current->state, to)
#define set_current_state(to)		(__set_current_state(to), smp_mb())
#define schedule()			schedule_timeout(MAX_SCHEDULE_TIMEOUT)
#define in_task()			true
#define preemptible()			true
#define preempt_disable()		((void)0)
#define preempt_enable()		((void)0)
#define local_irq_save(flags)		((flags) = shim_irqs_off(true))
#define local_irq_restore(flags)	((void)shim_irqs_off(flags))
#define might_sleep()			((void)0)
#define time_after(a, b)		((long)((b) - (a)) < 0)
#define time_after_eq(a, b)		((long)((a) - (b)) >= 0)

/* Unless the back end has run queues of its own. */
#ifndef need_resched
#define need_resched()			false
#define single_task_running()		true
#define cond_resched()			((void)0)
#endif

static inline int set_cpus_allowed_ptr(struct task_struct *task,
				       const struct cpumask *cpus)
{
	return 0;
}

struct timer_list {
	void (*fn)(struct timer_list *timer);
	unsigned long expires;
	bool pending;
	bool is_work;
	struct list_head node;
};

void timer_reduce(struct timer_list *timer, unsigned long expires);
void timer_delete_sync(struct timer_list *timer);
#define HAVE_TIMER_DELETE_SYNC

#define timer_setup(timer, callback, flags) \
	(*(timer) = (struct timer_list){ .fn = (callback) })
#define timer_pending(timer) READ_ONCE((timer)->pending)

/* Timers run in a thread that may sleep, so they serve for delayed work too. */
struct work_struct {
	void (*fn)(struct work_struct *work);
};

struct delayed_work {
	struct work_struct work;
	struct timer_list timer;
};

static inline void shim_delayed_work(struct timer_list *timer)
{
	struct delayed_work *delayed =
		container_of(timer, typeof(*delayed), timer);

	delayed->work.fn(&delayed->work);
}

#define INIT_DELAYED_WORK(delayed, callback) \
	((delayed)->work.fn = (callback),    \
	 timer_setup(&(delayed)->timer, shim_delayed_work, 0), \
	 (delayed)->timer.is_work = true)
#define queue_delayed_work(queue, delayed, ticks)			\
({									\
	bool _is_new = !timer_pending(&(delayed)->timer);		\
									\
	timer_reduce(&(delayed)->timer, jiffies + (ticks));		\
	_is_new;							\
})
#define alloc_ordered_workqueue(name, flags) kzalloc(1, GFP_KERNEL)
#define destroy_workqueue		kfree
#define mod_delayed_work		queue_delayed_work
#define delayed_work_pending(delayed)	timer_pending(&(delayed)->timer)
#define cancel_delayed_work_sync(delayed) timer_delete_sync(&(delayed)->timer)

#endif /* SHIM_TASKS_H */
