// SPDX-License-Identifier: GPL-2.0-only
/* Kernel threads, with the ordering that the kernel documents and no more. */
#include "engine.h"

unsigned int nr_cpu_ids = RELACY_THREADS;
struct cpumask cpu_possible_mask[1] = { { { BIT(RELACY_THREADS) - 1 } } };
struct cpumask cpu_online_mask[1] = { { { BIT(RELACY_THREADS) - 1 } } };

/* What each thread knew when it ended. */
static struct clock last_words[RELACY_THREADS];

static void kthread_main(void)
{
	current->fn(current->data);
	last_words[running] = *my_clock();
}

/* It has a CPU to itself until it is bound to one. */
struct task_struct *shim_kthread_create(int (*fn)(void *data), void *data)
{
	struct task_struct *task = heap_alloc(sizeof(*task), CALLER);

	*task = (struct task_struct){
		.state = TASK_IDLE,
		.fn = fn,
		.data = data,
		.refs = { 1 },
		.thread = thread_create(task, kthread_main),
	};
	task->slot = task->thread;
	task->cpu = task->thread - FIRST_KTHREAD + 1;
	return task;
}

void put_task_struct(struct task_struct *task)
{
	if (--task->refs.counter)
		return;
	synchronize_rcu();
	kfree(task);
}

/* Only a worker is told to stop: the barrier would hide the others' races. */
int kthread_stop(struct task_struct *task)
{
	if (task->bound) {
		WRITE_ONCE(task->should_stop, true);
		wake_up_process(task);
	}
	thread_wait(thread_is_done, (void *)task->thread, false);
	clock_merge(my_clock(), &last_words[task->thread]);
	put_task_struct(task);
	return 0;
}

int wake_up_process(struct task_struct *task)
{
	if (thread_start(task->thread)) {
		task->state = TASK_RUNNING;
		return 1;
	}
	/* Pairs with set_current_state(). */
	smp_mb();
	if (READ_ONCE(task->state) == TASK_RUNNING)
		return 0;
	/* Pairs with the acquire in shim_sleep(). */
	smp_store_release(&task->state, TASK_RUNNING);
	return 1;
}

static bool is_woken(const void *task)
{
	return ((const struct task_struct *)task)->state == TASK_RUNNING;
}

void shim_sleep(long ticks)
{
	/* The scheduler's. Pairs with anyone who looks at where we run. */
	smp_mb();
	trace_note("sleep", CALLER);
	thread_wait(is_woken, current, ticks != MAX_SCHEDULE_TIMEOUT);
	if (!is_woken(current))
		jiffies += ticks;
	shim_xchg(&current->state, TASK_RUNNING, SHIM_ACQUIRE);
}

static bool is_free(const void *lock)
{
	return !((const spinlock_t *)lock)->held;
}

void shim_lock_wait(spinlock_t *lock)
{
	thread_wait(is_free, lock, false);
}

unsigned int raw_smp_processor_id(void)
{
	return current->cpu;
}

/* The call orders nothing by itself, as the target may be on its way out. */
int smp_call_function_single(int cpu, void (*fn)(void *), void *arg, int wait)
{
	thread_point();
	trace_note("IPI", CALLER);
	thread_visit(cpu, fn, arg);
	return 0;
}
