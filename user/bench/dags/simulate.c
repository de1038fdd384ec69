// SPDX-License-Identifier: GPL-2.0-only
/*
 * The experiment of Rito and Paulino, "Scheduling computations with provably
 * low synchronization overheads", section 5: their scheduler, on our deques.
 *
 * In each step every processor in turn executes one instruction or tries one
 * steal. Operations never overlap, so no cmpxchg fails.
 */
#include <err.h>

#include "deque/chase_lev.h"
#include "deque/split.h"
#include "simulate.h"
#include "user/cli/graph/mix.h"

/*
 * In an irregular DAG the distance between forks is exponential, with a rate of
 * 0.05. So any instruction forks with a chance of 1 - exp(-0.05).
 */
#define FORKS_PER_MILLION 48771

__thread u64 counted_atomics, counted_fences;

/*
 * A node has the depth below it in its low bits, and a hash of its path above,
 * so that the DAG does not depend on the schedule.
 */
struct processor {
	struct concds_split split;
	struct chase_lev chase_lev;
	bool busy;
	u64 node;
	/* A deque holds at most one node of each depth. */
	u64 entries[MAX_SPAN];
};

struct machine {
	struct dag dag;
	enum dag_deque deque;
	unsigned int size;
	u64 unfinished;
	u64 dice;
	struct dag_counts counts;
	struct processor *processors;
};

static void push(struct machine *machine, struct processor *self, u64 node)
{
	unsigned long entry = concds_split_bottom(&self->split);

	if (machine->deque == ON_CHASE_LEV) {
		if (chase_lev_put(&self->chase_lev, &node, 1, GFP_KERNEL) < 0)
			errx(1, "out of memory");
		return;
	}
	WRITE_ONCE(*(u64 *)entry, node);
	concds_split_push(&self->split, entry, sizeof(node));
}

static bool pop(struct machine *machine, struct processor *self)
{
	struct concds_split *split = &self->split;
	unsigned long entry = concds_split_bottom(split) - sizeof(u64);

	if (machine->deque == ON_CHASE_LEV)
		return chase_lev_take(&self->chase_lev, &self->node, 1);
	if (entry < split->base)
		return false;
	if (concds_split_pop(split, entry) ||
	    concds_split_pop_slow(split, entry)) {
		self->node = READ_ONCE(*(u64 *)entry);
		return true;
	}
	concds_split_rewind(split, split->base);
	return false;
}

static bool steal(struct machine *machine, struct processor *victim, u64 *node)
{
	struct concds_split *split = &victim->split;
	bool requested = concds_split_requested(split);
	struct concds_split_peek peek;

	if (machine->deque == ON_CHASE_LEV)
		return chase_lev_steal(&victim->chase_lev, node, 1) > 0;
	if (concds_split_peek(split, &peek)) {
		*node = READ_ONCE(*(u64 *)peek.entry);
		return concds_split_steal(split, &peek);
	}
	machine->counts.notifications +=
		!requested && concds_split_requested(split);
	return false;
}

/* The depth is left out, so that a longer span extends the same DAG. */
static u64 hash(u64 node, unsigned int salt)
{
	return mix64((node & ~(u64)MAX_SPAN) + salt);
}

static u64 child(u64 node, unsigned int which)
{
	return (hash(node, which) & ~(u64)MAX_SPAN) | ((node & MAX_SPAN) - 1);
}

static void execute(struct machine *machine, struct processor *self)
{
	u64 node = self->node;

	machine->counts.nodes++;
	if (!(node & MAX_SPAN)) {
		machine->unfinished--;
		self->busy = pop(machine, self);
		return;
	}
	self->node = child(node, 0);
	if (machine->dag.regular ||
	    hash(node, 2) % 1000000 < FORKS_PER_MILLION) {
		machine->unfinished++;
		push(machine, self, child(node, 1));
	}
}

static void step(struct machine *machine, unsigned int id)
{
	struct processor *self = &machine->processors[id];
	unsigned int victim;

	if (self->busy) {
		if (machine->deque == ON_SPLIT)
			concds_split_expose(&self->split);
		execute(machine, self);
		return;
	}
	machine->dice += MIX_STEP;
	victim = (id + 1 + mix64(machine->dice) % (machine->size - 1)) %
		 machine->size;
	self->busy = steal(machine, &machine->processors[victim], &self->node);
	machine->counts.steals += self->busy;
}

static void run(struct machine *machine)
{
	unsigned int id;

	machine->processors[0].node = machine->dag.span;
	machine->processors[0].busy = true;
	machine->unfinished = 1;
	counted_atomics = 0;
	counted_fences = 0;
	for (; machine->unfinished; machine->counts.steps++)
		for (id = 0; id < machine->size; id++)
			step(machine, id);
	machine->counts.atomics = counted_atomics;
	machine->counts.fences = counted_fences;
}

struct dag_counts simulate(struct dag dag, enum dag_deque deque,
			   unsigned int processors)
{
	struct concds_deque_config config = {
		.budget = concds_budget_create(0, false),
		.initial_size = MAX_SPAN,
	};
	struct processor *all = kcalloc(processors, sizeof(*all), GFP_KERNEL);
	struct machine machine = { dag, deque, processors, .processors = all };
	unsigned int id;

	if (!all || !config.budget)
		errx(1, "out of memory");
	for (id = 0; id < processors; id++) {
		concds_split_init(&all[id].split, all[id].entries, sizeof(u64),
				  MAX_SPAN);
		if (concds_chase_lev_kind.init(&all[id].chase_lev, &config))
			errx(1, "out of memory");
	}
	run(&machine);
	for (id = 0; id < processors; id++)
		concds_chase_lev_kind.destroy(&all[id].chase_lev);
	concds_budget_release(config.budget);
	kfree(all);
	return machine.counts;
}
