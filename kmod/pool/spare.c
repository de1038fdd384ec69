// SPDX-License-Identifier: GPL-2.0-only
/*
 * Spare workers.
 *
 * One thread at a time has a CPU's turn at the inboxes: it is the one that will
 * look for items next. The CPU's worker takes the turn whenever it is between
 * tasks. The turn is vacated when its holder goes to sleep inside a task, which
 * a preempt notifier reports, or when the monitor finds that it has been in one
 * task for a tick. If items are waiting, a spare then gets the turn, and runs
 * items until there are none or it loses the turn in the same ways.
 *
 * Whoever vacates a turn passes a full barrier and then looks for items, and a
 * submit passes one and then looks for a vacant turn. So one sees the other.
 */
#include <linux/err.h>
#include <linux/kthread.h>
#include <linux/moduleparam.h>
#include <linux/sched/task.h>

#include "compat/workqueue.h"
#include "lib/alloc.h"
#include "pool/run.h"
#include "pool/trace.h"

#define RETIRE_AFTER	(5 * HZ)
#define RETRY_AFTER	DIV_ROUND_UP(HZ, 10)

static unsigned int max_spares = 1024;
module_param(max_spares, uint, 0644);
MODULE_PARM_DESC(max_spares, "Spare workers that a pool may have on each CPU");

/* Tell those who submit items that @cpu's turn is vacant. */
void concds_mark_vacant(struct concds_cpu *cpu)
{
	struct concds_shard *shard = cpu->shard;

	if (!(atomic_read(&shard->online) & BIT(cpu->index)))
		return;
	/* Fully ordered. Pairs with the barrier before concds_wake(). */
	if (!(atomic_read(&shard->vacant) & BIT(cpu->index)))
		atomic_fetch_or(BIT(cpu->index), &shard->vacant);
	concds_summary_set(shard, CONCDS_HAS_VACANT);
}

/* Return false if @holder did not have the turn. This takes no lock. */
bool concds_vacate(struct concds_cpu *cpu, struct concds_worker *holder)
{
	/*
	 * Fully ordered. Pairs with the barrier in submit(), and is_vacant().
	 */
	if (cmpxchg(&cpu->turn, holder, NULL) != holder)
		return false;
	concds_mark_vacant(cpu);
	return true;
}

static bool take_vacant_turn(struct concds_worker *worker)
{
	struct concds_cpu *cpu = worker->home;

	/* Pairs with the acquire in check_turn(). */
	return !READ_ONCE(cpu->turn) &&
	       !cmpxchg_release(&cpu->turn, NULL, worker);
}

/*
 * If @cpu's turn is vacant, give it to an idle spare or have one made. Return
 * whether a spare is on its way.
 */
bool concds_wake_spare(struct concds_cpu *cpu)
{
	struct concds_worker *spare;
	bool coming = false;
	unsigned long flags;

	if (READ_ONCE(cpu->turn) || !(cpu->pool->flags & CONCDS_POOL_SPARES))
		return false;

	raw_spin_lock_irqsave(&cpu->lock, flags);
	spare = list_first_entry_or_null(&cpu->idle_spares, typeof(*spare),
					 idle_node);
	if (spare && take_vacant_turn(spare)) {
		list_del(&spare->idle_node);
		WRITE_ONCE(spare->idle, false);
		cpu->counters[CONCDS_TAKEOVERS]++;
		trace_concds_takeover(spare);
		wake_up_process(spare->thread);
		coming = true;
	} else if (spare || cpu->closing) {
		/* A thread that was asleep in its task has the turn again. */
	} else if (READ_ONCE(cpu->nr_spares) >= READ_ONCE(max_spares)) {
		cpu->counters[CONCDS_OVER_MAX_SPARES]++;
	} else {
		/* Making it may fail, and the monitor then looks further. */
		coming = queue_delayed_work(system_dfl_wq, &cpu->grow, 0);
	}
	raw_spin_unlock_irqrestore(&cpu->lock, flags);
	return coming;
}

/*
 * While a CPU's worker sleeps inside an item, one spare steals in its place. A
 * worker that sleeps in a join or in a stolen task is already part of a loop.
 */
