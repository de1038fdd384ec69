// SPDX-License-Identifier: GPL-2.0-only
/*
 * The simulator's own tests, and then bounds of the pool that need exact times
 * or many CPUs. Each test has a machine, and so a process, of its own.
 */
#include <err.h>
#include <sys/wait.h>
#include <unistd.h>

#include <concds/fork.h>

#include "machine/machine.h"
#include "workloads.h"

/* Within which an item starts, whatever the workers compute. */
#define START_TICKS	8
#define HOG_TICKS	50
/* At least this is saved where no other CPU is woken or waited for. */
#define WAKING_NS	1500
#define ADDS		1000

static bool is_between(double value, double low, double high)
{
	if (value < low || value > high)
		printf("# %g is not from %g to %g\n", value, low, high);
	return value >= low && value <= high;
}

static struct {
	atomic_t count;
} ____cacheline_aligned words[NR_CPUS];

static u64 took_ns[NR_CPUS];

static int add_once(void *unused)
{
	u64 start = local_clock();

	atomic_inc(&words[0].count);
	took_ns[0] = local_clock() - start - costs.clock - costs.atomic;
	return 0;
}

static bool moves_cost_by_distance(void)
{
	const struct {
		unsigned int cpu;
		double ns;
	} steps[] = { { 0, 0 }, { 0, 0 }, { 7, costs.shard },
		      { 8, costs.socket }, { 128, costs.remote } };
	bool good = true;

	for (unsigned int i = 0; i < ARRAY_SIZE(steps); i++) {
		call_on(steps[i].cpu, add_once, NULL);
		good &= is_between(took_ns[0], steps[i].ns - 1,
				   steps[i].ns + 2);
	}
	return good;
}

static u64 start_at;

static int add_often(void *word)
{
	ndelay(start_at - local_clock());
	for (unsigned int i = 0; i < ADDS; i++)
		atomic_inc((atomic_t *)word);
	took_ns[current->cpu] = local_clock() - start_at;
	return 0;
}

/* How long the CPUs of one cache take, with a word each or with one for all. */
static double add_together(bool shared)
{
	struct task_struct *threads[CPUS_PER_CACHE];
	unsigned int cpu;
	u64 longest = 0;

	start_at = local_clock() + TICK_NSEC;
	for (cpu = 0; cpu < CPUS_PER_CACHE; cpu++)
		threads[cpu] = start_on(cpu, add_often,
					&words[shared ? 0 : cpu].count);
	for (cpu = 0; cpu < CPUS_PER_CACHE; cpu++) {
		kthread_stop(threads[cpu]);
		longest = max(longest, took_ns[cpu]);
	}
	return longest;
}

static bool writers_take_turns(void)
{
	double apart = ADDS * costs.atomic;
	double serial = ADDS * CPUS_PER_CACHE * costs.shard;

	return is_between(add_together(false), apart, 1.2 * apart) &&
	       is_between(add_together(true), 0.95 * serial, 1.05 * serial);
}

static spinlock_t lock;
static unsigned int locked_count;

static int count_under_lock(void *unused)
{
	for (unsigned int i = 0; i < ADDS; i++) {
		unsigned int count;

		spin_lock(&lock);
		count = locked_count;
		ndelay(100);
		locked_count = count + 1;
		spin_unlock(&lock);
	}
	return 0;
}

static bool locks_exclude(void)
{
	struct task_struct *threads[NR_CPUS];
	unsigned int cpu;

	for_each_possible_cpu(cpu)
		threads[cpu] = start_on(cpu, count_under_lock, NULL);
	for_each_possible_cpu(cpu)
		kthread_stop(threads[cpu]);
	return locked_count == nr_cpu_ids * ADDS;
}

static unsigned long hog_until, started_at;

static void note_start(struct concds_work *work)
{
	started_at = jiffies;
}

/* Submit an item on the caller's CPU, a few ticks into the hogs' run. */
static int time_item(void *unused)
{
	struct concds_work work = { .fn = note_start };
	unsigned long submitted_at;

	sleep_ticks(2);
	submitted_at = jiffies;
	concds_submit(NULL, &work);
	concds_wait(NULL, &work);
	took_ns[0] = (started_at - submitted_at) * TICK_NSEC;
	return 0;
}

static bool item_started_soon(void)
{
	return is_between(took_ns[0] / TICK_NSEC, 0, START_TICKS);
}

static void compute_until(const bool *done)
{
	while (!(done && *done) && time_after(hog_until, jiffies)) {
		ndelay(NSEC_PER_USEC);
		cond_resched();
	}
}

static void hog(struct concds_work *work)
{
	compute_until(NULL);
}

