// SPDX-License-Identifier: GPL-2.0-only
/* Calls from awkward places: those that are allowed, and two that are not. */
#include <linux/sched/mm.h>

#include "smp.h"

struct interrupt {
	struct hrtimer timer;
	struct batch *batch;
	bool fired;
};

static enum hrtimer_restart submit_batch(struct hrtimer *timer)
{
	struct interrupt *interrupt =
		container_of(timer, struct interrupt, timer);

	EXPECT(in_hardirq());
	batch_submit(interrupt->batch);
	WRITE_ONCE(interrupt->fired, true);
	return HRTIMER_NORESTART;
}

static void submit_from_interrupt(struct concds_pool *pool, unsigned long items,
				  struct batch *busy)
{
	struct interrupt *interrupt = must_alloc(sizeof(*interrupt));

	interrupt->batch = batch_alloc(pool, items);
	hard_timer_init(&interrupt->timer, submit_batch);
	hard_timer_start(&interrupt->timer, NSEC_PER_USEC);
	AWAIT(READ_ONCE(interrupt->fired));
	hrtimer_cancel(&interrupt->timer);
	if (busy)
		batch_finish(busy);
	batch_finish(interrupt->batch);
	kvfree(interrupt);
}

/* To sleeping workers, and then to busy ones, so that the queue must grow. */
static void from_hard_interrupt(struct concds_pool *pool, unsigned long items)
{
	AWAIT(others_asleep(pool));
	submit_from_interrupt(pool, 1, NULL);
	submit_from_interrupt(pool, items, occupy_workers(pool));
}

#define FORKS 8

/* A forcing thief holds the lock until we take its interrupt. */
static bool meet_forcing_thief(struct concds_worker *worker)
{
	unsigned int us;

	/* Not by a clock, which may need interrupts to advance. */
	for (us = 0; us < 20 * USEC_PER_MSEC; us++) {
		if (raw_spin_is_locked(&worker->deque.lock))
			return true;
		udelay(1);
	}
	return false;
}

static long fork_unheeding(struct concds_worker *worker, unsigned long met)
{
	struct concds_task tasks[FORKS];
	bool ran[FORKS] = {};
	unsigned int i;

	local_irq_disable();
	for (i = 0; i < FORKS; i++) {
		if (i == FORKS - 1)
			*(bool *)met = meet_forcing_thief(worker);
		tasks[i] =
			concds_fork(worker, set_flag, (unsigned long)&ran[i]);
	}
	local_irq_enable();
	while (i--) {
		concds_join(worker, tasks[i]);
		EXPECT(ran[i]);
	}
	return 0;
}

static void fork_with_interrupts_off(struct concds_pool *pool,
				     unsigned long times)
{
	while (times--) {
		bool met = false;

		RETRY_UNTIL(run_in_worker(pool, fork_unheeding, &met), met);
	}
}

/* Loops and forks need no worker, and a submit needs no memory. */
static void work_in_reclaim(struct concds_pool *pool, struct batch *busy,
			    struct batch *batch)
{
	batch_submit(batch);
	check_loop(pool);
	check_forks(pool);
	batch_release(busy);
	batch_wait_group(batch);
	check_loop(pool);
	check_forks(pool);
}

static void under_memalloc(struct concds_pool *pool, unsigned long items)
{
	struct batch *busy = occupy_workers(pool);
	struct batch *batch = batch_alloc(pool, items);
	unsigned int flags = memalloc_noreclaim_save();

	work_in_reclaim(pool, busy, batch);
	memalloc_noreclaim_restore(flags);
	batch_finish(busy);
	batch_finish(batch);
}

static void mark_for_failure(struct concds_pool *pool, bool mark)
{
	struct concds_worker *worker;
	unsigned int cpu;

	allow_allocation_faults(current, mark);
	for_each_worker(worker, cpu, pool)
		allow_allocation_faults(worker->thread, mark);
}

/* Fault injection must be set to fail every allocation of a marked thread. */
static void without_memory(struct concds_pool *pool, unsigned long items)
{
	struct batch *busy = occupy_workers(pool);
	struct batch *batch = batch_alloc(pool, items);
	void *proof;

	mark_for_failure(pool, true);
	proof = kmalloc(1, GFP_KERNEL | __GFP_NOWARN);
	EXPECT(!proof);
	kfree(proof);
	work_in_reclaim(pool, busy, batch);
	mark_for_failure(pool, false);
	batch_finish(busy);
	batch_finish(batch);
}

static long join_atomically(struct concds_worker *worker, unsigned long unused)
{
	bool ran;
	struct concds_task task =
		concds_fork(worker, set_flag, (unsigned long)&ran);

	preempt_disable();
	concds_join(worker, task);
	preempt_enable();
	return 0;
}

/* With no thief the join does not sleep, so only the check can object. */
static void misuse_atomic_join(struct concds_pool *pool, unsigned long unused)
{
	struct batch *busy = occupy_workers(pool);

	concds_run(pool, join_atomically, 0);
	batch_finish(busy);
}

static long join_twice(struct concds_worker *worker, unsigned long unused)
{
	struct concds_task task;
	bool ran;

	concds_fork(worker, set_flag, (unsigned long)&ran);
	task = concds_fork(worker, set_flag, (unsigned long)&ran);
	concds_join(worker, task);
	return concds_join(worker, task);
}

static void misuse_wrong_join(struct concds_pool *pool, unsigned long unused)
{
	concds_run(pool, join_twice, 0);
}

static long flush_own_pool(struct concds_worker *worker, unsigned long unused)
{
	concds_flush(worker->pool);
	return 0;
}

/* From a task, as an item would really wait for itself. */
static void misuse_own_flush(struct concds_pool *pool, unsigned long unused)
{
	run_stolen(pool, flush_own_pool, NULL);
}

const struct smp_test context_tests[] = { SMP_TEST(from_hard_interrupt),
					 SMP_TEST(fork_with_interrupts_off),
					 SMP_TEST(under_memalloc),
					 SMP_TEST(without_memory),
					 SMP_TEST(misuse_atomic_join),
					 SMP_TEST(misuse_wrong_join),
					 SMP_TEST(misuse_own_flush),
					 {} };
