// SPDX-License-Identifier: GPL-2.0-only
/* A counter by the universal construction, and under a spinlock. */
#include <linux/slab.h>

#include "bench/bench.h"
#include "bench/team.h"
#include "lib/alloc.h"
#include "sync/universal.h"

struct counter_test {
	struct bench_team team;
	struct universal all;
	atomic_long_t sum;
	struct universal_process processes[];
};

static int add_one(struct universal *all, unsigned int thread, u64 *before)
{
	if (all->log)
		return universal_call(all, &all->processes[thread], 1, before);
	raw_spin_lock(&all->lock);
	*before = all->next++ - 1;
	raw_spin_unlock(&all->lock);
	return 0;
}

static int thread_main(struct bench_team *team, unsigned int thread)
{
	struct counter_test *test = container_of(team, typeof(*test), team);
	u32 left = team_share(test->all.log_size, thread, team->threads);
	u64 counter = 0, before = 0, sum = 0;
	int err;

	test->processes[thread].object = &counter;
	err = team_barrier(team, TEAM_START);
	for (; !err && left; left--) {
		err = add_one(&test->all, thread, &before);
		sum += before;
	}
	atomic_long_add(sum, &test->sum);
	return err ?: team_barrier(team, TEAM_STOP);
}

static s64 run(struct bench_sample *sample, u64 *log)
{
	unsigned long count = sample->point;
	struct counter_test *test;
	s64 time;

	test = kvzalloc(struct_size(test, processes, sample->threads),
			GFP_KERNEL);
	if (!test)
		return -ENOMEM;
	test->team.threads = sample->threads;
	test->team.fn = thread_main;
	test->all = (struct universal){
		.apply = universal_add,
		.move_and_increment = universal_locked_move,
		.processes = test->processes,
		.nr_processes = sample->threads,
		.log = log,
		.log_size = count,
	};
	universal_init(&test->all);
	time = team_run(&test->team);
	if (time >= 0 &&
	    atomic_long_read(&test->sum) != count * (count - 1) / 2)
		time = -EILSEQ;
	kvfree(test);
	return time;
}

static s64 universal_counter(struct bench_sample *sample)
{
	u64 *log = kvcalloc(sample->point, sizeof(*log), GFP_MAY_FAIL);
	s64 time = log ? run(sample, log) : -ENOMEM;

	kvfree(log);
	return time;
}

static s64 spinlock_counter(struct bench_sample *sample)
{
	return run(sample, NULL);
}

const struct bench_case bench_universal_cases[] = {
	{
		.name = "set.universal",
		.contenders = (const struct bench_contender[]){
			{ "universal", BENCH_SUBJECT, universal_counter },
			{ "spinlock", BENCH_BASELINE, spinlock_counter },
			{}
		},
		.points = BENCH_POINTS({ 1000000, .in_kernel = 100000 }),
		.point_name = "calls",
	},
	{}
};
