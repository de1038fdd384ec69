// SPDX-License-Identifier: GPL-2.0-only
/* Queueing items, at once or after a delay, and cancelling them. */
#include <linux/export.h>
#include <linux/topology.h>

#include "compat/timer.h"
#include "workqueue/workqueue.h"

#define PENDING		__CONCDS_WORK_PENDING
#define CANCELLING	__CONCDS_WORK_CANCELLING

/* Return whether the caller now owns @work. */
static __always_inline bool own_if_idle(struct concds_work_struct *work)
{
	int state = 0;

	/*
	 * Even a refusal stores, so that the next run sees what the caller
	 * wrote. Pairs with the exchange in start_run() and with disown().
	 */
	while (!atomic_try_cmpxchg(&work->state, &state, state ?: PENDING))
		;
	return !state;
}

static void disown(struct concds_work_struct *work)
{
	/* Hands the item to its next owner. Pairs with own_if_idle(). */
	atomic_fetch_andnot(PENDING, &work->state);
}

/* Only the queue's own items may add to it, and a softirq cannot be told. */
static noinline void check_draining(struct concds_workqueue_struct *wq)
{
	struct concds_wq_run *run = concds_current_run();

	WARN_ONCE(!(wq->flags & CONCDS_WQ_BH) &&
		  (!run || run->subqueue->wq != wq),
		  "concds: %s is being drained, and got an item from outside\n",
		  wq->name);
}

/* An item that is still running goes where it runs, so as not to overlap. */
static __always_inline struct concds_subqueue *
lock_subqueue(struct concds_subqueue *sq, struct concds_work_struct *work)
{
	struct concds_run_table *last = READ_ONCE(work->table);
	struct concds_wq_run *run;

	if (last) {
		raw_spin_lock(&last->lock);
		run = concds_find_run(last, work);
		if (run && run->subqueue->wq == sq->wq) {
			run->requeued = work;
			work->after = run;
			return run->subqueue;
		}
		if (last == sq->table)
			return sq;
		raw_spin_unlock(&last->lock);
	}
	raw_spin_lock(&sq->table->lock);
	return sq;
}

/* The caller owns @work, and has interrupts off. */
static void enqueue(int cpu, struct concds_workqueue_struct *wq,
		    struct concds_work_struct *work)
{
	struct concds_run_table *table;
	struct concds_subqueue *sq;

	if (unlikely(atomic_read(&wq->drainers)))
		check_draining(wq);
	if (cpu == WORK_CPU_UNBOUND ||
	    WARN_ONCE((unsigned int)cpu >= nr_cpu_ids || !wq->by_cpu[cpu],
		      "concds: %s has no CPU %d\n", wq->name, cpu))
		cpu = raw_smp_processor_id();
	sq = wq->by_cpu[cpu];
	if (wq->flags & CONCDS_WQ_UNBOUND && wq->nr_subqueues > 1 &&
	    READ_ONCE(sq->unfinished) >= sq->max_active)
		sq = concds_spill(sq);

	sq = lock_subqueue(sq, work);
	table = sq->table;
	work->generation = atomic_read(&wq->generation);
	list_add_tail(&work->entry, &sq->items);
	WRITE_ONCE(work->table, table);
	/* Orders work->table before it. Pairs with concds_queued_in(). */
	smp_store_release(&work->subqueue, sq);
	WRITE_ONCE(sq->unfinished, READ_ONCE(sq->unfinished) + 1);
	sq->queued++;
	/* Under the lock, since the queue may be destroyed right after. */
	concds_kick(sq, cpu);
	raw_spin_unlock(&table->lock);
}

bool concds_queue_work_on(int cpu, struct concds_workqueue_struct *wq,
			  struct concds_work_struct *work)
{
	unsigned long flags;
	bool queued;

	local_irq_save(flags);
	queued = own_if_idle(work);
	if (queued)
		enqueue(cpu, wq, work);
	local_irq_restore(flags);
	return queued;
}
EXPORT_SYMBOL_GPL(concds_queue_work_on);

static int cpu_on_node(int node)
{
	unsigned int cpu;

	if (node < 0 || node >= MAX_NUMNODES || !node_online(node) ||
	    node == cpu_to_node(raw_smp_processor_id()))
		return WORK_CPU_UNBOUND;
	cpu = cpumask_any_and(cpumask_of_node(node), cpu_online_mask);
	return cpu < nr_cpu_ids ? cpu : WORK_CPU_UNBOUND;
}

bool concds_queue_work_node(int node, struct concds_workqueue_struct *wq,
			    struct concds_work_struct *work)
{
	WARN_ON_ONCE(!(wq->flags & CONCDS_WQ_UNBOUND));
	return concds_queue_work_on(cpu_on_node(node), wq, work);
}
EXPORT_SYMBOL_GPL(concds_queue_work_node);

/* The timer has TIMER_IRQSAFE, so interrupts are off. */
void __concds_delayed_work_timer_fn(struct timer_list *timer)
{
	struct concds_delayed_work *dwork =
		container_of(timer, typeof(*dwork), timer);

	enqueue(dwork->cpu, dwork->wq, &dwork->work);
}
EXPORT_SYMBOL_GPL(__concds_delayed_work_timer_fn);

