// SPDX-License-Identifier: GPL-2.0-only
/*
 * Sleep and wake. Each scenario waits, with no ordering, for work that only
 * another thread can do, so a lost wake-up is a deadlock. Only private forks
 * may rely on a timer: the others run without any.
 */
#include "pool.h"

static struct task_struct *guest;

static long piece_task(struct concds_worker *worker, unsigned long index)
{
	piece_run(&pieces[index]);
	return 0;
}

static void begin(unsigned int workers)
{
	guest = current;
	pool_begin(workers);
}

static void one_item(const struct scenario *scenario)
{
	begin(1 + runner_pick(2));
	submit_and_await(0);
	submit_and_await(1);
	pool_end();
}

/* Each of two items needs a worker of its own. Piece 3 says they are in. */
static void submit_pair(void)
{
	struct concds_work *const works[] = { &pieces[0].work,
					      &pieces[1].work };

	pieces[0].until = &pieces[1].started;
	pieces[1].until = &pieces[0].started;
	if (runner_pick(2)) {
		concds_submit_many(NULL, works, 2);
	} else {
		concds_submit(NULL, works[0]);
		concds_submit(NULL, works[1]);
	}
	piece_run(&pieces[3]);
	model_await(&pieces[0].started);
	model_await(&pieces[1].started);
}

static void two_items(const struct scenario *scenario)
{
	begin(2);
	submit_pair();
	pool_end();
}

static int submitter_main(void *unused)
{
	submit_and_await(1);
	return 0;
}

static void two_submitters(const struct scenario *scenario)
{
	struct task_struct *other;

	begin(1 + runner_pick(2));
	other = spawn(submitter_main, NULL);
	submit_and_await(0);
	kthread_stop(other);
	pool_end();
}

/* An interrupt submits while its thread does. */
static void submit_second(void)
{
	concds_submit(NULL, &pieces[1].work);
}

static void interrupted(const struct scenario *scenario)
{
	begin(1);
	model_interrupt(submit_second);
	submit_and_await(0);
	model_await(&pieces[1].started);
	pool_end();
}

static long fork_and_await(struct concds_worker *worker, unsigned long index)
{
	struct concds_task task = concds_fork(worker, piece_task, index);

	model_await(&pieces[index].started);
	return concds_join(worker, task);
}

/* A caller's first fork is exposed, and a worker woken for it. */
static void first_fork(const struct scenario *scenario)
{
	begin(1 + runner_pick(2));
	concds_run(NULL, fork_and_await, 0);
	pool_end();
}

static long start_then_fork(struct concds_worker *worker, unsigned long unused)
{
	piece_run(&pieces[0]);
	return fork_and_await(worker, 1);
}

static long fork_for_thief(struct concds_worker *worker, unsigned long fn)
{
	struct concds_task task = concds_fork(worker, (concds_task_fn)fn, 0);

	model_await(&pieces[0].started);
	return concds_join(worker, task);
}

/* With one worker, only the joiner can run the fork of the task it joins. */
static void joiner_helps(const struct scenario *scenario)
{
	begin(1);
	concds_run(NULL, fork_for_thief, (unsigned long)start_then_fork);
	pool_end();
}

static long not_for_guest(struct concds_worker *worker, unsigned long unused)
{
	expect(current != guest);
	return 0;
}

static long fork_stranger(struct concds_worker *worker, unsigned long unused)
{
	return concds_join(worker, concds_fork(worker, not_for_guest, 0));
}

static void stranger_work(struct concds_work *work)
{
	concds_run(NULL, fork_stranger, 0);
}

static long start_then_submit(struct concds_worker *worker,
			      unsigned long unused)
{
	piece_run(&pieces[0]);
	return concds_submit(NULL, &pieces[2].work);
}

/* The thief forks for others, before and after: a joiner runs none of that. */
static void no_strangers(const struct scenario *scenario)
{
	begin(1);
	pieces[1].work.fn = stranger_work;
	pieces[2].work.fn = stranger_work;
	concds_submit(NULL, &pieces[1].work);
	concds_run(NULL, fork_for_thief, (unsigned long)start_then_submit);
	pool_end();
}

static long fork_twice(struct concds_worker *worker, unsigned long unused)
{
	struct concds_task task = concds_fork(worker, piece_task, 0);

	fork_and_await(worker, 1);
	return concds_join(worker, task);
}

/* The second fork may be private, and its owner never looks up again. */
static void private_fork(const struct scenario *scenario)
{
	begin(1 + runner_pick(2));
	concds_run(NULL, fork_twice, 0);
	pool_end();
}

static int hotplug_main(void *up)
{
	return up ? shim_cpu_up(2) : shim_cpu_down(1);
}

