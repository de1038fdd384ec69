// SPDX-License-Identifier: GPL-2.0-only
/* Taking a forked task from another thread's deque, and running it. */
#include <linux/topology.h>

#include "pool/pool.h"
#include "pool/trace.h"

/*
 * Try once for the oldest task of @victim. With @parent, a frame that @victim
 * stole, take only a task that descends from it.
 */
bool concds_steal_from(struct concds_worker *worker,
		       struct concds_worker *victim,
		       const struct concds_frame *parent, bool force,
		       struct concds_loot *loot)
{
	struct concds_split *deque = &victim->deque;
	struct concds_split_bid bid;

	if (force && !concds_split_has_public(deque) &&
	    concds_split_force(deque))
		concds_count(worker, CONCDS_FORCED_EXPOSURES);
	if (!concds_split_bid(deque, &bid))
		return false;
	/*
	 * A thread steals only with its deque empty, so until it is done with
	 * @parent all its entries descend from that. If the bid saw a later
	 * one, its acquire lets us see that @parent is done.
	 */
	if (parent && READ_ONCE(parent->thief) != victim)
		return false;
	if (!concds_split_steal(deque, &bid)) {
		concds_count(worker, CONCDS_FAILED_STEALS);
		return false;
	}

	concds_split_offer(deque);
	loot->victim = victim;
	loot->frame = (struct concds_frame *)bid.entry;
	/*
	 * The steal has ordered our last pop before this, as the above needs.
	 */
	WRITE_ONCE(loot->frame->thief, worker);
	concds_count(worker, CONCDS_STEALS);
	return true;
}

static bool steal_within(struct concds_worker *worker,
			 const struct cpumask *cpus,
			 const struct cpumask *tried, bool force,
			 struct concds_loot *loot)
{
	struct concds_worker *victim;
	unsigned int cpu;

	for_each_cpu_wrap(cpu, cpus, worker->cpu) {
		if (cpumask_test_cpu(cpu, tried))
			continue;
		victim = concds_worker_on(worker->pool, cpu);
		if (victim &&
		    concds_steal_from(worker, victim, NULL, force, loot))
			return true;
	}
	return false;
}

/* Try every deque once: the guests', then the workers' from near to far. */
bool concds_steal(struct concds_worker *worker, bool force,
		  struct concds_loot *loot)
{
	struct concds_pool *pool = worker->pool;
	const struct cpumask *const rings[] = {
		cpumask_of(worker->cpu),
		topology_sibling_cpumask(worker->cpu),
		cpumask_of_node(cpu_to_node(worker->cpu)),
		topology_core_cpumask(worker->cpu),
		pool->started,
	};
	unsigned int i, seats = atomic_read(&pool->seats_used);

	for (i = 0; i < seats; i++)
		if (concds_steal_from(worker, pool->seats[i], NULL, force,
				      loot))
			return true;
	for (i = 1; i < ARRAY_SIZE(rings); i++)
		if (steal_within(worker, rings[i], rings[i - 1], force, loot))
			return true;
	return false;
}

void concds_run_stolen(struct concds_worker *worker,
		       const struct concds_loot *loot)
{
	struct concds_worker *outer = worker->victim;
	struct concds_frame *frame = loot->frame;
	concds_task_fn fn = READ_ONCE(frame->fn);
	u64 start = concds_work_clock(worker);

	trace_concds_steal(loot->victim, fn);
	worker->victim = loot->victim;
	WRITE_ONCE(frame->arg, fn(worker, READ_ONCE(frame->arg)));
	worker->victim = outer;
	WRITE_ONCE(frame->work_ns, concds_work_clock(worker) - start);
	concds_count(worker, CONCDS_TASKS);

	/*
	 * The last access to the task. Pairs with the acquire in the join. The
	 * victim is the pool's, and outlasts us.
	 */
	smp_store_release(&frame->thief, CONCDS_FRAME_DONE);
	rcuwait_wake_up(&loot->victim->joining);
}
