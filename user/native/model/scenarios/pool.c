// SPDX-License-Identifier: GPL-2.0-only
/* The pool's faces, with two workers and a caller or two. */
#include "../../history/pool.h"
#include "../../history/trial.h"
#include "pool.h"

extern unsigned int *const param_deque_size, *const param_max_spares;

void pool_begin(unsigned int workers)
{
	*param_deque_size = 2;
	*param_max_spares = 0;
	cpu_online_mask->bits = (BIT(workers) - 1) << 1;
	expect(!concds_pools_init());
	if (runner_pick(2))
		model_settle();
	model_explore(true);
}

void pool_end(void)
{
	model_explore(false);
	concds_pools_exit();
}

static void run_trial(const struct scenario *scenario)
{
	const struct pool_trial *trial = scenario->arg;

	pool_begin(2);
	trial->run(3);
	pool_end();
}

static void run_worklist(const struct scenario *scenario)
{
	pool_begin(2);
	trial_worklist(scenario->promise, 5);
	pool_end();
}

/* Long enough for a lane to park and be invited again. */
static void run_long_worklist(const struct scenario *scenario)
{
	pool_begin(2);
	trial_worklist(promise_of_kind(0), 15);
	pool_end();
}

/* With no timers: what a caller waits for, someone must wake it for. */
static void add_trials(const char *group, const struct pool_trial *trial)
{
	for (; trial->name; trial++)
		model_add(group, &(struct scenario){
			.name = trial->name,
			.run = run_trial,
			.arg = trial,
		});
}

MODEL_SCENARIOS(add_pool)
{
	const struct promise *promise;

	add_trials("pool/fork", fork_trials);
	add_trials("pool/item", item_trials);
	model_add("pool", &(struct scenario){
		.name = "worklist",
		.run = run_long_worklist,
		.random_only = true,
	});
	/* Timers, since a lane gives way only once some time has passed. */
	for (unsigned int i = 0; (promise = promise_of_kind(i)); i++)
		model_add(promise->family->name, &(struct scenario){
			.name = "worklist",
			.run = run_worklist,
			.promise = promise,
			.timers = true,
		});
}
