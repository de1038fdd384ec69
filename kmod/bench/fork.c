// SPDX-License-Identifier: GPL-2.0-only
/* Nothing but forks: Fibonacci with no cut-off. */
#include <linux/err.h>
#include <linux/sched/clock.h>

#include <concds/fork.h>
#include <concds/work.h>

#include "bench/bench.h"

static noinline __aligned(64) long fib_calls(unsigned long n)
{
	long other;

	if (n < 2)
		return n;
	other = fib_calls(n - 2);
	return fib_calls(n - 1) + other;
}

static noinline __aligned(64) long fib_forks(struct concds_worker *worker,
					     unsigned long n)
{
	struct concds_task task;
	long other;

	if (n < 2)
		return n;
	task = concds_fork(worker, fib_forks, n - 1);
	other = fib_forks(worker, n - 2);
	return concds_join(worker, task) + other;
}

static s64 checked(unsigned long n, long result, u64 start)
{
	s64 elapsed = local_clock() - start;
	long this = 0, next = 1;

	while (n--) {
		next += this;
		this = next - this;
	}
	return result == this ? elapsed : -EILSEQ;
}

struct fib_trial {
	struct concds_work work;
	struct concds_pool *pool;
	unsigned long n;
	bool forks;
	s64 elapsed;
};

static void fib_work(struct concds_work *work)
{
	struct fib_trial *trial = container_of(work, struct fib_trial, work);
	u64 start = local_clock();
	long result = trial->forks ?
			      concds_run(trial->pool, fib_forks, trial->n) :
			      fib_calls(trial->n);

	trial->elapsed = checked(trial->n, result, start);
}

/*
 * The root runs in a worker, or the caller would be one thread more. So do the
 * plain calls, to have the same CPU.
 */
static s64 fib_on(unsigned int workers, bool forks, unsigned long n)
{
	struct fib_trial trial = {
		.work.fn = fib_work,
		.pool = bench_pool(workers),
		.n = n,
		.forks = forks,
	};

	if (IS_ERR(trial.pool))
		return PTR_ERR(trial.pool);
	concds_submit(trial.pool, &trial.work);
	concds_pool_destroy(trial.pool);
	return trial.elapsed;
}

s64 bench_fib_calls(unsigned long n)
{
	return fib_on(1, false, n);
}

s64 bench_fib_one_worker(unsigned long n)
{
	return fib_on(1, true, n);
}

s64 bench_fib_two_workers(unsigned long n)
{
	return fib_on(2, true, n);
}
