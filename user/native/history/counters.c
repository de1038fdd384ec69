// SPDX-License-Identifier: GPL-2.0-only
#include "counters.h"

#include "runner.h"
#include "sync/clh.h"

#define MAX_EVENTS (COUNTER_ACTORS * COUNTER_CALLS)

void (*counter_move)(struct universal *all, unsigned long *to) =
	universal_locked_move;

struct actor {
	struct trial *trial;
	struct event *events;
	struct clh_node node;
	struct clh_handle handle;
	u64 counter;
};

/* An event's item is what the counter held before the call. */
struct trial {
	u64 (*add)(struct actor *actor, u64 amount);
	unsigned int calls;
	struct event events[MAX_EVENTS];
	struct actor actors[COUNTER_ACTORS];

	struct clh_lock lock;
	struct clh_node first;
	u64 counter;

	struct universal all;
	struct universal_process processes[COUNTER_ACTORS];
	u64 log[MAX_EVENTS];
};

static u64 add_under_lock(struct actor *actor, u64 amount)
{
	u64 before;

	clh_lock(&actor->trial->lock, &actor->handle);
	before = universal_add(&actor->trial->counter, amount);
	clh_unlock(&actor->handle);
	return before;
}

static u64 add_by_log(struct actor *actor, u64 amount)
{
	struct trial *trial = actor->trial;
	u64 before;

	expect(!universal_call(&trial->all,
			       &trial->processes[actor - trial->actors], amount,
			       &before));
	return before;
}

/* Each call adds a bit of its own, so an answer names all that came before. */
static int actor_main(void *arg)
{
	struct actor *actor = arg;
	struct trial *trial = actor->trial;
	struct event *event = actor->events;

	for (; event < actor->events + trial->calls; event++) {
		event->actor = actor - trial->actors;
		runner_called(event, false);
		event->item = trial->add(actor, BIT_ULL(event - trial->events));
		runner_returned(event, false);
	}
	return 0;
}

static void check(const struct event *events, unsigned int count)
{
	u64 state = 0, next;

	for (unsigned int done = 0; done < count; done++, state |= BIT(next)) {
		for (next = 0; next < count; next++)
			if (events[next].item == state && !(state & BIT(next)))
				break;
		if (next == count)
			runner_fail("no call found the counter at %llx", state);
		for (unsigned int i = 0; i < count; i++)
			if (precedes(&events[i], &events[next]))
				expect(state & BIT(i));
	}
}

static void run(u64 (*add)(struct actor *actor, u64 amount),
		unsigned int actors, unsigned int calls)
{
	struct trial *trial = kzalloc(sizeof(*trial), GFP_KERNEL);
	struct task_struct *threads[COUNTER_ACTORS];

	expect(trial);
	trial->add = add;
	trial->calls = calls;
	clh_init(&trial->lock, &trial->first);
	trial->all = (struct universal){
		universal_add, counter_move, trial->processes, actors,
		trial->log, actors * calls
	};
	universal_init(&trial->all);
	for (unsigned int i = 0; i < actors; i++) {
		struct actor *actor = &trial->actors[i];

		*actor = (struct actor){ trial, trial->events + i * calls };
		clh_handle_init(&actor->handle, &actor->node);
		trial->processes[i].object = &actor->counter;
	}

	for (unsigned int i = 1; i < actors; i++)
		threads[i] = spawn(actor_main, &trial->actors[i]);
	actor_main(trial->actors);
	for (unsigned int i = 1; i < actors; i++)
		kthread_stop(threads[i]);
	check(trial->events, actors * calls);
	kfree(trial);
}

void trial_clh(unsigned int actors, unsigned int calls)
{
	run(add_under_lock, actors, calls);
}

void trial_universal(unsigned int actors, unsigned int calls)
{
	run(add_by_log, actors, calls);
}
