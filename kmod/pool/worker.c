// SPDX-License-Identifier: GPL-2.0-only
/* A worker's main loop. */
#include <linux/kthread.h>
#include <linux/sched/stat.h>

#include "pool/run.h"

/* An item, or if item.work is NULL, a task. */
struct found {
	struct concds_taken item;
	struct concds_stolen task;
};

/* Without a CPU to itself, a thief would only slow the threads with work. */
static bool may_steal(struct concds_worker *worker)
{
	return concds_is_usable(worker->home) &&
	       !concds_has_guest_on(worker->home);
}

/* Items come first: a forked task still has its owner to run it. */
static bool find_work(struct concds_worker *worker, bool force,
		      struct found *found)
{
	if (concds_take_item(worker, &found->item))
		return true;
	found->item.work = NULL;
	return may_steal(worker) && concds_steal(worker, force, &found->task);
}

/* The caller is counted in shard->searching, and stays so if this fails. */
static bool search(struct concds_worker *worker, struct found *found)
{
	struct concds_spin spin;

	concds_spin_start(&spin);
	if (!concds_may_search(worker->shard))
		concds_spin_cut(&spin);
	do {
		if (find_work(worker, spin.force, found)) {
			concds_search_end(worker, !found->item.work);
			return true;
		}
		if (!single_task_running())
			concds_spin_cut(&spin);
	} while (may_steal(worker) && concds_spin_again(&spin));
	return false;
}

static void take_turn(struct concds_worker *worker)
{
	struct concds_cpu *cpu = worker->home;

	if (likely(READ_ONCE(cpu->turn) == worker))
		return;
	/* Pairs with the acquire in check_turn(). */
	smp_store_release(&cpu->turn, worker);
}

/* Return false when it is time to stop. */
static bool wait_for_work(struct concds_worker *worker, struct found *found)
{
	take_turn(worker);
	if (find_work(worker, false, found))
		return true;

	atomic_inc(&worker->shard->searching);
	/* A waiter that we woke may want this CPU back. */
	if (!single_task_running())
		concds_sleep(worker);
	while (!search(worker, found)) {
		if (kthread_should_stop())
			return false;
		concds_sleep(worker);
	}
	take_turn(worker);
	return true;
}

int concds_worker_main(void *data)
{
	struct concds_worker *worker = data;
	struct found found;

	concds_notifier_start(worker);
	while (wait_for_work(worker, &found)) {
		concds_begin_work(worker);
		/* Have the first fork exposed, and a sleeper woken for it. */
		concds_split_request(&worker->deque);
		if (found.item.work) {
			concds_run_item(worker, &found.item);
		} else {
			lock_map_acquire(&worker->pool->in_work);
			concds_run_stolen(worker, &found.task);
			lock_map_release(&worker->pool->in_work);
			if (unlikely(READ_ONCE(worker->node_only)))
				WRITE_ONCE(worker->node_only, false);
		}
		concds_end_work(worker);
	}
	concds_notifier_stop(worker);
	return 0;
}

/* The caller as a worker or a spare of any pool, or NULL if it is neither. */
struct concds_worker *concds_current_thread(void)
{
	void *fn = kthread_func(current);

	if (fn != concds_worker_main && fn != concds_spare_main)
		return NULL;
	return kthread_data(current);
}