bool concds_spare_may_steal(struct concds_cpu *cpu)
{
	struct concds_worker *worker = concds_worker_of(cpu);

	return worker && READ_ONCE(worker->running) &&
	       !task_is_running(worker->thread) &&
	       !rcuwait_active(&worker->joining) &&
	       !atomic_read(&cpu->spare_steals);
}

/* @cpu's turn is vacant. See that the items which are waiting get a thread. */
void concds_cover(struct concds_cpu *cpu)
{
	if (!concds_inbox_empty(&cpu->bound))
		concds_wake_bound(cpu);
	concds_wake_for_leftovers(cpu->shard);
}

/* The calling item will compute for long, so do not wait for the monitor. */
void concds_give_up_turn(void)
{
	struct concds_worker *worker = concds_current_thread();

	if (worker && worker->pool->flags & CONCDS_POOL_SPARES &&
	    concds_vacate(worker->home, worker))
		concds_cover(worker->home);
}

static void cover_later(struct irq_work *work)
{
	concds_cover(container_of(work, struct concds_cpu, cover));
}

/* A hint that leaves the summaries as they are, and so wakes no one. */
static bool may_have_items(struct concds_cpu *cpu)
{
	return !concds_inbox_empty(&cpu->bound) ||
	       concds_shard_items(cpu->shard) ||
	       concds_summary_has_other(cpu->shard, CONCDS_HAS_ITEMS);
}

/* This runs under the run queue's lock, and must wake no one itself. */
static void sched_out(struct preempt_notifier *notifier,
		      struct task_struct *next)
{
	struct concds_worker *worker =
		container_of(notifier, typeof(*worker), notifier);
	struct concds_cpu *cpu = worker->home;

	if (task_is_running(current) || !READ_ONCE(worker->busy) ||
	    !concds_vacate(cpu, worker))
		return;
	worker->blocked = true;
	if (may_have_items(cpu))
		irq_work_queue(&cpu->cover);
}

static void sched_in(struct preempt_notifier *notifier, int id)
{
	struct concds_worker *worker =
		container_of(notifier, typeof(*worker), notifier);

	if (worker->blocked)
		take_vacant_turn(worker);
	worker->blocked = false;
}

static struct preempt_ops notifier_ops = {
	.sched_in = sched_in,
	.sched_out = sched_out,
};

void concds_notifier_start(struct concds_worker *worker)
{
	if (!(worker->pool->flags & CONCDS_POOL_SPARES))
		return;
	preempt_notifier_init(&worker->notifier, &notifier_ops);
	preempt_disable();
	preempt_notifier_register(&worker->notifier);
	preempt_enable();
}

void concds_notifier_stop(struct concds_worker *worker)
{
	if (!(worker->pool->flags & CONCDS_POOL_SPARES))
		return;
	preempt_disable();
	preempt_notifier_unregister(&worker->notifier);
	preempt_enable();
}

static bool steal_for_worker(struct concds_worker *spare)
{
	struct concds_cpu *cpu = spare->home;
	struct concds_worker *guest;
	struct concds_stolen stolen;
	bool stole;

	if (!concds_spare_may_steal(cpu) || !concds_is_usable(cpu) ||
	    atomic_xchg_relaxed(&cpu->spare_steals, 1))
		return false;
	guest = concds_guest_enter(cpu->shard);
	stole = guest && concds_steal(guest, true, &stolen);
	if (stole) {
		concds_begin_work(spare);
		lock_map_acquire(&spare->pool->in_work);
		concds_run_stolen(guest, &stolen);
		lock_map_release(&spare->pool->in_work);
		concds_end_work(spare);
	}
	if (guest)
		concds_guest_leave(guest);
	atomic_set(&cpu->spare_steals, 0);
	return stole;
}

static void use_turn(struct concds_worker *spare)
{
	struct concds_taken taken;
	bool first = true;

	while (READ_ONCE(spare->home->turn) == spare ||
	       take_vacant_turn(spare)) {
		if (concds_take_item(spare, &taken)) {
			/* Like a searcher, it may have been woken for many. */
			if (first)
				concds_wake_for_leftovers(spare->shard);
			first = false;
			concds_begin_work(spare);
			concds_run_item(spare, &taken);
			concds_end_work(spare);
		} else if (!steal_for_worker(spare)) {
			break;
		}
	}
	concds_finish_item(spare);
}

