// SPDX-License-Identifier: GPL-2.0-only
/*
 * Time has no rate here. Where a scenario allows timers, one may fire at any
 * step, as a preemption, and does fire when no thread can run.
 */
#include "engine.h"

/* Long enough that one pause uses up a worker's whole spin. */
#define PAUSE_NS (1000 * NSEC_PER_USEC)

unsigned long jiffies;

static u64 clocks_ns[RELACY_THREADS];
static struct list_head pending;
static struct timer_list *firing;
/* As if under the lock of the kernel's timer base. */
static struct clock base;
static unsigned int long_delays;

void timers_reset(void)
{
	jiffies = -1UL;
	memset(clocks_ns, 0, sizeof(clocks_ns));
	pending = (struct list_head){ &pending, &pending };
	base = (struct clock){};
	long_delays = 0;
}

u64 local_clock(void)
{
	return clocks_ns[running];
}

/* Not a wait for another thread, so no reason to run one. */
void ndelay(unsigned long ns)
{
	clocks_ns[running] += ns;
}

void cpu_relax(void)
{
	clocks_ns[running] += PAUSE_NS;
	thread_yield();
}

static bool is_far_off(const struct timer_list *timer)
{
	return time_after_eq(timer->expires, jiffies + HZ);
}

/* The first that may fire, or NULL. */
static struct timer_list *next_timer(void)
{
	struct timer_list *timer;

	list_for_each_entry(timer, &pending, node)
		if ((timer->is_work || !scenario->only_work) &&
		    (long_delays || !is_far_off(timer)))
			return timer;
	return NULL;
}

void model_allow_long_delay(void)
{
	long_delays++;
	if (!firing)
		thread_set_timed(TIMER_THREAD, next_timer());
}

static void set_pending(struct timer_list *timer, bool to)
{
	clock_merge(my_clock(), &base);
	if (timer->pending != to) {
		if (to)
			list_add_tail(&timer->node, &pending);
		else
			list_del(&timer->node);
		access_store(&timer->pending, sizeof(to), to, SHIM_RELAXED,
			     CALLER);
	}
	base = *my_clock();
	/* Delayed work may be waiting for something else. */
	if (!firing)
		thread_set_timed(TIMER_THREAD, next_timer());
}

void timer_reduce(struct timer_list *timer, unsigned long expires)
{
	/* Like the kernel's, this looks without the lock first. */
	if (!timer->is_work && timer_pending(timer))
		return;
	thread_point();
	timer->expires = expires;
	set_pending(timer, true);
}

static bool is_not_firing(const void *timer)
{
	return firing != timer;
}

bool shim_timer_delete(struct timer_list *timer, bool sync)
{
	bool was_pending;

	thread_point();
	if (sync)
		thread_wait(is_not_firing, timer, false);
	was_pending = timer->pending;
	set_pending(timer, false);
	return was_pending;
}

void timer_delete_sync(struct timer_list *timer)
{
	shim_timer_delete(timer, true);
}

static bool never(const void *unused)
{
	return false;
}

void timers_main(void)
{
	thread_wait(never, NULL, next_timer());
	if (over || !next_timer())
		return;
	firing = next_timer();
	if (is_far_off(firing)) {
		long_delays--;
		jiffies = firing->expires;
	}
	jiffies += 2;
	set_pending(firing, false);
	firing->fn(firing);
	clock_merge(&base, my_clock());
	firing = NULL;
}

void timers_check_idle(void)
{
	if (!list_empty(&pending))
		runner_fail("a timer was left pending");
}
