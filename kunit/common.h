/* SPDX-License-Identifier: GPL-2.0-only */
/* What the SMP tests and the torture module both need of the kernel. */
#ifndef _CONCDS_TEST_COMMON_H
#define _CONCDS_TEST_COMMON_H

#include <linux/kthread.h>
#include <linux/sched/task.h>
#include <linux/wait_bit.h>

#include "compat/hrtimer.h"

#define ANY_CPU (-1)

/* A thread that calls one function. */
struct test_thread {
	void (*fn)(void *arg);
	void *arg;
	struct task_struct *task;
	bool done;
};

static inline int test_thread_main(void *data)
{
	struct test_thread *thread = data;

	thread->fn(thread->arg);
	/* Pairs with the acquire in test_thread_join(). */
	smp_store_release(&thread->done, true);
	/* Orders @done before the test for waiters in wake_up_var(). */
	smp_mb();
	wake_up_var(thread);
	return 0;
}

/* Return false if there is no memory for a thread. Joining is then harmless. */
static inline bool test_thread_start(struct test_thread *thread,
				     void (*fn)(void *arg), void *arg, int cpu)
{
	struct task_struct *task;

	*thread = (struct test_thread){ .fn = fn, .arg = arg };
	task = kthread_create(test_thread_main, thread, KBUILD_MODNAME);
	if (IS_ERR(task))
		return false;
	thread->task = get_task_struct(task);
	if (cpu != ANY_CPU)
		kthread_bind(task, cpu);
	wake_up_process(task);
	return true;
}

/*
 * The thread is stopped only once its function has returned, because the
 * wake-up in kthread_stop() would hide a wake-up that the pool has lost.
 */
static inline void test_thread_join(struct test_thread *thread)
{
	if (!thread->task)
		return;
	/* Pairs with the release in test_thread_main(). */
	___wait_var_event(thread, smp_load_acquire(&thread->done), TASK_IDLE, 0,
			  0, schedule());
	kthread_stop(thread->task);
	put_task_struct(thread->task);
}

/* Let fault injection, if it has a task filter, fail @task's allocations. */
static inline void allow_allocation_faults(struct task_struct *task, bool allow)
{
#ifdef CONFIG_FAULT_INJECTION
	WRITE_ONCE(task->make_it_fail, allow);
#endif
}

#endif /* _CONCDS_TEST_COMMON_H */
