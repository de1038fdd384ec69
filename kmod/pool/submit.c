// SPDX-License-Identifier: GPL-2.0-only
/* Submitting work items. An item goes to the inbox of the submitting CPU. */
#include <linux/export.h>

#include "lib/export.h"
#include "pool/pool.h"
#include "pool/trace.h"

/* Return whether the caller is to queue @work. */
static __always_inline bool make_pending(struct concds_work *work)
{
	int state = 0;

	/*
	 * Even a refusal stores, so that the next run sees what the caller
	 * wrote. Pairs with the exchange that clears the flag in take_from().
	 */
	while (!atomic_try_cmpxchg(&work->state, &state,
				   state ?: CONCDS_PENDING))
		;
	return !state;
}

/*
 * Only the first item of an inbox wakes anyone. Until the inbox is empty again,
 * a worker that stops searching sees it and passes the wake-up on. The second
 * wakes too if that worker is waiting for the submitter's CPU.
 *
 * Interrupts are off, so a cancel that finds @work pending but in no inbox does
 * not spin for long.
 */
static __always_inline bool submit(struct concds_cpu *cpu, bool bound,
				   struct concds_work *work)
{
	struct concds_inbox *inbox = bound ? &cpu->bound : &cpu->inbox;
	unsigned long ahead;

	if (!make_pending(work))
		return false;
	trace_concds_submit(cpu->pool, work);
	raw_spin_lock(&inbox->lock);
	ahead = concds_inbox_add(inbox, work);
	if (ahead > 1 || (ahead && !READ_ONCE(cpu->woke_own))) {
		raw_spin_unlock(&inbox->lock);
		return true;
	}

	/* Once the item has run its pool may be destroyed, but for this. */
	rcu_read_lock();
	raw_spin_unlock(&inbox->lock);
	/*
	 * Orders inbox->length before the tests for idle workers. Pairs with
	 * concds_sleep(), concds_search_end(), concds_vacate() and monitor().
	 */
	smp_mb();
	if (bound)
		concds_wake_bound(cpu);
	else
		concds_wake_for_submit(cpu);
	rcu_read_unlock();
	return true;
}

bool concds_submit(struct concds_pool *pool, struct concds_work *work)
{
	unsigned long flags;
	bool queued;

	local_irq_save(flags);
	queued = submit(concds_near_cpu(concds_pool_or_system(pool)), false,
			work);
	local_irq_restore(flags);
	return queued;
}
EXPORT_SYMBOL_GPL(concds_submit);

unsigned int concds_submit_many(struct concds_pool *pool,
				struct concds_work *const *works,
				unsigned int count)
{
	unsigned int i, queued = 0;

	for (i = 0; i < count; i++)
		queued += concds_submit(pool, works[i]);
	return queued;
}
EXPORT_SYMBOL_GPL(concds_submit_many);

static bool submit_to(struct concds_cpu *cpu, bool bound,
		      struct concds_work *work)
{
	unsigned long flags;
	bool queued;

	local_irq_save(flags);
	queued = submit(cpu, bound, work);
	local_irq_restore(flags);
	return queued;
}

/* Have @work run on the CPU @id, in a pool that has CONCDS_POOL_BOUND. */
bool concds_submit_bound(struct concds_pool *pool, unsigned int id,
			 struct concds_work *work)
{
	return submit_to(pool->by_cpu[id], true, work);
}
EXPORT_SYMBOL_FOR_TESTS(concds_submit_bound);

/* Submit @work as if the caller were on the CPU @id. */
bool concds_submit_near(struct concds_pool *pool, unsigned int id,
			struct concds_work *work)
{
	return submit_to(pool->by_cpu[id], false, work);
}
EXPORT_SYMBOL_FOR_TESTS(concds_submit_near);
