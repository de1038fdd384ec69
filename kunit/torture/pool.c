// SPDX-License-Identifier: GPL-2.0-only
/* Pools come and go, and are destroyed with work that is still spreading. */
#include <linux/err.h>
#include <linux/slab.h>

#include <concds/work.h>

#include "torture.h"

#define RELAYS 8

/* An item that submits itself until it has run its laps. */
struct relay {
	struct concds_work work;
	struct concds_pool *pool;
	unsigned int laps;
};

struct state {
	struct relay relays[TORTURE_MAX_THREADS][RELAYS];
};

/* A pool on all CPUs or on some. Leaves *@pool alone on failure. */
int torture_pool_create(struct torture_actor *actor, unsigned int flags,
			struct concds_pool **pool)
{
	struct concds_pool_attr attr = { .name = "torture", .flags = flags };
	struct concds_pool *new;
	cpumask_var_t cpus;
	unsigned int cpu;

	if (!zalloc_cpumask_var(&cpus, GFP_KERNEL))
		return -ENOMEM;
	for_each_online_cpu(cpu)
		if (torture_one_in(actor, 2))
			cpumask_set_cpu(cpu, cpus);
	if (torture_one_in(actor, 3) && !cpumask_empty(cpus))
		attr.cpus = cpus;
	attr.nice = torture_one_in(actor, 4) ? 3 : 0;
	if (torture_one_in(actor, 2))
		attr.flags |= CONCDS_POOL_SPARES;
	new = concds_pool_create(&attr);
	free_cpumask_var(cpus);
	if (IS_ERR(new))
		return PTR_ERR(new);
	*pool = new;
	return 0;
}

static void relay_run(struct concds_work *work)
{
	struct relay *relay = container_of(work, struct relay, work);

	if (--relay->laps)
		concds_submit(relay->pool, work);
}

static void step(struct torture_actor *actor)
{
	struct state *state = actor->round->state;
	struct relay *relays = state->relays[actor->id];
	unsigned int i, count = torture_below(actor, RELAYS + 1);
	struct concds_pool *pool;
	int err = torture_pool_create(actor, 0, &pool);

	if (err) {
		torture_expect(actor->round, err == -ENOMEM,
			       "creation returned %d", err);
		actor->tally.refusals++;
		return;
	}
	for (i = 0; i < count; i++) {
		concds_work_init(&relays[i].work, relay_run, NULL);
		relays[i].pool = pool;
		relays[i].laps = 1 + torture_below(actor, 20);
		concds_submit(pool, &relays[i].work);
	}
	concds_pool_destroy(pool);

	for (i = 0; i < count; i++)
		torture_expect(actor->round, !relays[i].laps,
			       "destruction left %d runs undone",
			       relays[i].laps);
	actor->tally.checked += count;
}

const struct torture_scenario torture_pools = {
	.name = "lifetime",
	.size = sizeof(struct state),
	.step = step,
};
