// SPDX-License-Identifier: GPL-2.0-only
/*
 * A caller of concds_run() is the pool's guest: it borrows a deque from the
 * shard of its CPU, and takes part in its own work.
 */
#include <linux/export.h>
#include <linux/topology.h>

#include "pool/pool.h"

/* How long a caller leaves its task to the workers of another node. */
#define HANDOVER_TICKS 2

static void note_used(struct concds_shard *shard, int count)
{
	int used = atomic_read(&shard->guests_used);

	/* Pairs with the acquire in concds_guests_used(). */
	while (used < count &&
	       !atomic_try_cmpxchg_release(&shard->guests_used, &used, count))
		;
}

/* Borrow a deque of @shard, or return NULL if all are in use. */
struct concds_worker *concds_guest_enter(struct concds_shard *shard)
{
	/* Pairs with the release in add_guests(). */
	unsigned int i, count = smp_load_acquire(&shard->nr_guests);

	for (i = 0; i < count; i++) {
		struct concds_split *deque = &shard->guests[i]->deque;

		/* Pairs with concds_guest_leave(), and with fence_owner(). */
		if (rcu_access_pointer(deque->owner) ||
		    unrcu_pointer(cmpxchg(&deque->owner, NULL,
					  RCU_INITIALIZER(current))))
			continue;
		note_used(shard, i + 1);
		/* Have the first fork exposed, and a sleeper woken for it. */
		concds_split_request(deque);
		return shard->guests[i];
	}
	return NULL;
}

void concds_guest_leave(struct concds_worker *guest)
{
	if (READ_ONCE(guest->node_only))
		WRITE_ONCE(guest->node_only, false);
	/* Pairs with the cmpxchg in concds_guest_enter(). */
	smp_store_release(&guest->deque.owner, RCU_INITIALIZER(NULL));
}

/* Try the shards from @start to below @end, beginning with @first. */
static struct concds_worker *enter_any(struct concds_shard *first,
				       unsigned int start, unsigned int end)
{
	struct concds_worker *guest = concds_guest_enter(first);
	unsigned int i, count = end - start;

	for (i = 1; !guest && i < count; i++)
		guest = concds_guest_enter(first->pool->shards[start +
				(first->index - start + i) % count]);
	return guest;
}

/* A guest that is running takes the place of the worker of its CPU. */
bool concds_has_guest_on(struct concds_cpu *cpu)
{
	struct concds_shard *shard = cpu->shard;
	unsigned int i, count = concds_guests_used(shard);
	bool found = false;

	if (!count)
		return false;
	rcu_read_lock();
	for (i = 0; i < count && !found; i++) {
		struct task_struct *guest =
			rcu_dereference(shard->guests[i]->deque.owner);

		found = guest && task_cpu(guest) == cpu->id &&
			task_is_running(guest);
	}
	rcu_read_unlock();
	return found;
}

static struct concds_worker *borrowed_from(struct concds_shard *shard)
{
	unsigned int i, count = concds_guests_used(shard);

	for (i = 0; i < count; i++)
		if (rcu_access_pointer(shard->guests[i]->deque.owner) ==
		    current)
			return shard->guests[i];
	return NULL;
}

/* Whether the caller is one of @pool's threads or guests. */
bool concds_works_for(struct concds_pool *pool)
{
	struct concds_worker *thread = concds_current_thread();
	unsigned int i;

	if (thread && thread->pool == pool)
		return true;
	for (i = 0; i < pool->nr_shards; i++)
		if (borrowed_from(pool->shards[i]))
			return true;
	return false;
}

/*
 * The deque in @shard that the caller already has, or NULL. A guest that has
 * moved to another shard does not find its deque, and borrows a second.
 */
static struct concds_worker *current_deque(struct concds_shard *shard)
{
	struct concds_worker *thread = concds_current_thread();

	if (thread && !thread->is_spare && thread->shard == shard)
		return thread;
	return borrowed_from(shard);
}

