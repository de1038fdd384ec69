// SPDX-License-Identifier: GPL-2.0-only
/*
 * A read section either ends before a grace period does, or sees all that came
 * before the grace period; it orders nothing else. Grace periods end as early
 * as that allows, which is when freed memory is most likely to be touched.
 */
#include "engine.h"

static struct rcu {
	unsigned int nesting[RELACY_THREADS];
	/* How many sections each thread has ended. */
	unsigned int ended[RELACY_THREADS];
	/*
	 * All that precedes some grace period, the end of a section, a
	 * callback.
	 */
	struct clock grace, sections, queued, called;
	struct rcu_head *first, **last;
	unsigned int nr_queued, nr_called;
} rcu;

void rcu_reset(void)
{
	rcu = (struct rcu){ .last = &rcu.first };
}

void rcu_read_lock(void)
{
	if (!rcu.nesting[running])
		thread_point();
	if (!rcu.nesting[running]++)
		clock_merge(my_clock(), &rcu.grace);
	trace_note("rcu_read_lock", CALLER);
}

void rcu_read_unlock(void)
{
	trace_note("rcu_read_unlock", CALLER);
	if (--rcu.nesting[running])
		return;
	clock_merge(&rcu.sections, my_clock());
	rcu.ended[running]++;
	thread_hurry(RCU_THREAD);
}

static bool have_ended(const void *goals)
{
	for (unsigned int i = 0; i < RELACY_THREADS; i++)
		if (rcu.ended[i] < ((const unsigned int *)goals)[i])
			return false;
	return true;
}

void synchronize_rcu(void)
{
	unsigned int goals[RELACY_THREADS];

	trace_note("grace period", CALLER);
	relacy_fence(true, true);
	clock_merge(&rcu.grace, my_clock());
	for (unsigned int i = 0; i < RELACY_THREADS; i++)
		goals[i] = rcu.ended[i] + !!rcu.nesting[i];
	thread_wait(have_ended, goals, false);
	clock_merge(my_clock(), &rcu.sections);
	relacy_fence(true, true);
}

void call_rcu(struct rcu_head *head, void (*func)(struct rcu_head *head))
{
	thread_point();
	trace("call_rcu", SHIM_RELAXED, head, 0, CALLER);
	*head = (struct rcu_head){ .func = func };
	*rcu.last = head;
	rcu.last = &head->next;
	rcu.nr_queued++;
	clock_merge(&rcu.queued, my_clock());
	thread_hurry(RCU_THREAD);
}

static bool have_been_called(const void *count)
{
	return rcu.nr_called >= (unsigned long)count;
}

void rcu_barrier(void)
{
	thread_wait(have_been_called, (void *)(unsigned long)rcu.nr_queued,
		    false);
	clock_merge(my_clock(), &rcu.called);
}

static bool has_callbacks(const void *unused)
{
	return rcu.first;
}

void rcu_main(void)
{
	struct rcu_head *head, *next;

	thread_wait(has_callbacks, NULL, false);
	if (over)
		return;
	head = rcu.first;
	rcu.first = NULL;
	rcu.last = &rcu.first;
	clock_merge(my_clock(), &rcu.queued);
	synchronize_rcu();
	for (; head; head = next) {
		next = head->next;
		head->func(head);
		rcu.called = *my_clock();
		rcu.nr_called++;
	}
}
