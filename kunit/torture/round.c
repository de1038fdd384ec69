// SPDX-License-Identifier: GPL-2.0-only
/* One round: its actors, and all that is done to disturb them. */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/delay.h>
#include <linux/hash.h>
#include <linux/rcupdate.h>
#include <linux/slab.h>

#include "torture.h"

#define ROUND_JIFFIES (HZ / 4)
#define MAX_REPORTS 10
#define PAUSE_NS (400 * NSEC_PER_USEC)

void torture_fail(struct torture_round *round, const char *format, ...)
{
	struct va_format message = { .fmt = format };
	va_list args;

	WRITE_ONCE(round->over, true);
	if (atomic_inc_return(&round->failures) > MAX_REPORTS)
		return;
	va_start(args, format);
	message.va = &args;
	pr_err("%s %s failed: %pV\n", round->scenario->name, round->kind,
	       &message);
	va_end(args);
}

/* Be a body that now and then runs long or sleeps. */
void torture_dawdle(u32 random)
{
	u32 choice = hash_32(random, 10);

	if (choice < 2)
		usleep_range(50, 500);
	else if (choice < 32)
		udelay(2 * choice);
}

static enum hrtimer_restart interrupt(struct hrtimer *timer)
{
	struct torture_actor *actor =
		container_of(timer, typeof(*actor), timer);
	struct torture_round *round = actor->round;
	unsigned int steps = 0;
	ktime_t now, late;

	if (round->scenario->in_interrupts)
		steps = 1 + torture_below(actor, 4);
	while (steps-- && !READ_ONCE(round->over)) {
		round->scenario->step(actor);
		actor->tally.interrupts++;
	}
	if (actor->context == TORTURE_HARDIRQ && round->stall_us &&
	    torture_one_in(actor, 16)) {
		udelay(torture_below(actor, round->stall_us));
		actor->tally.stalls++;
	}

	/* However slow the machine, leave the threads most of its time. */
	now = ktime_get();
	late = min_t(s64, now - hrtimer_get_expires(timer), NSEC_PER_MSEC);
	hrtimer_set_expires(timer,
			    now + 2 * late + torture_below(actor, PAUSE_NS));
	return HRTIMER_RESTART;
}

static struct hrtimer *timer_of(struct torture_actor *thread,
				enum torture_context context)
{
	return &thread[context * thread->round->nr_threads].timer;
}

static void timer_start(struct hrtimer *timer, enum hrtimer_mode mode)
{
	hrtimer_setup(timer, interrupt, CLOCK_MONOTONIC, mode);
	hrtimer_start(timer, PAUSE_NS, mode);
}

static void thread_main(void *data)
{
	struct torture_actor *actor = data;
	struct torture_round *round = actor->round;
	unsigned int cpu = cpumask_local_spread(actor->id, NUMA_NO_NODE);

	set_cpus_allowed_ptr(current, cpumask_of(cpu));
	timer_start(timer_of(actor, TORTURE_SOFTIRQ),
		    HRTIMER_MODE_REL_PINNED_SOFT);
	timer_start(timer_of(actor, TORTURE_HARDIRQ),
		    HRTIMER_MODE_REL_PINNED_HARD);
	if (torture_one_in(actor, 2))
		set_cpus_allowed_ptr(current, cpu_possible_mask);

	allow_allocation_faults(current, true);
	while (!READ_ONCE(round->over)) {
		round->scenario->step(actor);
		cond_resched();
	}
	allow_allocation_faults(current, false);

	hrtimer_cancel(timer_of(actor, TORTURE_HARDIRQ));
	hrtimer_cancel(timer_of(actor, TORTURE_SOFTIRQ));
}

/* A thread that cannot be started is just one actor fewer. */
static void run_threads(struct torture_round *round)
{
	struct torture_actor *actor, *end = round->actors + round->nr_threads;
	unsigned long deadline;

	for (actor = round->actors; actor < end; actor++)
		test_thread_start(&actor->thread, thread_main, actor, ANY_CPU);

	deadline = jiffies + ROUND_JIFFIES;
	while (time_before(jiffies, deadline) && !READ_ONCE(round->over))
		schedule_timeout_idle(HZ / 50);
	WRITE_ONCE(round->over, true);

	for (actor = round->actors; actor < end; actor++)
		test_thread_join(&actor->thread);
}

static void cast_actors(struct torture_round *round, u64 seed)
{
	unsigned int i;

	round->nr_threads = clamp_t(unsigned int, num_online_cpus() + 1, 3,
				    TORTURE_MAX_THREADS);
	round->nr_actors = TORTURE_CONTEXTS * round->nr_threads;
	WRITE_ONCE(round->over, false);
	for (i = 0; i < round->nr_actors; i++) {
		struct torture_actor *actor = &round->actors[i];

		*actor = (struct torture_actor){
			.round = round,
			.id = i,
			.context = i / round->nr_threads,
		};
		prandom_seed_state(&actor->random, hash_64(seed + i, 32));
	}
}

static void add_tallies(const struct torture_round *round,
			struct torture_tally *sum)
{
	unsigned int i;

	for (i = 0; i < round->nr_actors; i++) {
		const struct torture_tally *tally = &round->actors[i].tally;

		sum->checked += tally->checked;
		sum->refusals += tally->refusals;
		sum->interrupts += tally->interrupts;
		sum->stalls += tally->stalls;
	}
}

static bool is_set_up(struct torture_actor *first, int err)
{
	if (err == -ENOMEM)
		first->tally.refusals++;
	else if (err)
		torture_fail(first->round, "set-up returned %d", err);
	return !err;
}

static void play(struct torture_round *round)
{
	const struct torture_scenario *scenario = round->scenario;
	struct torture_actor *first = round->actors;

	round->pool = NULL;
	if (scenario->needs_pool &&
	    !is_set_up(first, torture_pool_create(first, 0, &round->pool)))
		return;
	if (!scenario->setup || is_set_up(first, scenario->setup(first)))
		run_threads(round);
	if (scenario->finish)
		scenario->finish(first);
	concds_pool_destroy(round->pool);

	rcu_barrier();
	torture_expect(round, !concds_budget_used(round->budget),
		       "%zu bytes leaked", concds_budget_used(round->budget));
}

/* The caller sets the scenario, the kind and the length of stalls. */
void torture_run_round(struct torture_round *round, u64 seed,
		       struct torture_tally *tally)
{
	size_t limit = 0;

	cast_actors(round, seed);
	if (torture_one_in(round->actors, 2))
		limit = 1024 << torture_below(round->actors, 8);

	round->budget = concds_budget_create(limit, false);
	if (!round->budget)
		return;
	round->state = kvzalloc(round->scenario->size, GFP_KERNEL);
	if (round->state)
		play(round);
	kvfree(round->state);
	concds_budget_release(round->budget);
	add_tallies(round, tally);
}