/*
 * With every guest deque in use the pool has no worker free, so fork to none.
 */
static noinline long run_alone(struct concds_shard *shard, concds_task_fn fn,
			       unsigned long arg)
{
	struct concds_worker alone = { .pool = shard->pool, .shard = shard };

	atomic_long_inc(&shard->over_guest_limit);
	concds_split_init(&alone.deque, NULL, sizeof(struct concds_frame), 0);
	return fn(&alone, arg);
}

long concds_run(struct concds_pool *pool, concds_task_fn fn, unsigned long arg)
{
	struct concds_context context = concds_context_of_waiter();
	struct concds_worker *worker;
	struct concds_shard *shard;
	long result;

	might_sleep();
	pool = concds_pool_or_system(pool);
	shard = concds_near_cpu(pool)->shard;
	worker = current_deque(shard);
	if (worker)
		return concds_call_in(&context, worker, fn, arg);
	worker = enter_any(shard, 0, pool->nr_shards);
	if (!worker)
		return run_alone(shard, fn, arg);
	result = concds_call_in(&context, worker, fn, arg);
	concds_guest_leave(worker);
	return result;
}
EXPORT_SYMBOL_GPL(concds_run);

/* A shard of @node that has CPUs online, or NULL. */
static struct concds_shard *shard_on_node(struct concds_pool *pool, int node)
{
	struct concds_shard *shard = concds_near_cpu(pool)->shard;
	unsigned int i = 0;

	if (shard->node == node && atomic_read(&shard->online))
		return shard;
	while (i < pool->nr_shards) {
		shard = pool->shards[i];
		if (shard->node == node && atomic_read(&shard->online))
			return shard;
		i = shard->node == node ? i + 1 : shard->node_end;
	}
	return NULL;
}

/* The caller runs the task itself after all if no worker comes for it. */
static long hand_over(struct concds_worker *guest, unsigned long arg)
{
	const struct concds_task *what = (const struct concds_task *)arg;
	struct concds_task task = concds_fork(guest, what->fn, what->arg);
	struct concds_frame *frame = (struct concds_frame *)task.entry;

	/* The thief wakes us when it is done, or has tasks to offer. */
	prepare_to_rcuwait(&guest->joining);
	/* Its barrier pairs with that in rcuwait_wake_up(). */
	set_current_state(TASK_IDLE);
	if (!READ_ONCE(frame->thief))
		schedule_timeout(HANDOVER_TICKS);
	finish_rcuwait(&guest->joining);
	return concds_join(guest, task);
}

/*
 * As concds_run(), but always in a deque of its own. Only the workers of @node
 * help, if it has any; and with @use_mm, they take the caller's address space.
 *
 * A joiner of an outer task never sees that deque. So a thief is a thread that
 * has no address space, or one that already has the caller's.
 */
long concds_run_apart(struct concds_pool *pool, int node, bool use_mm,
		      concds_task_fn fn, unsigned long arg)
{
	struct concds_context context = concds_context_of_waiter();
	struct concds_task task = { .fn = fn, .arg = arg };
	struct concds_shard *shard, *on_node = NULL;
	struct concds_worker *guest;
	long result;

	context.use_mm = use_mm && context.mm;
	if (node != NUMA_NO_NODE)
		on_node = shard_on_node(pool, node);
	shard = on_node ?: concds_near_cpu(pool)->shard;
	guest = on_node ? enter_any(shard, shard->node_start, shard->node_end) :
			  enter_any(shard, 0, pool->nr_shards);
	if (!guest)
		return run_alone(shard, fn, arg);
	if (on_node)
		WRITE_ONCE(guest->node_only, true);
	if (on_node && cpu_to_node(raw_smp_processor_id()) != node)
		result = concds_call_in(&context, guest, hand_over,
					(unsigned long)&task);
	else
		result = concds_call_in(&context, guest, fn, arg);
	concds_guest_leave(guest);
	return result;
}
