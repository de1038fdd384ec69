// SPDX-License-Identifier: GPL-2.0-only
/* A counter by the universal construction, and under a spinlock. */
#include <linux/slab.h>

#include "bench/bench.h"
#include "bench/crew.h"
#include "lib/alloc.h"
#include "sync/universal.h"

#define THREADS 2

struct trial {
	struct crew crew;
	struct universal all;
	struct universal_process processes[THREADS];
	u64 sums[THREADS];
};

static int add_one(struct trial *trial, unsigned int thread, u64 *before)
{
	struct universal *all = &trial->all;

	if (all->log)
		return universal_call(all, &all->processes[thread], 1, before);
	raw_spin_lock(&all->lock);
	*before = all->next++ - 1;
	raw_spin_unlock(&all->lock);
	return 0;
}

static int player_main(struct crew *crew, unsigned int thread)
{
	struct trial *trial = container_of(crew, struct trial, crew);
	u32 left = crew_share(trial->all.log_size, thread, THREADS);
	u64 counter = 0, before = 0, sum = 0;
	int err;

	trial->processes[thread].object = &counter;
	err = crew_meet(crew, CREW_START);
	for (; !err && left; left--) {
		err = add_one(trial, thread, &before);
		sum += before;
	}
	trial->sums[thread] = sum;
	return err ?: crew_meet(crew, CREW_STOP);
}

static s64 run(unsigned long count, u64 *log)
{
	struct trial *trial = kzalloc(sizeof(*trial), GFP_KERNEL);
	s64 time;

	if (!trial)
		return -ENOMEM;
	trial->crew.threads = THREADS;
	trial->crew.fn = player_main;
	trial->all = (struct universal){
		.apply = universal_add,
		.move_and_increment = universal_locked_move,
		.processes = trial->processes,
		.nr_processes = THREADS,
		.log = log,
		.log_size = count,
	};
	universal_init(&trial->all);
	time = crew_run(&trial->crew);
	if (time >= 0 &&
	    trial->sums[0] + trial->sums[1] != count * (count - 1) / 2)
		time = -EILSEQ;
	kfree(trial);
	return time;
}

s64 bench_universal_counter(unsigned long count)
{
	u64 *log = kvcalloc(count, sizeof(*log), GFP_MAY_FAIL);
	s64 time = log ? run(count, log) : -ENOMEM;

	kvfree(log);
	return time;
}

s64 bench_spinlock_counter(unsigned long count)
{
	return run(count, NULL);
}
