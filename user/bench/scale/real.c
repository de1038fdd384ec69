// SPDX-License-Identifier: GPL-2.0-only
/*
 * The same workloads on two CPUs of this machine, over real threads, and what
 * things cost here. Print one NAME=VALUE a line.
 */
#include <err.h>
#include <sched.h>
#include <unistd.h>

#include "workloads.h"

#define SAMPLES	31
#define REPEATS	2000

void workload_measured(u64 ns)
{
}

static int by_value(const void *a, const void *b)
{
	return (*(double *)a > *(double *)b) - (*(double *)a < *(double *)b);
}

/* Nearly the least, since other programs can only add to a time. */
static double cost_of(double (*sample)(void))
{
	double values[SAMPLES];

	for (unsigned int i = 0; i < SAMPLES; i++)
		values[i] = sample();
	qsort(values, SAMPLES, sizeof(*values), by_value);
	return values[SAMPLES / 10];
}

#define ns_each(statement)					\
({								\
	u64 _start = local_clock();				\
								\
	for (unsigned int _i = 0; _i < REPEATS; _i++)		\
		statement;					\
	(double)(local_clock() - _start) / REPEATS;		\
})

static struct {
	atomic_t word;
	u64 woke_at;
} shared ____cacheline_aligned;

static double time_atomic(void)
{
	return ns_each(atomic_inc(&shared.word));
}

static double time_fence(void)
{
	return ns_each(smp_mb()); /* Only timed. */
}

static double time_pause(void)
{
	return ns_each(cpu_relax());
}

static double time_clock(void)
{
	return ns_each(local_clock());
}

static void pass_word(int from)
{
	while (atomic_cmpxchg(&shared.word, from, !from) != from &&
	       !kthread_should_stop())
		;
}

static int return_word(void *unused)
{
	while (!kthread_should_stop())
		pass_word(1);
	return 0;
}

static double time_move(void)
{
	return ns_each(pass_word(0)) / 2;
}

static void do_nothing(void *unused)
{
}

static double time_ipi(void)
{
	u64 start = local_clock();

	smp_call_function_single(1, do_nothing, NULL, true);
	return (local_clock() - start) / 2.0;
}

static int note_wakes(void *unused)
{
	while (!kthread_should_stop()) {
		WRITE_ONCE(shared.woke_at, local_clock());
		set_current_state(TASK_IDLE);
		if (!kthread_should_stop())
			schedule();
	}
	return 0;
}

static struct task_struct *other;

static void let_other_sleep(void)
{
	do
		usleep(300);
	while (task_is_running(other));
}

static double time_wake(void)
{
	u64 start;

	let_other_sleep();
	start = local_clock();
	wake_up_process(other);
	return local_clock() - start;
}

/* From the start of a wake-up until the other thread runs. */
static double time_start(void)
{
	u64 start;

	let_other_sleep();
	start = local_clock();
	wake_up_process(other);
	while (READ_ONCE(shared.woke_at) < start)
		sched_yield();
	return READ_ONCE(shared.woke_at) - start;
}

static void print_costs(void)
{
	double ipi, wake, task_switch, far_start;

	printf("atomic=%g\nfence=%g\npause=%g\nclock=%g\n",
	       cost_of(time_atomic), cost_of(time_fence),
	       cost_of(time_pause), cost_of(time_clock));
	atomic_set(&shared.word, 0);
	other = start_on(1, return_word, NULL);
	printf("shard=%g\n", cost_of(time_move));
	ipi = cost_of(time_ipi);
	kthread_stop(other);

	other = start_on(0, note_wakes, NULL);
	task_switch = cost_of(time_start);
	kthread_stop(other);
	other = start_on(1, note_wakes, NULL);
	wake = cost_of(time_wake);
	far_start = cost_of(time_start);
	kthread_stop(other);
	printf("ipi=%g\nwake=%g\ntask_switch=%g\nidle_exit=%g\n", ipi, wake,
	       task_switch, max(far_start - wake - ipi - task_switch, 1.0));
}

static void print_figures(void)
{
	start_pool();
	for (const struct workload *one = workloads; one->name; one++) {
		sleep_ticks(2);
		printf("%s=%g\n", one->name, one->run());
	}
}

static int measure_and_exit(void *costs)
{
	if (costs)
		print_costs();
	else
		print_figures();
	exit(0);
}

int main(int argc, char **argv)
{
	cpu_set_t cpus;

	if (argc > 2 || (argc == 2 && strcmp(argv[1], "costs")))
		errx(2, "usage: scale-real [costs]");
	if (sched_getaffinity(0, sizeof(cpus), &cpus) || CPU_COUNT(&cpus) < 2)
		errx(1, "this needs two CPUs");
	shim_boot(2);
	/* Not call_on(), which would tell the thread to stop. */
	start_on(0, measure_and_exit, argv[1]);
	for (;;)
		pause();
}
