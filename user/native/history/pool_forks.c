// SPDX-License-Identifier: GPL-2.0-only
/* Each task and each index runs once, and what it wrote is seen afterwards. */
#include <concds/loop.h>

#include "pool.h"
#include "runner.h"

/* One counter for each piece of work. */
static u8 *runs_create(unsigned int size)
{
	u8 *runs = kzalloc(size, GFP_KERNEL);

	expect(runs);
	return runs;
}

static void runs_check(u8 *runs, unsigned int size)
{
	for (unsigned int i = 0; i < size; i++)
		expect(runs[i] == 1);
	kfree(runs);
}

struct range {
	u8 *runs;
	unsigned int size;
};

static long halve(struct concds_worker *worker, unsigned long arg)
{
	const struct range *all = (struct range *)arg;
	struct range low = { all->runs, all->size / 2 };
	struct range high = { all->runs + low.size, all->size - low.size };
	struct concds_task task;
	long count;

	if (all->size == 1)
		return ++*all->runs;
	task = concds_fork(worker, halve, (unsigned long)&high);
	count = halve(worker, (unsigned long)&low);
	return count + concds_join(worker, task);
}

static void run_range(concds_task_fn fn, unsigned int size)
{
	struct range all = { runs_create(size), size };

	expect(concds_run(NULL, fn, (unsigned long)&all) == size);
	runs_check(all.runs, size);
}

static void tree(unsigned int size)
{
	run_range(halve, size);
}

static long leaf(struct concds_worker *worker, unsigned long arg)
{
	return ++*(u8 *)arg;
}

/* Forks in a row, which may be more than the deque holds. */
static long fork_each(struct concds_worker *worker, unsigned long arg)
{
	const struct range *all = (struct range *)arg;
	struct concds_task tasks[all->size];
	long count = 0;

	for (unsigned int i = 0; i < all->size; i++)
		tasks[i] =
			concds_fork(worker, leaf, (unsigned long)&all->runs[i]);
	for (unsigned int i = all->size; i--;)
		count += concds_join(worker, tasks[i]);
	return count;
}

static void row(unsigned int size)
{
	run_range(fork_each, size);
}

static int guest_main(void *size)
{
	tree((unsigned long)size);
	return 0;
}

/* Two callers, who use the same guest deques in turn. */
static void guests(unsigned int size)
{
	struct task_struct *other = spawn(guest_main, (void *)(size / 2 + 1UL));

	row(size / 2 + 1);
	kthread_stop(other);
}

static int count_runs(unsigned long start, unsigned long end, void *runs)
{
	while (start < end)
		((u8 *)runs)[start++]++;
	return 0;
}

static void run_loop(unsigned int size, unsigned int max_workers)
{
	struct concds_estimator estimator = {};
	struct concds_loop loop = {
		.fn = count_runs,
		.arg = runs_create(size),
		.size = size,
		.max_workers = max_workers,
		.estimator = &estimator,
	};

	expect(!concds_for(&loop));
	runs_check(loop.arg, size);
}

static void loop(unsigned int size)
{
	run_loop(size, 0);
}

static void team(unsigned int size)
{
	run_loop(size, 3);
}

const struct pool_trial fork_trials[] = {
	{ "tree", tree },
	{ "row", row },
	{ "guests", guests },
	{ "loop", loop },
	{ "team", team },
	{}
};
