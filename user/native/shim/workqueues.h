/* SPDX-License-Identifier: GPL-2.0-only */
/* What only kmod/workqueue needs, which only the model builds. */
#ifndef SHIM_WORKQUEUES_H
#define SHIM_WORKQUEUES_H

#include <stdarg.h>

#define WORK_CPU_UNBOUND	NR_CPUS
#define WQ_MAX_ACTIVE		512
#define WQ_DFL_ACTIVE		256
#define MAX_NUMNODES		1

#define pr_warn			pr_err
#undef WARN_ONCE
#define WARN_ONCE(condition, ...) ({ if (condition) abort(); false; })
#define WARN_ON			WARN_ONCE
#define WARN_ON_ONCE		WARN_ONCE

#define node_online(node)	true
#define cpumask_any_and(a, b)	0
#define in_hardirq()		false
#define local_irq_disable()	((void)shim_irqs_off(true))
#define local_irq_enable()	((void)shim_irqs_off(false))
#define local_bh_disable()	((void)0)
#define local_bh_enable()	((void)0)
#define kfree_rcu(p, field)	(synchronize_rcu(), kfree(p))

struct tasklet_struct {};
typedef struct {} call_single_data_t;

/* Return whether the timer was pending. */
bool shim_timer_delete(struct timer_list *timer, bool sync);

#define HAVE_TIMER_DELETE
#define HAVE_TIMER_DESTROY_ON_STACK
#define TIMER_IRQSAFE			0
#define timer_delete(timer)		shim_timer_delete(timer, false)
#define timer_delete_sync(timer)	shim_timer_delete(timer, true)
#define timer_destroy_on_stack(timer)	((void)0)
#define add_timer_on(timer, cpu)	timer_reduce(timer, (timer)->expires)
#define mod_timer			timer_reduce

/*
 * As in the kernel, the waiter takes the lock, so that it may then free this.
 */
struct completion {
	spinlock_t lock;
	struct task_struct *waiter;
	bool done;
};

#define init_completion(it) (*(it) = (struct completion){})

static inline void complete(struct completion *completion)
{
	spin_lock(&completion->lock);
	completion->done = true;
	if (completion->waiter)
		wake_up_process(completion->waiter);
	spin_unlock(&completion->lock);
}

static inline bool try_wait_for_completion(struct completion *completion)
{
	bool done;

	spin_lock(&completion->lock);
	completion->waiter = current;
	done = completion->done;
	spin_unlock(&completion->lock);
	return done;
}

#define wait_for_completion(it) shim_sleep_until(try_wait_for_completion(it))

#endif /* SHIM_WORKQUEUES_H */
