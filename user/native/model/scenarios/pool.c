// SPDX-License-Identifier: GPL-2.0-only
/* The pool's interfaces, with two workers and a caller or two. */
#include "../../history/pool.h"
#include "../../history/trial.h"
#include "pool.h"

extern unsigned int *const param_deque_size, *const param_shard_size;

struct piece pieces[4];

void piece_run(struct piece *piece)
{
	WRITE_ONCE(piece->started, true);
	if (piece->until)
		model_await(piece->until);
}

static void piece_work(struct concds_work *work)
{
	piece_run(container_of(work, struct piece, work));
}

void submit_and_await(unsigned int index)
{
	concds_submit(NULL, &pieces[index].work);
	model_await(&pieces[index].started);
}

void pool_begin(unsigned int workers)
{
	memset(pieces, 0, sizeof(pieces));
	for (unsigned int i = 0; i < ARRAY_SIZE(pieces); i++)
		concds_work_init(&pieces[i].work, piece_work, NULL);
	*param_deque_size = 2;
	*param_max_spares = 0;
	*param_shard_size = runner_pick(2) ? 1 : CONCDS_SHARD_CPUS;
	cpu_online_mask->bits[0] = (BIT(workers) - 1) << 1;
	expect(!concds_pools_init());
	if (runner_pick(2))
		concds_system_pool->by_cpu[0] = concds_system_pool->by_cpu[1];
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
