// SPDX-License-Identifier: GPL-2.0-only
/*
 * Spare workers. Delayed work runs, since it makes and retires them, but the
 * monitor runs in only one scenario. In the rest a lost wake-up is a deadlock.
 */
#include "pool.h"

static struct rcuwait sleeper;
static int releases;
static unsigned int sleeper_cpu;

static void sleep_in_item(struct concds_work *work)
{
	int before = READ_ONCE(releases);

	WRITE_ONCE(sleeper_cpu, raw_smp_processor_id());
	piece_run(&pieces[0]);
	rcuwait_wait_event(&sleeper, READ_ONCE(releases) != before, TASK_IDLE);
}

static void release(void)
{
	WRITE_ONCE(releases, READ_ONCE(releases) + 1);
	rcuwait_wake_up(&sleeper);
}

/* Piece 0 has started, and sleeps or is about to. */
static void block_one(void)
{
	WRITE_ONCE(pieces[0].started, false);
	submit_and_await(0);
}

static void begin(unsigned int workers)
{
	sleeper = (struct rcuwait){};
	releases = 0;
	pool_begin(workers);
	WRITE_ONCE(*param_max_spares, 1);
	pieces[0].work.fn = sleep_in_item;
}

static void end(void)
{
	release();
	concds_flush(NULL);
	pool_end();
}

/* The item comes before the worker sleeps, after that, or while it does. */
static void takes_over(const struct scenario *scenario)
{
	begin(1);
	block_one();
	submit_and_await(1);
	/* And the next comes while the spare goes idle. */
	submit_and_await(2);
	end();
}

/* The worker wakes and takes the turn back, while the spare gets an item. */
static void gives_back(const struct scenario *scenario)
{
	begin(1);
	block_one();
	submit_and_await(1);
	release();
	submit_and_await(2);
	concds_wait(NULL, &pieces[0].work);
	block_one();
	submit_and_await(3);
	end();
}

/*
 * The second item may find the spare idle, retiring or gone. A wait for an item
 * that is long over looks at the spares while they come and go.
 */
static void retires(const struct scenario *scenario)
{
	begin(1);
	WRITE_ONCE(*param_max_spares, 2);
	submit_and_await(3);
	block_one();
	concds_submit(NULL, &pieces[1].work);
	concds_wait(NULL, &pieces[3].work);
	concds_wait(NULL, &pieces[1].work);
	if (runner_pick(2))
		model_settle();
	model_allow_long_delay();
	concds_wait(NULL, &pieces[3].work);
	submit_and_await(2);
	concds_wait(NULL, &pieces[3].work);
	end();
}

/* Of two items that wait for each other, one needs a worker and one a spare. */
static void with_a_worker(const struct scenario *scenario)
{
	begin(2);
	block_one();
	pieces[1].until = &pieces[2].started;
	pieces[2].until = &pieces[1].started;
	concds_submit(NULL, &pieces[1].work);
	submit_and_await(2);
	model_await(&pieces[1].started);
	end();
}

/* The CPU that is left has only a worker that sleeps. */
static void cpu_leaves(const struct scenario *scenario)
{
	unsigned int other;

	begin(2);
	block_one();
	model_explore(false);
	other = READ_ONCE(sleeper_cpu) == 1 ? 2 : 1;
	model_explore(true);
	concds_submit_near(concds_system_pool, other, &pieces[1].work);
	shim_cpu_down(other);
	concds_submit_near(concds_system_pool, other, &pieces[2].work);
	model_await(&pieces[1].started);
	model_await(&pieces[2].started);
	end();
}

/* On a CPU whose worker sleeps, is idle, or does not exist. */
static void bound(const struct scenario *scenario)
{
	unsigned int id = 1 + runner_pick(2);

	begin(1);
	if (runner_pick(2))
		block_one();
	for (unsigned int i = 1; i <= 2; i++) {
		concds_submit_bound(concds_system_pool, id, &pieces[i].work);
		concds_wait(NULL, &pieces[i].work);
	}
	end();
}

static void give_up_turn(struct concds_work *work)
{
	concds_give_up_turn();
	piece_run(&pieces[0]);
}

static void gives_up(const struct scenario *scenario)
{
	begin(1);
	pieces[0].work.fn = give_up_turn;
	pieces[0].until = &pieces[1].started;
	concds_submit(NULL, &pieces[0].work);
	submit_and_await(1);
	end();
}

MODEL_SCENARIOS(add_spares)
{
	static const struct scenario scenarios[] = {
		{ "takes-over", takes_over },
		{ "gives-back", gives_back },
		{ "gives-up", gives_up },
		{ "retires", retires },
		{ "with-a-worker", with_a_worker },
		{ "cpu-leaves", cpu_leaves },
		{ "bound", bound },
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(scenarios); i++) {
		struct scenario scenario = scenarios[i];

		scenario.timers = true;
		scenario.only_work = true;
		model_add("pool/spare", &scenario);
	}
	model_add("pool/spare", &(struct scenario){
		.name = "with-monitor",
		.run = takes_over,
		.timers = true,
	});
}
