// SPDX-License-Identifier: GPL-2.0-only
#include <err.h>

#include "workloads.h"

#define ITEM_NS		1000
#define BATCH		64
#define CHAINS		4
#define WARM_UP_NS	(500 * NSEC_PER_USEC)
/* So that what is done once a tick is counted once. */
#define WINDOW_NS	TICK_NSEC
#define FLOOD_ITEMS	100000
/* Longer than any timer of a pool that has no work. */
#define IDLE_TICKS	10

struct item {
	struct concds_work work;
	unsigned long runs;
} ____cacheline_aligned;

static struct {
	u64 start, end;
} window ____cacheline_aligned;

void sleep_ticks(long ticks)
{
	set_current_state(TASK_IDLE);
	schedule_timeout(ticks);
}

void start_pool(void)
{
	concds_grain_init();
	if (concds_pools_init())
		errx(1, "cannot start the pool");
	sleep_ticks(IDLE_TICKS);
}

struct task_struct *start_on(unsigned int cpu, int (*fn)(void *arg), void *arg)
{
	struct task_struct *task = shim_kthread_create(fn, arg);

	if (IS_ERR(task))
		errx(1, "cannot start a thread");
	kthread_bind(task, cpu);
	wake_up_process(task);
	return task;
}

void call_on(unsigned int cpu, int (*fn)(void *arg), void *arg)
{
	kthread_stop(start_on(cpu, fn, arg));
}

static struct item *make_items(unsigned int count,
			       void (*fn)(struct concds_work *work),
			       struct concds_group *group)
{
	struct item *items = kcalloc(count, sizeof(*items), GFP_KERNEL);

	if (!items)
		errx(1, "out of memory");
	for (unsigned int i = 0; i < count; i++)
		concds_work_init(&items[i].work, fn, group);
	return items;
}

/* Return whether the window is yet to end. */
static bool compute(struct concds_work *work)
{
	u64 now = local_clock();

	ndelay(ITEM_NS);
	if (now >= window.start && now < window.end)
		container_of(work, struct item, work)->runs++;
	return now < window.end;
}

static void run_once(struct concds_work *work)
{
	compute(work);
}

static void run_again(struct concds_work *work)
{
	if (compute(work))
		concds_submit(NULL, work);
}

static struct submitter {
	struct concds_group group;
	struct task_struct *thread;
	struct item *items;
} ____cacheline_aligned submitters[NR_CPUS];

/* Run @fn on every CPU, and return the items a microsecond for each CPU. */
static double on_every_cpu(int (*fn)(void *arg), unsigned int items)
{
	unsigned int cpu, cpus = num_online_cpus();
	unsigned long runs = 0;

	window.start = local_clock() + WARM_UP_NS;
	window.end = window.start + WINDOW_NS;
	workload_measured(WARM_UP_NS + WINDOW_NS);
	for (cpu = 0; cpu < cpus; cpu++)
		submitters[cpu].thread = start_on(cpu, fn, &submitters[cpu]);
	for (cpu = 0; cpu < cpus; cpu++)
		kthread_stop(submitters[cpu].thread);
	concds_flush(NULL);
	for (cpu = 0; cpu < cpus; cpu++) {
		for (unsigned int i = 0; i < items; i++)
			runs += submitters[cpu].items[i].runs;
		kfree(submitters[cpu].items);
	}
	return (double)runs * NSEC_PER_USEC / WINDOW_NS / cpus;
}

static int submit_batches(void *arg)
{
	struct submitter *submitter = arg;
	struct item *items = make_items(BATCH, run_once, &submitter->group);

	submitter->items = items;
	while (local_clock() < window.end) {
		for (unsigned int i = 0; i < BATCH; i++)
			concds_submit(NULL, &items[i].work);
		concds_wait_group(NULL, &submitter->group);
	}
	return 0;
}

/* On every CPU a thread submits a batch, waits for it, and starts again. */
static double submit(void)
{
	return on_every_cpu(submit_batches, BATCH);
}

