// SPDX-License-Identifier: GPL-2.0-only
/* The kernel's own baselines, for cases whose subjects are elsewhere. */
#include <linux/completion.h>
#include <linux/kthread.h>
#include <linux/ptr_ring.h>
#include <linux/sched.h>
#include <linux/sched/clock.h>
#include <linux/sched/task.h>
#include <linux/timekeeping.h>

#include "bench/module/cases.h"

static s64 ring_pass(struct ptr_ring *ring, unsigned long count)
{
	u64 start = local_clock(), sum = 0, elapsed;
	unsigned long item;

	/* An owner is the only producer, so it needs no lock to put. */
	for (item = 1; item <= count; item++)
		__ptr_ring_produce(ring, (void *)item);
	while ((item = (unsigned long)ptr_ring_consume(ring)))
		sum += item;
	elapsed = local_clock() - start;
	return sum == (u64)count * (count + 1) / 2 ? elapsed : -EILSEQ;
}

static s64 fill_and_empty_ring(struct bench_sample *sample)
{
	unsigned long count = sample->point;
	struct ptr_ring ring;
	s64 result = ptr_ring_init(&ring, count, GFP_KERNEL);

	if (result)
		return result;
	ring_pass(&ring, count);
	cond_resched();
	result = ring_pass(&ring, count);
	ptr_ring_cleanup(&ring, NULL);
	return result;
}

static int signal_start(void *started)
{
	complete(started);
	return 0;
}

/* A thread that is stopped before it has started never runs its function. */
static s64 create_kthreads(struct bench_sample *sample)
{
	DECLARE_COMPLETION_ONSTACK(started);
	u64 start = ktime_get_ns();
	struct task_struct *task;
	unsigned long i;

	for (i = 0; i < sample->point; i++) {
		task = kthread_create(signal_start, &started, "concds_bench");
		if (IS_ERR(task))
			return PTR_ERR(task);
		wake_up_process(get_task_struct(task));
		wait_for_completion(&started);
		kthread_stop(task);
		put_task_struct(task);
	}
	sample->divisor = sample->point;
	return ktime_get_ns() - start;
}

static const struct bench_contender ring[] = {
	{ "ptr_ring", BENCH_BASELINE, fill_and_empty_ring },
	{}
};

const struct bench_case bench_baseline_cases[] = {
	{ "deque.put_take", ring, bench_deque_points },
	{ "deque.put_steal", ring, bench_deque_points },
	{ "deque.split", ring, bench_deque_points },
	{
		/* The subject makes system calls, so the client has it. */
		.name = "guest.job",
		.contenders = (const struct bench_contender[]){
			{ "kthread", BENCH_BASELINE, create_kthreads },
			{}
		},
		.points = BENCH_POINTS({ 100 }),
		.point_name = "jobs",
		.flags = BENCH_ONE_THREAD,
		.floor = 200, .goal = 1000,
	},
	{}
};