static bool shard_without_cpus(void)
{
	static struct concds_work hogs[CPUS_PER_CACHE];
	unsigned int i;

	start_pool();
	for (i = CPUS_PER_CACHE; i < nr_cpu_ids; i++)
		shim_cpu_down(i);
	hog_until = jiffies + HOG_TICKS;
	for (i = 0; i < ARRAY_SIZE(hogs); i++) {
		concds_work_init(&hogs[i], hog, NULL);
		concds_submit(NULL, &hogs[i]);
	}
	call_on(nr_cpu_ids - 1, time_item, NULL);
	return item_started_soon();
}

struct step {
	unsigned int depth;
	bool started;
};

/* Each fork is left to the other thread, which takes it while it joins. */
static long take_turns(struct concds_worker *worker, unsigned long arg)
{
	struct step *step = (struct step *)arg;

	step->started = true;
	while (step->depth < 3 && time_after(hog_until, jiffies)) {
		struct step next = { step->depth + 1 };
		struct concds_task task =
			concds_fork(worker, take_turns, (unsigned long)&next);

		compute_until(&next.started);
		concds_join(worker, task);
		if (step->depth != 1)
			break;
	}
	return 0;
}

static bool worker_that_helps(void)
{
	struct task_struct *submitter;
	struct step first = {};

	start_pool();
	shim_cpu_down(0);
	shim_cpu_down(2);
	hog_until = jiffies + HOG_TICKS;
	submitter = start_on(2, time_item, NULL);
	concds_run(NULL, take_turns, (unsigned long)&first);
	kthread_stop(submitter);
	return item_started_soon();
}

static unsigned int started_on;

static u64 time_trip(struct concds_work *work)
{
	u64 start = local_clock();

	concds_submit(NULL, work);
	concds_wait(NULL, work);
	return local_clock() - start;
}

static void note_cpu(struct concds_work *work)
{
	started_on = current->cpu;
}

/* The caller's CPU is guessed to be free, and then is not. */
static bool wrong_guess(void)
{
	struct concds_work works[] = { { .fn = note_cpu }, { .fn = note_cpu } };
	bool good = true;

	start_pool();
	for (unsigned int count = 1; count <= ARRAY_SIZE(works); count++) {
		u64 first = time_trip(works);

		sleep_ticks(2);
		good &= is_between(time_trip(works), 0, first - WAKING_NS);
		sleep_ticks(2);
		started_on = 0;
		for (unsigned int i = 0; i < count; i++)
			concds_submit(NULL, &works[i]);
		ndelay(count == 1 ? TICK_NSEC + 100000 : 100000);
		good &= is_between(started_on, 1, 3);
		sleep_ticks(2);
	}
	return good;
}

static bool idle_pool_is_still(void)
{
	u64 accesses;

	start_pool();
	for (const struct workload *one = workloads; one->name; one++)
		one->run();
	sleep_ticks(HZ * 10);
	accesses = machine_accesses();
	sleep_ticks(HZ * 10);
	/* This thread's own sleep takes a few. */
	return is_between(machine_accesses() - accesses, 0, 8);
}

static const struct test {
	const char *name;
	bool (*passes)(void);
	unsigned int cpus;
} tests[] = {
	{ "a move costs by its distance", moves_cost_by_distance, 256 },
	{ "the writers of a line take turns", writers_take_turns, 8 },
	{ "a spinlock excludes", locks_exclude, 32 },
	{ "an item starts soon, though its shard has no CPU and the rest compute",
	  shard_without_cpus, 16 },
	{ "an item starts soon, though the worker helps in one join after another",
	  worker_that_helps, 3 },
	{ "a caller that waits at once keeps its item, unless it stops doing so",
	  wrong_guess, 4 },
	{ "an idle pool does nothing, after every workload",
	  idle_pool_is_still, 24 },
};

void workload_measured(u64 ns)
{
}

static int run_test(void *test)
{
	return !((const struct test *)test)->passes();
}

int main(void)
{
	bool all_passed = true;

	printf("1..%zu\n", ARRAY_SIZE(tests));
	for (unsigned int i = 0; i < ARRAY_SIZE(tests); i++) {
		pid_t child;
		int status;

		fflush(stdout);
		child = fork();
		if (!child)
			machine_run(tests[i].cpus, 1, run_test,
				    (void *)&tests[i]);
		if (child < 0 || waitpid(child, &status, 0) < 0)
			err(2, "cannot run a test");
		printf("%s %u - simulated: %s\n", status ? "not ok" : "ok",
		       i + 1, tests[i].name);
		all_passed &= !status;
	}
	return !all_passed;
}