static int start_chains(void *arg)
{
	struct concds_group *shared = &submitters[0].group;
	struct submitter *submitter = arg;

	submitter->items = make_items(CHAINS, run_again, shared);
	for (unsigned int i = 0; i < CHAINS; i++)
		concds_submit(NULL, &submitter->items[i].work);
	concds_wait_group(NULL, shared);
	return 0;
}

/* Every CPU has a few items that submit themselves, all in one group. */
static double resubmit(void)
{
	return on_every_cpu(start_chains, CHAINS);
}

static int loop_body(unsigned long start, unsigned long end, void *arg)
{
	ndelay((end - start) * ITEM_NS);
	return 0;
}

/* The speed-up of the third call, each from an idle pool. */
static double loop_of(unsigned long size)
{
	u64 start, ns;

	for (unsigned int calls = 3; calls--;) {
		sleep_ticks(IDLE_TICKS);
		if (!calls)
			workload_measured(NSEC_PER_SEC);
		start = local_clock();
		concds_for(&((struct concds_loop){ loop_body, .size = size }));
		ns = local_clock() - start;
	}
	return (double)size * ITEM_NS / ns;
}

static double loop(void)
{
	return loop_of(100000);
}

static double short_loop(void)
{
	return loop_of(1000);
}

static void do_nothing(struct concds_work *work)
{
}

/* Items a microsecond in all, where CPU 0 submits them and then waits. */
static double from_one_cpu(unsigned int count,
			   void (*fn)(struct concds_work *work))
{
	struct concds_group *group = &submitters[0].group;
	struct item *items = make_items(count, fn, group);
	u64 start = local_clock(), ns;

	workload_measured(NSEC_PER_SEC);
	for (unsigned int i = 0; i < count; i++)
		concds_submit(NULL, &items[i].work);
	concds_wait_group(NULL, group);
	ns = local_clock() - start;
	kfree(items);
	return (double)count * NSEC_PER_USEC / ns;
}

static double flood(void)
{
	return from_one_cpu(FLOOD_ITEMS, do_nothing);
}

static void compute_longer(struct concds_work *work)
{
	ndelay(20 * ITEM_NS);
}

static double fan_out(void)
{
	return from_one_cpu(FLOOD_ITEMS / 10, compute_longer);
}

/* Round trips a microsecond, each of one empty item from an idle pool. */
static double round_trip(void)
{
	struct item *item = make_items(1, do_nothing, NULL);
	unsigned int trips = 20;
	u64 start, ns = 0;

	for (unsigned int i = 0; i < trips; i++) {
		sleep_ticks(1);
		start = local_clock();
		concds_submit(NULL, &item->work);
		concds_wait(NULL, &item->work);
		ns += local_clock() - start;
	}
	kfree(item);
	return (double)trips * NSEC_PER_USEC / ns;
}

static int submit_one(void *work)
{
	concds_submit(NULL, work);
	return 0;
}

/* The first pass over the CPUs fills their caches, and is not counted. */
double lone_items(u64 (*count)(void))
{
	unsigned int cpus = num_online_cpus(), samples = 64;
	struct item *items = make_items(cpus, do_nothing, NULL);
	u64 total = 0;

	for (unsigned int i = 0; i < cpus + samples; i++) {
		unsigned int cpu = i < cpus ? i : random() % cpus;
		u64 before = count();

		if (i == cpus)
			workload_measured(1000 * NSEC_PER_SEC);
		call_on(cpu, submit_one, &items[cpu].work);
		sleep_ticks(IDLE_TICKS);
		total += i < cpus ? 0 : count() - before;
	}
	kfree(items);
	return (double)total / samples;
}

const struct workload workloads[] = {
	{ "submit", submit },
	{ "resubmit", resubmit },
	{ "loop", loop },
	{ "short_loop", short_loop },
	{ "flood", flood },
	{ "fan_out", fan_out },
	{ "round_trip", round_trip },
	{}
};