static void cpu_leaves(const struct scenario *scenario)
{
	struct task_struct *other;

	begin(1 + runner_pick(2));
	other = spawn(hotplug_main, NULL);
	submit_and_await(0);
	kthread_stop(other);
	pool_end();
}

static void cpu_arrives(const struct scenario *scenario)
{
	struct task_struct *other;

	begin(1);
	cpumask_set_cpu(2, concds_system_pool->cpus);
	other = spawn(hotplug_main, pieces);
	concds_submit(NULL, &pieces[0].work);
	concds_wait(NULL, &pieces[0].work);
	kthread_stop(other);
	pool_end();
}

/* A caller may borrow a deque that came with the CPU. */
static void deques_arrive(const struct scenario *scenario)
{
	struct task_struct *other;

	begin(1);
	cpumask_set_cpu(2, concds_system_pool->cpus);
	concds_system_pool->by_cpu[0] = concds_system_pool->by_cpu[2];
	other = spawn(hotplug_main, pieces);
	cpu_relax();
	concds_run(NULL, fork_and_await, 0);
	kthread_stop(other);
	pool_end();
}

/* Once the monitor has backed off, a submit races with its next run. */
static void monitor_due(const struct scenario *scenario)
{
	struct concds_shard *shard;

	begin(1);
	shard = concds_near_cpu(concds_system_pool)->shard;
	pieces[0].until = &pieces[2].started;
	submit_and_await(0);
	concds_submit(NULL, &pieces[1].work);
	model_explore(false);
	model_settle();
	expect(!atomic_read(&shard->monitor_due) ||
	       timer_pending(&shard->monitor));
	piece_run(&pieces[2]);
	pool_end();
}

/* An item on one worker submits the next, which only the other can run. */
static void submit_from_worker(struct concds_work *work)
{
	submit_and_await(1);
}

static void from_worker(const struct scenario *scenario)
{
	begin(2);
	pieces[0].work.fn = submit_from_worker;
	concds_submit(NULL, &pieces[0].work);
	model_await(&pieces[1].started);
	pool_end();
}

/* The first worker may move some to its own inbox, and then stay busy. */
static void moved_items(const struct scenario *scenario)
{
	begin(2);
	pieces[0].until = &pieces[1].started;
	for (unsigned int i = 0; i < 3; i++)
		concds_submit(NULL, &pieces[i].work);
	model_await(&pieces[1].started);
	model_await(&pieces[2].started);
	pool_end();
}

/* The CPU that goes is the last of its shard, unless both are in one. */
static void leaves_with_items(const struct scenario *scenario)
{
	struct task_struct *other;

	begin(2);
	other = spawn(hotplug_main, NULL);
	concds_submit_near(concds_system_pool, 1, &pieces[0].work);
	concds_submit_near(concds_system_pool, 1, &pieces[1].work);
	model_await(&pieces[0].started);
	model_await(&pieces[1].started);
	kthread_stop(other);
	pool_end();
}

static void leaves_and_returns(const struct scenario *scenario)
{
	begin(2);
	shim_cpu_down(1);
	submit_and_await(2);
	shim_cpu_up(1);
	submit_pair();
	pool_end();
}

static int late_submitter_main(void *pool)
{
	return concds_submit(pool, &pieces[0].work);
}

/* Once an item has run its pool may go, though its submit has not returned. */
static void destroy(const struct scenario *scenario)
{
	struct task_struct *other;

	begin(1);
	other = spawn(late_submitter_main, concds_system_pool);
	model_await(&pieces[0].started);
	concds_wait(NULL, &pieces[0].work);
	concds_pools_exit();
	kthread_stop(other);
}

static const struct scenario scenarios[] = {
	{ "one-item", one_item },
	{ "two-items", two_items },
	{ "two-submitters", two_submitters },
	{ "interrupted", interrupted },
	{ "first-fork", first_fork },
	{ "joiner-helps", joiner_helps },
	{ "no-strangers", no_strangers },
	{ "private-fork", private_fork, .timers = true },
	{ "cpu-leaves", cpu_leaves },
	{ "cpu-arrives", cpu_arrives },
	{ "deques-arrive", deques_arrive },
	{ "leaves-with-items", leaves_with_items },
	{ "leaves-and-returns", leaves_and_returns },
	{ "from-worker", from_worker },
	{ "moved-items", moved_items },
	{ "monitor-due", monitor_due, .timers = true },
	{ "destroy", destroy },
};

MODEL_SCENARIOS(add_wake)
{
	for (unsigned int i = 0; i < ARRAY_SIZE(scenarios); i++)
		model_add("pool/wake", &scenarios[i]);
}