static void enqueue_delayed(int cpu, struct concds_workqueue_struct *wq,
			    struct concds_delayed_work *dwork,
			    unsigned long delay)
{
	if (!delay) {
		enqueue(cpu, wq, &dwork->work);
		return;
	}
	dwork->wq = wq;
	dwork->cpu = cpu;
	/* A deferrable timer waits for the ticks of the CPU that it is on. */
	if ((unsigned int)cpu < nr_cpu_ids && cpu_online(cpu)) {
		dwork->timer.expires = jiffies + delay;
		add_timer_on(&dwork->timer, cpu);
	} else {
		mod_timer(&dwork->timer, jiffies + delay);
	}
}

bool concds_queue_delayed_work_on(int cpu, struct concds_workqueue_struct *wq,
				  struct concds_delayed_work *dwork,
				  unsigned long delay)
{
	unsigned long flags;
	bool queued;

	local_irq_save(flags);
	queued = own_if_idle(&dwork->work);
	if (queued)
		enqueue_delayed(cpu, wq, dwork, delay);
	local_irq_restore(flags);
	return queued;
}
EXPORT_SYMBOL_GPL(concds_queue_delayed_work_on);

/* Return whether @work was queued. If so, the caller now owns it. */
static bool dequeue(struct concds_work_struct *work)
{
	struct concds_run_table *table = READ_ONCE(work->table);
	struct concds_subqueue *sq;

	if (!table)
		return false;
	raw_spin_lock(&table->lock);
	sq = concds_queued_in(table, work);
	if (sq) {
		list_del(&work->entry);
		WRITE_ONCE(work->subqueue, NULL);
		WRITE_ONCE(sq->unfinished, READ_ONCE(sq->unfinished) - 1);
		if (work->after)
			work->after->requeued = NULL;
		concds_waiters_follow(sq, work, work->after);
		concds_waiters_check(sq, NULL);
		work->after = NULL;
	}
	raw_spin_unlock(&table->lock);
	return sq;
}

/*
 * Become the owner of @work, whose timer is @timer or NULL, and return with
 * interrupts off. Return whether it was pending.
 */
static bool own(struct concds_work_struct *work, struct timer_list *timer,
		unsigned long *flags)
{
	for (;;) {
		local_irq_save(*flags);
		if (timer && timer_delete(timer))
			return true;
		/* Fully ordered, as in own_if_idle(). */
		if (!(atomic_fetch_or(PENDING, &work->state) & PENDING))
			return false;
		if (dequeue(work))
			return true;
		/* Another has it, for no longer than its interrupts are off. */
		local_irq_restore(*flags);
		cpu_relax();
	}
}

bool concds_mod_delayed_work_on(int cpu, struct concds_workqueue_struct *wq,
				struct concds_delayed_work *dwork,
				unsigned long delay)
{
	unsigned long flags;
	bool was_pending = own(&dwork->work, &dwork->timer, &flags);

	/* A cancel that begins after this test waits to own the item. */
	if (atomic_read(&dwork->work.state) >= CANCELLING)
		disown(&dwork->work);
	else
		enqueue_delayed(cpu, wq, dwork, delay);
	local_irq_restore(flags);
	return was_pending;
}
EXPORT_SYMBOL_GPL(concds_mod_delayed_work_on);

bool concds_flush_delayed_work(struct concds_delayed_work *dwork)
{
	local_irq_disable();
	if (timer_delete_sync(&dwork->timer))
		enqueue(dwork->cpu, dwork->wq, &dwork->work);
	local_irq_enable();
	return concds_flush_work(&dwork->work);
}
EXPORT_SYMBOL_GPL(concds_flush_delayed_work);

static bool cancel(struct concds_work_struct *work, struct timer_list *timer)
{
	unsigned long flags;
	bool was_pending = own(work, timer, &flags);

	disown(work);
	local_irq_restore(flags);
	return was_pending;
}

static bool cancel_sync(struct concds_work_struct *work,
			struct timer_list *timer)
{
	bool was_pending;

	/*
	 * From here on no one queues it. Fully ordered, so that a
	 * concds_mod_delayed_work_on() that owns the item after us sees this.
	 */
	atomic_fetch_add(CANCELLING, &work->state);
	was_pending = cancel(work, timer);
	concds_wait_for_runs(work);
	/* Orders the run that has ended before the next. See own_if_idle(). */
	atomic_fetch_sub(CANCELLING, &work->state);
	return was_pending;
}

bool concds_cancel_work(struct concds_work_struct *work)
{
	return cancel(work, NULL);
}
EXPORT_SYMBOL_GPL(concds_cancel_work);

bool concds_cancel_work_sync(struct concds_work_struct *work)
{
	return cancel_sync(work, NULL);
}
EXPORT_SYMBOL_GPL(concds_cancel_work_sync);

bool concds_cancel_delayed_work(struct concds_delayed_work *dwork)
{
	return cancel(&dwork->work, &dwork->timer);
}
EXPORT_SYMBOL_GPL(concds_cancel_delayed_work);

bool concds_cancel_delayed_work_sync(struct concds_delayed_work *dwork)
{
	return cancel_sync(&dwork->work, &dwork->timer);
}
EXPORT_SYMBOL_GPL(concds_cancel_delayed_work_sync);

void concds_destroy_delayed_work_on_stack(struct concds_delayed_work *dwork)
{
	timer_destroy_on_stack(&dwork->timer);
}
EXPORT_SYMBOL_GPL(concds_destroy_delayed_work_on_stack);