static void become_idle(struct concds_worker *spare)
{
	struct concds_cpu *cpu = spare->home;
	unsigned long flags;

	raw_spin_lock_irqsave(&cpu->lock, flags);
	/* Before anyone can give it the turn again. */
	concds_vacate(cpu, spare);
	list_add(&spare->idle_node, &cpu->idle_spares);
	spare->idle_since = jiffies;
	WRITE_ONCE(spare->idle, true);
	if (!cpu->closing && !delayed_work_pending(&cpu->retire))
		queue_delayed_work(system_dfl_wq, &cpu->retire, RETIRE_AFTER);
	raw_spin_unlock_irqrestore(&cpu->lock, flags);

	/* That may well wake this very spare. */
	if (!READ_ONCE(cpu->turn))
		concds_cover(cpu);
}

/* Return false when it is time to stop. */
static bool wait_for_turn(struct concds_worker *spare)
{
	for (;;) {
		set_current_state(TASK_IDLE);
		if (!READ_ONCE(spare->idle) || kthread_should_stop())
			break;
		schedule();
	}
	__set_current_state(TASK_RUNNING);
	return !kthread_should_stop();
}

int concds_spare_main(void *data)
{
	struct concds_worker *spare = data;

	concds_notifier_start(spare);
	while (wait_for_turn(spare)) {
		use_turn(spare);
		become_idle(spare);
		cond_resched();
	}
	concds_notifier_stop(spare);
	return 0;
}

static struct concds_worker *spare_create(struct concds_cpu *cpu)
{
	struct concds_pool *pool = cpu->pool;
	struct concds_worker *spare;
	struct task_struct *thread;

	if (!concds_has_headroom(CONCDS_THREAD_BYTES, GFP_MAY_FAIL))
		return NULL;
	spare = concds_alloc_node(roundup_pow_of_two(sizeof(*spare)),
				  GFP_MAY_FAIL | __GFP_ZERO, cpu->shard->node);
	if (!spare)
		return NULL;
	thread = kthread_create_on_node(concds_spare_main, spare,
					cpu->shard->node, "concds%s/%u+",
					pool->name, cpu->id);
	if (IS_ERR(thread)) {
		kfree(spare);
		return NULL;
	}
	kthread_bind(thread, cpu->id);
	set_user_nice(thread, pool->nice);
	concds_split_init(&spare->deque, NULL, sizeof(struct concds_frame), 0);
	spare->pool = pool;
	spare->shard = cpu->shard;
	spare->home = cpu;
	spare->thread = get_task_struct(thread);
	spare->is_spare = true;
	WRITE_ONCE(spare->idle, true);
	return spare;
}

static bool needs_spare(struct concds_cpu *cpu)
{
	unsigned long flags;
	bool needed;

	raw_spin_lock_irqsave(&cpu->lock, flags);
	needed = !READ_ONCE(cpu->turn) && list_empty(&cpu->idle_spares) &&
		 READ_ONCE(cpu->nr_spares) < READ_ONCE(max_spares);
	raw_spin_unlock_irqrestore(&cpu->lock, flags);
	return needed;
}

static void count_event(struct concds_cpu *cpu, enum concds_counter counter)
{
	unsigned long flags;

	raw_spin_lock_irqsave(&cpu->lock, flags);
	cpu->counters[counter]++;
	raw_spin_unlock_irqrestore(&cpu->lock, flags);
}

