// SPDX-License-Identifier: GPL-2.0-only
/*
 * Clocks, timers and grace periods. All CPUs tick together. A timer runs on the
 * CPU that started it, and its time is taken from the thread that runs there.
 */
#include "inside.h"

/* Computing is cut into steps, so that timers see it going on. */
#define STEP_NS 100000UL

u64 local_clock(void)
{
	self->now += costs.clock;
	return self->now;
}

unsigned long machine_jiffies(void)
{
	return self->now / TICK_NSEC;
}

/* The only CPU time that is accounted, which is enough to tell a long task. */
void ndelay(unsigned long ns)
{
	for (unsigned long step; ns; ns -= step) {
		step = min(ns, STEP_NS);
		self->now += step;
		current->se.sum_exec_runtime += step;
		thread_catch_up();
	}
}

static double due(const struct timer_list *timer)
{
	return (double)(timer->expires + 1) * TICK_NSEC;
}

static struct timer_list *first_timer(struct cpu *cpu)
{
	struct timer_list *timer, *first = NULL;

	list_for_each_entry(timer, &cpu->timers, node)
		if (!first || due(timer) < due(first))
			first = timer;
	return first;
}

static void detach(struct timer_list *timer)
{
	if (timer->pending)
		list_del(&timer->node);
	timer->pending = false;
}

static void timers_main(void)
{
	for (;;) {
		struct timer_list *timer = first_timer(self->cpu);
		double start = self->now;

		if (!timer || due(timer) > start) {
			self->timer = NULL;
			thread_pause_until(timer ? due(timer) : INFINITY);
			continue;
		}
		self->timer = timer;
		detach(timer);
		lines_store(&timer->pending, timers_main);
		self->now += costs.timer;
		timer->fn(timer);
		/* A callback that took a tick has slept. */
		if (self->now - start < TICK_NSEC)
			self->cpu->interrupted += self->now - start;
	}
}

void timer_reduce(struct timer_list *timer, unsigned long expires)
{
	struct cpu *cpu = self->cpu;

	lines_load(&timer->pending);
	if (timer->pending && timer->expires <= expires)
		return;
	self->now += costs.timer;
	lines_store(&timer->pending, CALLER);
	detach(timer);
	timer->pending = true;
	timer->expires = expires;
	list_add_tail(&timer->node, &cpu->timers);

	if (!cpu->timer_thread) {
		cpu->timer_thread = thread_create(current->cpu, timers_main);
		cpu->timer_thread->is_interrupt = true;
	}
	if (!cpu->timer_thread->timer)
		thread_resume_at(cpu->timer_thread, due(timer));
}

static void sleep_until_tick(void)
{
	current->state = TASK_IDLE;
	shim_sleep(0);
}

void timer_delete_sync(struct timer_list *timer)
{
	struct thread *thread;

	detach(timer);
	list_for_each_entry(thread, &machine_threads, all)
		while (thread->timer == timer)
			sleep_until_tick();
	detach(timer);
}

void rcu_read_lock(void)
{
	self->now += costs.hit;
	self->rcu_depth++;
}

void rcu_read_unlock(void)
{
	self->now += costs.hit;
	self->rcu_sections += !--self->rcu_depth;
}

void synchronize_rcu(void)
{
	struct thread *thread;

	list_for_each_entry(thread, &machine_threads, all) {
		unsigned long sections = thread->rcu_sections;

		while (thread->rcu_depth && thread->rcu_sections == sections)
			sleep_until_tick();
	}
}

static struct rcu_head *callbacks;
static unsigned long nr_called, nr_queued;

static void run_callbacks(struct timer_list *timer)
{
	struct rcu_head *head = callbacks, *next;

	callbacks = NULL;
	synchronize_rcu();
	for (; head; head = next, nr_called++) {
		next = head->next;
		head->func(head);
	}
}

void call_rcu(struct rcu_head *head, void (*func)(struct rcu_head *head))
{
	static struct timer_list timer = { .fn = run_callbacks };

	*head = (struct rcu_head){ callbacks, func };
	callbacks = head;
	nr_queued++;
	if (!head->next)
		timer_reduce(&timer, jiffies);
}

void rcu_barrier(void)
{
	while (nr_called != nr_queued)
		sleep_until_tick();
}
