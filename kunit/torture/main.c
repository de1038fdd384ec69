// SPDX-License-Identifier: GPL-2.0-only
/*
 * Loading the module runs the torture. Its last log line is the verdict:
 * SUCCESS, FAILURE, or INTERRUPTED after a signal.
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/kthread.h>
#include <linux/module.h>
#include <linux/random.h>
#include <linux/sched/debug.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>

#include "lib/export.h"
#include "torture.h"

#define MAX_DURATION (7 * 24 * 3600)
#define MAX_STALL_US 2000
#define HANG_SECONDS 100
/* Failed allocations can spoil a round, but not this many in a row. */
#define MAX_IDLE_ROUNDS 200

static unsigned int duration = 60;
module_param(duration, uint, 0444);
MODULE_PARM_DESC(duration,
		 "Seconds to run, up to a week; every case runs at least once");

static unsigned long seed;
module_param(seed, ulong, 0444);
MODULE_PARM_DESC(seed, "Fixes the choices, though not the timing; 0 picks one");

static unsigned int stall_us = 500;
module_param(stall_us, uint, 0444);
MODULE_PARM_DESC(stall_us,
		 "The longest stall of an interrupted caller, up to 2000");

static char *only = "";
module_param(only, charp, 0444);
MODULE_PARM_DESC(only, "Run just this scenario or this kind");

static const struct torture_scenario *const scenarios[] = {
	&torture_deque,
	&torture_queue,
	&torture_set,
	&torture_fork,
	&torture_loop,
	&torture_arrays,
	&torture_deque_worklist,
	&torture_queue_worklist,
	&torture_submit,
	&torture_spares,
	&torture_pools,
	&torture_workqueue,
	&torture_pipeline,
	&torture_combining,
	&torture_connectivity,
	&torture_pqueue,
	&torture_clh,
	&torture_universal,
};

/* A scenario on one kind. */
struct torture_case {
	struct list_head node;
	const struct torture_scenario *scenario;
	const char *kind;
	struct torture_tally tally;
};

static LIST_HEAD(cases);
static struct torture_round round;
static unsigned long rounds;
static bool interrupted;
static DECLARE_COMPLETION(finished);

static int add_case(const struct torture_scenario *scenario, const char *kind)
{
	struct torture_case *new;

	if (*only && strcmp(only, scenario->name) && strcmp(only, kind))
		return 0;
	new = kzalloc(sizeof(*new), GFP_KERNEL);
	if (!new)
		return -ENOMEM;
	new->scenario = scenario;
	new->kind = kind;
	list_add_tail(&new->node, &cases);
	return 0;
}

static int add_cases(const struct torture_scenario *scenario)
{
	unsigned int i;
	int err = 0;

	if (!scenario->kind)
		return add_case(scenario, "pool");
	for (i = 0; !err && scenario->kind(i); i++)
		err = add_case(scenario, scenario->kind(i));
	return err;
}

static void free_cases(void)
{
	struct torture_case *each, *next;

	list_for_each_entry_safe(each, next, &cases, node)
		kfree(each);
}

static bool should_stop(void)
{
	return atomic_read(&round.failures) || READ_ONCE(interrupted);
}

static void run_case(struct torture_case *test)
{
	u64 before = test->tally.checked;
	unsigned int tries = 0;

	round.scenario = test->scenario;
	round.kind = test->kind;
	while (test->tally.checked == before && !should_stop()) {
		torture_run_round(&round, seed + rounds * TORTURE_MAX_ACTORS,
				  &test->tally);
		WRITE_ONCE(rounds, rounds + 1);
		torture_expect(&round, ++tries < MAX_IDLE_ROUNDS,
			       "nothing was checked in %u rounds", tries);
	}
}

static int run_cases(void *unused)
{
	unsigned long end = jiffies + (unsigned long)duration * HZ;
	struct torture_case *test;
	bool first = true;

	round.stall_us = stall_us;
	do {
		list_for_each_entry(test, &cases, node)
			if (first || time_before(jiffies, end))
				run_case(test);
		first = false;
	} while (time_before(jiffies, end) && !should_stop());
	kthread_complete_and_exit(&finished, 0);
}

/* Return false if a round hangs. The kernel's own detector skips idle waits. */
static bool watch(struct task_struct *runner)
{
	unsigned int quiet_seconds = 0;
	unsigned long seen = 0;

	while (!wait_for_completion_timeout(&finished, HZ)) {
		if (signal_pending(current))
			WRITE_ONCE(interrupted, true);
		if (READ_ONCE(rounds) != seen)
			quiet_seconds = 0;
		seen = READ_ONCE(rounds);
		if (++quiet_seconds < HANG_SECONDS)
			continue;
		torture_fail(&round, "no end after %u seconds", HANG_SECONDS);
		sched_show_task(runner);
		return false;
	}
	return true;
}

static void report(void)
{
	const char *verdict = interrupted ? "INTERRUPTED" : "SUCCESS";
	struct torture_case *test;

	list_for_each_entry(test, &cases, node)
		pr_info("%s %s: %llu checked, %llu refusals, %llu steps in interrupts, %llu stalls\n",
			test->scenario->name, test->kind, test->tally.checked,
			test->tally.refusals, test->tally.interrupts,
			test->tally.stalls);
	pr_notice("%s: %lu rounds on %u CPUs, duration=%u seed=%lu\n",
		  atomic_read(&round.failures) ? "FAILURE" : verdict,
		  READ_ONCE(rounds), num_online_cpus(), duration, seed);
}

static int choose_cases(void)
{
	unsigned int i;
	int err = 0;

	if (duration > MAX_DURATION || stall_us > MAX_STALL_US) {
		pr_err("duration goes up to %u, and stall_us to %u\n",
		       MAX_DURATION, MAX_STALL_US);
		return -EINVAL;
	}
	for (i = 0; !err && i < ARRAY_SIZE(scenarios); i++)
		err = add_cases(scenarios[i]);
	if (!err && list_empty(&cases)) {
		pr_err("no scenario or kind is called %*pE\n",
		       (int)strnlen(only, 64), only);
		return -EINVAL;
	}
	return err;
}

static int __init torture_init(void)
{
	struct task_struct *runner;
	int err = choose_cases();

	if (err)
		goto free;
	seed = seed ?: get_random_u32() | 1;
	pr_info("starting, duration=%u seed=%lu\n", duration, seed);
	runner = kthread_create(run_cases, NULL, "torture");
	err = PTR_ERR_OR_ZERO(runner);
	if (err)
		goto free;

	get_task_struct(runner);
	wake_up_process(runner);
	/* What hangs still runs our code, so we must then stay for good. */
	if (!watch(runner))
		__module_get(THIS_MODULE);
	put_task_struct(runner);
	report();
	return 0;

free:
	free_cases();
	return err;
}
module_init(torture_init);

static void __exit torture_exit(void)
{
	free_cases();
}
module_exit(torture_exit);

MODULE_DESCRIPTION("Torture test for concds");
MODULE_IMPORT_FOR_TESTS;
MODULE_LICENSE("GPL");