static void grow(struct work_struct *work)
{
	struct concds_cpu *cpu = container_of(work, typeof(*cpu), grow.work);
	struct concds_worker *spare;

	if (!needs_spare(cpu))
		return;
	spare = spare_create(cpu);
	if (!spare) {
		count_event(cpu, CONCDS_SPARE_FAILURES);
		/* While this is pending, no one asks for another try. */
		if (may_have_items(cpu))
			mod_delayed_work(system_dfl_wq, &cpu->grow,
					 RETRY_AFTER);
		return;
	}

	mutex_lock(&cpu->pool->spares_lock);
	concds_place_thread(spare);
	RCU_INIT_POINTER(spare->next_spare, rcu_access_pointer(cpu->spares));
	rcu_assign_pointer(cpu->spares, spare);
	WRITE_ONCE(cpu->nr_spares, READ_ONCE(cpu->nr_spares) + 1);
	mutex_unlock(&cpu->pool->spares_lock);

	count_event(cpu, CONCDS_SPARES_MADE);
	trace_concds_spare_start(spare);
	wake_up_process(spare->thread);
	become_idle(spare);
}

static void spare_stop(struct concds_worker *spare)
{
	struct concds_cpu *cpu = spare->home;
	struct concds_worker __rcu **link = &cpu->spares;
	unsigned long flags;
	unsigned int i;

	trace_concds_spare_retire(spare);
	kthread_stop(spare->thread);

	mutex_lock(&cpu->pool->spares_lock);
	while (rcu_access_pointer(*link) != spare)
		link = &rcu_dereference_raw(*link)->next_spare;
	rcu_assign_pointer(*link, rcu_dereference_raw(spare->next_spare));
	WRITE_ONCE(cpu->nr_spares, READ_ONCE(cpu->nr_spares) - 1);

	raw_spin_lock_irqsave(&cpu->lock, flags);
	for (i = 0; i < CONCDS_NR_COUNTERS; i++)
		cpu->counters[i] += READ_ONCE(spare->counters[i]);
	cpu->counters[CONCDS_SPARES_RETIRED]++;
	raw_spin_unlock_irqrestore(&cpu->lock, flags);
	mutex_unlock(&cpu->pool->spares_lock);
}

/* Stop the spares on @list, which can no longer get the turn. */
static void spares_free(struct list_head *list)
{
	struct concds_worker *spare, *next;

	if (list_empty(list))
		return;
	list_for_each_entry(spare, list, idle_node)
		spare_stop(spare);
	synchronize_rcu();
	list_for_each_entry_safe(spare, next, list, idle_node)
		concds_worker_free(spare);
}

/* A CPU that has no worker keeps one spare, as a workqueue's CPU keeps one. */
static void retire(struct work_struct *work)
{
	struct concds_cpu *cpu = container_of(work, typeof(*cpu), retire.work);
	unsigned int left = READ_ONCE(cpu->nr_spares);
	unsigned int keep = !concds_worker_of(cpu);
	struct concds_worker *spare;
	unsigned long flags;
	LIST_HEAD(retiring);

	raw_spin_lock_irqsave(&cpu->lock, flags);
	for (; left > keep && !list_empty(&cpu->idle_spares); left--) {
		spare = list_last_entry(&cpu->idle_spares, typeof(*spare),
					idle_node);
		if (!time_after_eq(jiffies, spare->idle_since + RETIRE_AFTER)) {
			queue_delayed_work(system_dfl_wq, &cpu->retire,
					   RETIRE_AFTER / 4);
			break;
		}
		list_move(&spare->idle_node, &retiring);
	}
	raw_spin_unlock_irqrestore(&cpu->lock, flags);
	spares_free(&retiring);
}

void concds_spares_init(struct concds_cpu *cpu)
{
	raw_spin_lock_init(&cpu->lock);
	INIT_LIST_HEAD(&cpu->idle_spares);
	cpu->cover = IRQ_WORK_INIT_HARD(cover_later);
	INIT_DELAYED_WORK(&cpu->grow, grow);
	INIT_DELAYED_WORK(&cpu->retire, retire);
}

/* The pool has no items left, though its spares may not all be idle yet. */
void concds_spares_stop(struct concds_cpu *cpu)
{
	struct concds_worker *spare;
	unsigned long flags;

	raw_spin_lock_irqsave(&cpu->lock, flags);
	cpu->closing = true;
	raw_spin_unlock_irqrestore(&cpu->lock, flags);
	cancel_delayed_work_sync(&cpu->grow);
	cancel_delayed_work_sync(&cpu->retire);

	concds_for_each_spare(spare, cpu)
		kthread_stop(spare->thread);
	irq_work_sync(&cpu->cover);
}
