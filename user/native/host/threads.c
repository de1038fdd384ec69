// SPDX-License-Identifier: GPL-2.0-only
/* Kernel threads as POSIX threads, which sleep on a futex. */
#include <err.h>
#include <linux/futex.h>
#include <linux/membarrier.h>
#include <pthread.h>
#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "host.h"

/*
 * Each thread needs a copy of the per-CPU data, also those that are no workers.
 */
#define THREADS_PER_CPU 4

__thread struct task_struct *current;
unsigned int nr_cpu_ids = BITS_PER_LONG;
struct cpumask cpu_possible_mask[1], cpu_online_mask[1];

/* Our CPU n runs on host_cpus[n % nr_host_cpus]. */
static int host_cpus[NR_CPUS];
static unsigned int nr_host_cpus;
static unsigned char our_cpus[CPU_SETSIZE];
static cpu_set_t any_cpu;
static struct cpumask free_slots;

static struct task_struct *task_create(void)
{
	struct task_struct *task = kzalloc(sizeof(*task), GFP_KERNEL);

	if (!task)
		return ERR_PTR(-ENOMEM);
	refcount_set(&task->refs, 1);
	for_each_cpu(task->slot, &free_slots)
		if (cpumask_test_and_clear_cpu(task->slot, &free_slots))
			return task;
	kfree(task);
	return ERR_PTR(-EAGAIN);
}

void put_task_struct(struct task_struct *task)
{
	if (!refcount_dec_and_test(&task->refs))
		return;
	synchronize_rcu();
	shim_fetch(or, shim_word(&free_slots, task->slot), shim_bit(task->slot),
		   SHIM_RELEASE);
	kfree(task);
}

static void *thread_main(void *task)
{
	cpu_set_t cpus = any_cpu;
	long result;

	current = task;
	urcu_memb_register_thread();
	schedule();
	if (current->bound) {
		CPU_ZERO(&cpus);
		CPU_SET(host_cpus[current->cpu % nr_host_cpus], &cpus);
	}
	if (sched_setaffinity(0, sizeof(cpus), &cpus))
		err(1, "sched_setaffinity");
	result = current->fn(current->data);
	urcu_memb_unregister_thread();
	return (void *)result;
}

/* Unlike the kernel's, the thread runs @fn even if it is stopped at once. */
struct task_struct *shim_kthread_create(int (*fn)(void *data), void *data)
{
	struct task_struct *task = task_create();

	if (IS_ERR(task))
		return task;
	task->fn = fn;
	task->data = data;
	task->state = TASK_IDLE;
	if (pthread_create(&task->thread, NULL, thread_main, task)) {
		put_task_struct(task);
		return ERR_PTR(-EAGAIN);
	}
	return task;
}

int kthread_stop(struct task_struct *task)
{
	void *result;

	WRITE_ONCE(task->should_stop, true);
	wake_up_process(task);
	pthread_join(task->thread, &result);
	put_task_struct(task);
	return (long)result;
}

int wake_up_process(struct task_struct *task)
{
	if (xchg(&task->state, TASK_RUNNING) == TASK_RUNNING)
		return 0;
	syscall(SYS_futex, &task->state, FUTEX_WAKE_PRIVATE, 1);
	return 1;
}

void shim_sleep(long ticks)
{
	struct timespec limit = {
		.tv_sec = ticks / HZ,
		.tv_nsec = ticks % HZ * (NSEC_PER_SEC / HZ),
	};

	/* Pairs with the exchange in wake_up_process(). */
	while (smp_load_acquire(&current->state) != TASK_RUNNING)
		if (syscall(SYS_futex, &current->state, FUTEX_WAIT_PRIVATE,
			    TASK_IDLE,
			    ticks == MAX_SCHEDULE_TIMEOUT ? NULL : &limit) &&
		    errno == ETIMEDOUT)
			__set_current_state(TASK_RUNNING);
}

void shim_lock_wait(spinlock_t *lock)
{
	unsigned int spins = 0;

	/*
	 * The holder may have been preempted, which a kernel would not allow.
	 */
	while (READ_ONCE(lock->held))
		if (++spins < 1000)
			cpu_relax();
		else
			sched_yield();
}

unsigned int raw_smp_processor_id(void)
{
	if (!current->bound)
		WRITE_ONCE(current->cpu, our_cpus[sched_getcpu()]);
	return task_cpu(current);
}

int smp_call_function_single(int cpu, void (*fn)(void *), void *arg, int wait)
{
	if (syscall(SYS_membarrier, MEMBARRIER_CMD_PRIVATE_EXPEDITED, 0, 0))
		err(1, "membarrier");
	fn(arg);
	return 0;
}

void host_threads_init(unsigned int cpus)
{
	int cpu;

	if (sched_getaffinity(0, sizeof(any_cpu), &any_cpu))
		err(1, "sched_getaffinity");
	if (syscall(SYS_membarrier, MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED,
		    0, 0))
		err(1, "membarrier");

	for (cpu = 0; cpu < CPU_SETSIZE; cpu++) {
		if (!CPU_ISSET(cpu, &any_cpu) ||
		    nr_host_cpus == NR_CPUS / THREADS_PER_CPU)
			continue;
		our_cpus[cpu] = nr_host_cpus;
		host_cpus[nr_host_cpus++] = cpu;
	}
	cpus = cpus ?: nr_host_cpus;
	nr_cpu_ids = ALIGN(THREADS_PER_CPU * cpus, BITS_PER_LONG);
	for (cpu = 0; cpu < nr_cpu_ids; cpu++) {
		cpumask_set_cpu(cpu, cpu_possible_mask);
		cpumask_set_cpu(cpu, &free_slots);
		if (cpu < cpus)
			cpumask_set_cpu(cpu, cpu_online_mask);
	}

	urcu_memb_register_thread();
	current = task_create();
	if (IS_ERR(current))
		errx(1, "out of memory");
}
