// SPDX-License-Identifier: GPL-2.0-only
/* The clock, and a thread that ticks and runs the timers. */
#include <time.h>

#include "host.h"

unsigned long host_jiffies = -5UL * HZ;

static LIST_HEAD(timers);
static spinlock_t timers_lock;
/* Held while a callback runs. */
static DEFINE_MUTEX(running);

u64 local_clock(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * NSEC_PER_SEC + now.tv_nsec;
}

void ndelay(unsigned long ns)
{
	u64 start = local_clock();

	while (local_clock() - start < ns)
		cpu_relax();
}

void timer_reduce(struct timer_list *timer, unsigned long expires)
{
	spin_lock(&timers_lock);
	if (!timer_pending(timer)) {
		timer->expires = expires;
		WRITE_ONCE(timer->pending, true);
		list_add_tail(&timer->node, &timers);
	} else if (time_after_eq(timer->expires, expires)) {
		timer->expires = expires;
	}
	spin_unlock(&timers_lock);
}

static void timer_detach(struct timer_list *timer)
{
	if (timer_pending(timer))
		list_del(&timer->node);
	WRITE_ONCE(timer->pending, false);
}

void timer_delete_sync(struct timer_list *timer)
{
	mutex_lock(&running);
	spin_lock(&timers_lock);
	timer_detach(timer);
	spin_unlock(&timers_lock);
	mutex_unlock(&running);
}

static struct timer_list *timer_expire_one(void)
{
	struct timer_list *timer, *expired = NULL;

	spin_lock(&timers_lock);
	list_for_each_entry(timer, &timers, node) {
		if (time_after(jiffies, timer->expires)) {
			timer_detach(timer);
			expired = timer;
			break;
		}
	}
	spin_unlock(&timers_lock);
	return expired;
}

int host_tick_thread(void *unused)
{
	const struct timespec tick = { .tv_nsec = NSEC_PER_SEC / HZ };
	struct timer_list *timer;

	while (!kthread_should_stop()) {
		nanosleep(&tick, NULL);
		WRITE_ONCE(host_jiffies, jiffies + 1);
		mutex_lock(&running);
		while ((timer = timer_expire_one()))
			timer->fn(timer);
		mutex_unlock(&running);
	}
	return 0;
}
