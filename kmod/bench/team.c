// SPDX-License-Identifier: GPL-2.0-only
#include <linux/cpumask.h>
#include <linux/err.h>
#include <linux/kthread.h>
#include <linux/sched.h>
#include <linux/sched/task.h>
#include <linux/slab.h>
#include <linux/timekeeping.h>

#include <concds/pool.h>

#include "bench/team.h"

/* So long without progress means that an item was lost. */
#define TIMEOUT_NS (40ULL * NSEC_PER_SEC)

struct member {
	struct bench_team *team;
	unsigned int thread;
	struct task_struct *task;
};

/* Call now and then during work. Return a negative errno to give up. */
int team_yield(struct bench_team *team)
{
	u64 now = ktime_get_ns();

	/* Seldom, so that the threads do not compete for this cache line. */
	if (now + TIMEOUT_NS / 2 > READ_ONCE(team->deadline))
		WRITE_ONCE(team->deadline, now + TIMEOUT_NS);
	cond_resched();
	return READ_ONCE(team->err);
}

/* The same while waiting for another thread. It times out if none works. */
int team_wait(struct bench_team *team)
{
	cond_resched();
	if (ktime_get_ns() > READ_ONCE(team->deadline))
		return -ETIMEDOUT;
	return READ_ONCE(team->err);
}

/* Wait for all threads. Each calls this once for each phase, in order. */
int team_barrier(struct bench_team *team, enum team_phase phase)
{
	int all = (phase + 1) * team->threads, err = 0;

	if (atomic_inc_return(&team->arrivals) == all)
		team->reached_at[phase] = ktime_get_ns();
	/* Pairs with atomic_inc_return() above, in the other threads. */
	while (!err && atomic_read_acquire(&team->arrivals) < all)
		err = team_wait(team);
	return err;
}

static int member_main(void *arg)
{
	struct member *member = arg;
	struct bench_team *team = member->team;
	int err = READ_ONCE(team->err) ?: team->fn(team, member->thread);

	if (err)
		cmpxchg(&team->err, 0, err);
	if (atomic_dec_and_test(&team->running))
		wake_up_all(&team->finished);
	return 0;
}

/* Return how many threads were made. None of them runs yet. */
static unsigned int create_threads(struct bench_team *team,
				   struct member *members)
{
	unsigned int cpu, count = 0;

	for_each_cpu_and(cpu, concds_pool_cpus(NULL), cpu_online_mask) {
		struct task_struct *task;

		members[count] = (struct member){ team, count };
		task = kthread_create_on_node(member_main, &members[count],
					      cpu_to_node(cpu),
					      "concds_team/%u", cpu);
		if (IS_ERR(task)) {
			team->err = PTR_ERR(task);
			return count;
		}
		kthread_bind(task, cpu);
		members[count].task = get_task_struct(task);
		if (++count == team->threads)
			return count;
	}
	team->err = -ENODEV;
	return count;
}

/* Return the nanoseconds between the two barriers, or the first error. */
s64 team_run(struct bench_team *team)
{
	struct member *members;
	unsigned int i, count;

	members = kcalloc(team->threads, sizeof(*members), GFP_KERNEL);
	if (!members)
		return -ENOMEM;
	count = create_threads(team, members);
	atomic_set(&team->running, count);
	init_waitqueue_head(&team->finished);
	team->deadline = ktime_get_ns() + TIMEOUT_NS;

	for (i = 0; i < count; i++)
		wake_up_process(members[i].task);
	wait_event_idle(team->finished, !atomic_read(&team->running));
	for (i = 0; i < count; i++) {
		kthread_stop(members[i].task);
		put_task_struct(members[i].task);
	}
	kfree(members);
	if (team->err)
		return team->err;
	return team->reached_at[TEAM_STOP] - team->reached_at[TEAM_START];
}
