// SPDX-License-Identifier: GPL-2.0-only
/*
 * The threads submit items that sleep until a later item has run, so a round
 * hangs unless spares take over. Meanwhile spares are retired early, shared
 * items are submitted and cancelled from every context, and on request the CPUs
 * of a shard go offline and come back.
 */
#include <linux/cpu.h>
#include <linux/moduleparam.h>
#include <linux/slab.h>

#include "compat/workqueue.h"
#include "pool/pool.h"
#include "torture.h"

#define SHARED_ITEMS	16
#define MAX_SLEEPERS	4

static bool hotplug;
module_param(hotplug, bool, 0444);
MODULE_PARM_DESC(hotplug, "Take CPUs offline and back in the spares scenario");

struct shared_item {
	struct concds_work work;
	/* Submits that returned true, less runs and cancels that did. */
	atomic_t owed;
};

struct sleeper {
	struct concds_work work;
	struct completion *released;
	/* Plain, so that only the pool orders it. */
	unsigned int runs;
};

struct crowd {
	struct concds_group group;
	struct sleeper sleepers[MAX_SLEEPERS];
	struct concds_work releaser;
	struct completion released;
};

struct state {
	struct concds_pool *pool;
	struct concds_group group;
	struct shared_item shared[SHARED_ITEMS];
	bool unplugged;
};

static void shared_run(struct concds_work *work)
{
	atomic_dec(&container_of(work, struct shared_item, work)->owed);
}

static void submit_or_cancel(struct state *state, struct torture_actor *actor)
{
	struct shared_item *item =
		&state->shared[torture_below(actor, SHARED_ITEMS)];

	if (!torture_one_in(actor, 3)) {
		if (concds_submit(state->pool, &item->work))
			atomic_inc(&item->owed);
	} else if (concds_cancel_pending(&item->work)) {
		atomic_dec(&item->owed);
	}
}

static void sleeper_run(struct concds_work *work)
{
	struct sleeper *sleeper = container_of(work, struct sleeper, work);

	wait_for_completion_state(sleeper->released, TASK_IDLE);
	sleeper->runs++;
}

static void releaser_run(struct concds_work *work)
{
	complete_all(&container_of(work, struct crowd, releaser)->released);
}

/* Any possible CPU's inbox will do, so some are those of offline CPUs. */
static void submit_crowd(struct state *state, struct torture_actor *actor)
{
	unsigned int i, count = 1 + torture_below(actor, MAX_SLEEPERS);
	unsigned int nth = torture_below(actor, num_possible_cpus());
	unsigned int cpu = cpumask_nth(nth, cpu_possible_mask);
	struct crowd *crowd = kzalloc(sizeof(*crowd), GFP_KERNEL);
	bool cancelled;

	if (!crowd)
		return;
	init_completion(&crowd->released);
	for (i = 0; i < count; i++) {
		crowd->sleepers[i].released = &crowd->released;
		concds_work_init(&crowd->sleepers[i].work, sleeper_run,
				 &crowd->group);
		concds_submit_near(state->pool, cpu, &crowd->sleepers[i].work);
	}
	concds_work_init(&crowd->releaser, releaser_run, &crowd->group);
	concds_submit(state->pool, &crowd->releaser);
	torture_dawdle(prandom_u32_state(&actor->random));
	cancelled = torture_one_in(actor, 2) &&
		    concds_cancel_pending(&crowd->sleepers[0].work);

	concds_wait_group(state->pool, &crowd->group);
	for (i = 0; i < count; i++)
		torture_expect(actor->round,
			       crowd->sleepers[i].runs == (i || !cancelled),
			       "item %u ran %u times; a cancel returned %d", i,
			       crowd->sleepers[i].runs, cancelled);
	actor->tally.checked += count;
	kfree(crowd);
}

static struct concds_shard *any_shard(struct state *state,
				      struct torture_actor *actor)
{
	return state->pool->shards[torture_below(actor,
						 state->pool->nr_shards)];
}

/* A round is much shorter than the time that a spare may stay idle. */
static void retire_spares(struct state *state, struct torture_actor *actor)
{
	struct concds_shard *shard = any_shard(state, actor);
	struct concds_cpu *cpu =
		shard->cpus[torture_below(actor, shard->nr_cpus)];
	struct concds_worker *spare;
	unsigned long flags;

	raw_spin_lock_irqsave(&cpu->lock, flags);
	list_for_each_entry(spare, &cpu->idle_spares, idle_node)
		spare->idle_since = jiffies - 3600 * HZ;
	raw_spin_unlock_irqrestore(&cpu->lock, flags);
	mod_delayed_work(system_dfl_wq, &cpu->retire, 0);
}

/* The kernel may refuse to give up a CPU, and never gives up the last. */
static void unplug_shard(struct state *state, struct torture_actor *actor)
{
	struct concds_shard *shard = any_shard(state, actor);
	unsigned int i, gone = 0;

	allow_allocation_faults(current, false);
	for (i = 0; i < shard->nr_cpus; i++)
		if (cpu_online(shard->cpus[i]->id) && shard->cpus[i]->id &&
		    !remove_cpu(shard->cpus[i]->id))
			gone |= BIT(i);
	for (i = 0; i < MAX_SLEEPERS; i++)
		submit_crowd(state, actor);
	for (i = 0; i < shard->nr_cpus; i++)
		if (gone & BIT(i))
			torture_expect(actor->round,
				       !add_cpu(shard->cpus[i]->id),
				       "CPU %u did not come back",
				       shard->cpus[i]->id);
	allow_allocation_faults(current, true);
	state->unplugged = true;
}

static int setup(struct torture_actor *actor)
{
	struct state *state = actor->round->state;
	unsigned int i;

	for (i = 0; i < SHARED_ITEMS; i++)
		concds_work_init(&state->shared[i].work, shared_run,
				 i % 2 ? &state->group : NULL);
	return torture_pool_create(actor, CONCDS_POOL_SPARES, &state->pool);
}

static void step(struct torture_actor *actor)
{
	struct state *state = actor->round->state;

	if (actor->context != TORTURE_TASK || !torture_one_in(actor, 8))
		submit_or_cancel(state, actor);
	else if (hotplug && !actor->id && !state->unplugged)
		unplug_shard(state, actor);
	else if (torture_one_in(actor, 8))
		retire_spares(state, actor);
	else
		submit_crowd(state, actor);
}

static void finish(struct torture_actor *actor)
{
	struct state *state = actor->round->state;
	unsigned int i;

	if (!state->pool)
		return;
	concds_wait_group(state->pool, &state->group);
	concds_pool_destroy(state->pool);
	for (i = 0; i < SHARED_ITEMS; i++)
		torture_expect(actor->round,
			       !atomic_read(&state->shared[i].owed),
			       "%d more submits than runs and cancels",
			       atomic_read(&state->shared[i].owed));
}

const struct torture_scenario torture_spares = {
	.name = "spares",
	.size = sizeof(struct state),
	.in_interrupts = true,
	.setup = setup,
	.step = step,
	.finish = finish,
};
