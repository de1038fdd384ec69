// SPDX-License-Identifier: GPL-2.0-only
/*
 * A kernel with voluntary preemption. A thread never changes its CPU. It gives
 * way in cond_resched(), if another was woken there or its slice has ended.
 */
#include "inside.h"

#define SLICE_NS	3e6
/* A CPU that has been idle for less than this has not gone to sleep. */
#define RESIDENCY_NS	20e3

/* Within a quarter of @ns either way. */
static double about(double ns)
{
	return ns * (0.75 + drand48() / 2);
}

void task_take_cpu(void)
{
	struct cpu *cpu = self->cpu;

	if (self->is_interrupt)
		return;
	if (cpu->running) {
		list_add_tail(&self->queued, &cpu->queue);
		cpu->woke_one = true;
		thread_pause_until(INFINITY);
	} else {
		cpu->running = self;
		if (self->now - cpu->since > RESIDENCY_NS)
			self->now += about(costs.idle_exit);
	}
	self->now += about(costs.task_switch);
	cpu->since = self->now;
	cpu->interrupted = 0;
	cpu->woke_one = false;
}

static void leave_cpu(void)
{
	struct cpu *cpu = self->cpu;

	if (self->is_interrupt)
		return;
	cpu->since = self->now;
	cpu->running = list_first_entry_or_null(&cpu->queue, struct thread,
						queued);
	if (!cpu->running)
		return;
	list_del(&cpu->running->queued);
	thread_resume_at(cpu->running, self->now);
}

bool single_task_running(void)
{
	return list_empty(&self->cpu->queue);
}

bool need_resched(void)
{
	return !single_task_running() &&
	       (self->cpu->woke_one || self->now - self->cpu->since > SLICE_NS);
}

void cond_resched(void)
{
	if (self->is_interrupt || !need_resched())
		return;
	thread_catch_up();
	leave_cpu();
	task_take_cpu();
}

void shim_sleep(long ticks)
{
	thread_catch_up();
	if (current->state == TASK_RUNNING)
		return;
	leave_cpu();
	self->asleep = true;
	thread_pause_until(ticks == MAX_SCHEDULE_TIMEOUT ? INFINITY :
			   (double)(jiffies + ticks + 1) * TICK_NSEC);
	self->asleep = false;
	current->state = TASK_RUNNING;
	task_take_cpu();
}

int wake_up_process(struct task_struct *task)
{
	struct thread *thread = (struct thread *)task;
	double delay = thread->cpu == self->cpu ? 0 : about(costs.ipi);

	machine_fence();
	thread_catch_up();
	if (task->state == TASK_RUNNING)
		return 0;
	lines_store(&task->state, CALLER);
	task->state = TASK_RUNNING;
	if (!thread->asleep)
		return 1;
	self->now += about(costs.wake);
	thread->asleep = false;
	/* A new thread learns its CPU from kthread_bind(). */
	thread->cpu = &machine_cpus[task->cpu];
	task->slot = task->cpu;
	thread_resume_at(thread, self->now + delay);
	return 1;
}

static void kthread_main(void)
{
	task_take_cpu();
	current->fn(current->data);
	thread_catch_up();
	self->done = true;
	leave_cpu();
	thread_pause_until(INFINITY);
}

struct task_struct *shim_kthread_create(int (*fn)(void *data), void *data)
{
	struct thread *thread = thread_create(current->cpu, kthread_main);

	thread->task.fn = fn;
	thread->task.data = data;
	thread->task.state = TASK_IDLE;
	thread->asleep = true;
	return &thread->task;
}

int kthread_stop(struct task_struct *task)
{
	task->should_stop = true;
	wake_up_process(task);
	while (!((struct thread *)task)->done) {
		current->state = TASK_IDLE;
		shim_sleep(0);
	}
	return 0;
}

/* A run is short, and threads are never freed. */
void put_task_struct(struct task_struct *task)
{
}

unsigned int raw_smp_processor_id(void)
{
	return current->cpu;
}

int smp_call_function_single(int cpu, void (*fn)(void *), void *arg, int wait)
{
	struct cpu *target = &machine_cpus[cpu];

	if (target != self->cpu) {
		self->now += about(costs.ipi);
		thread_catch_up();
		if (!target->running &&
		    self->now - target->since > RESIDENCY_NS)
			self->now += about(costs.idle_exit);
		target->interrupted += costs.ipi;
		self->now += about(costs.ipi);
	}
	fn(arg);
	return 0;
}

void cpu_relax(void)
{
	self->now += costs.pause;
}
