// SPDX-License-Identifier: GPL-2.0-only
/* Where workers run: masks, hotplug, isolation, and CPUs that are taken. */
#include <linux/cpu.h>
#include <linux/sched/isolation.h>

#include "smp.h"

static unsigned int last_cpu(struct concds_pool *pool)
{
	return cpumask_last(pool->online);
}

static bool is_isolated(unsigned int cpu)
{
	return !housekeeping_test_cpu(cpu, HK_TYPE_DOMAIN) ||
	       !housekeeping_test_cpu(cpu, HK_TYPE_TICK);
}

/* Each allowed CPU that is online has one worker, which is bound to it. */
static void check_homes(struct concds_pool *pool)
{
	struct batch *busy = occupy_workers(pool);
	unsigned int cpu, i, count = 0;

	for_each_cpu_and(cpu, concds_pool_cpus(pool), cpu_online_mask) {
		struct concds_worker *worker = concds_worker_on(pool, cpu);
		unsigned int here = 0;

		for (i = 0; i < busy->count; i++)
			here += READ_ONCE(busy->items[i].cpu) == cpu;
		EXPECT_THAT(here, ==, 1);
		EXPECT(worker && cpumask_equal(&worker->thread->cpus_mask,
					       cpumask_of(cpu)));
		count++;
	}
	EXPECT_THAT(concds_pool_workers(pool), ==, count);
	batch_finish(busy);
}

static long check_nice(struct concds_worker *worker, unsigned long nice)
{
	return EXPECT_THAT(task_nice(current), ==, (long)nice);
}

/* On every CPU in turn, isolated or not. */
static void private_pools(struct concds_pool *unused, unsigned long amount)
{
	unsigned int cpu;

	for_each_online_cpu(cpu) {
		long nice = cpu % 2 ? MAX_NICE : -5;
		struct concds_pool *pool = pool_on(cpumask_of(cpu), nice);

		if (!pool)
			return;
		EXPECT(cpumask_equal(concds_pool_cpus(pool), cpumask_of(cpu)));
		check_homes(pool);
		run_in_worker(pool, check_nice, (void *)nice);
		run_stolen(pool, check_nice, (void *)nice);
		concds_pool_destroy(pool);
	}
}

static long check_refuge(struct concds_worker *worker, unsigned long unused)
{
	unsigned int cpu;

	for_each_cpu_and(cpu, &current->cpus_mask, cpu_online_mask)
		EXPECT(!is_isolated(cpu));
	return 0;
}

static void lose_cpu(struct concds_pool *pool, unsigned int cpu)
{
	struct concds_pool_attr attr = { .cpus = cpumask_of(cpu) };
	struct batch *busy = occupy_workers(pool);
	struct batch *queued = batch_submit(batch_alloc(pool, 100));

	EXPECT_THAT(remove_cpu(cpu), ==, 0);
	batch_finish(busy);
	batch_finish(queued);

	AWAIT(others_asleep(pool));
	EXPECT_THAT(concds_pool_workers(pool), ==, 1);
	check_all(pool);
	run_in_worker(pool, check_refuge, NULL);
	if (!has_failed())
		EXPECT_THAT(PTR_ERR(concds_pool_create(&attr)), ==, -EINVAL);
}

static void only_cpu_goes(struct concds_pool *wide, unsigned long rounds)
{
	unsigned int cpu = last_cpu(wide);
	struct concds_pool *pool = pool_on(cpumask_of(cpu), 0), *late;

	while (rounds-- && !has_failed()) {
		lose_cpu(pool, cpu);
		/* This one has never had a worker there. */
		late = pool_on(NULL, 0);
		EXPECT_THAT(add_cpu(cpu), ==, 0);
		check_homes(pool);
		if (late)
			check_homes(late);
		concds_pool_destroy(late);
	}
	concds_pool_destroy(pool);
}

static struct concds_pool *refusing_pool;

/* The worker is woken while its CPU is inactive, which unbinds it. */
static int refuse_offline(unsigned int cpu)
{
	struct concds_worker *worker = concds_worker_on(refusing_pool, cpu);

	batch_finish(occupy_workers(refusing_pool));
	EXPECT_THAT(READ_ONCE(worker->thread->nr_cpus_allowed), >, 1);
	return -EBUSY;
}

/* A later hotplug state goes down first, so the pool never hears of this. */
static void offline_fails(struct concds_pool *pool, unsigned long unused)
{
	int state;

	refusing_pool = pool;
	state = cpuhp_setup_state_nocalls(CPUHP_AP_ONLINE_DYN, "concds:test",
					  NULL, refuse_offline);
	if (!EXPECT_THAT(state, >, 0))
		return;
	EXPECT_THAT(remove_cpu(last_cpu(pool)), ==, -EBUSY);
	cpuhp_remove_state_nocalls(state);
	check_homes(pool);
}

struct load {
	struct concds_pool *pool;
	atomic_t rounds;
	bool stop;
};

static long fork_in_worker(struct concds_worker *worker, unsigned long unused)
{
	check_forks(worker->pool);
	return 0;
}

static void keep_loaded(void *arg)
{
	struct load *load = arg;

	while (!READ_ONCE(load->stop)) {
		run_in_worker(load->pool, fork_in_worker, NULL);
		check_all(load->pool);
		atomic_inc(&load->rounds);
	}
}

static void cpus_come_and_go(struct concds_pool *pool, unsigned long rounds)
{
	unsigned int cpu, first = cpumask_first(pool->online);
	struct load load = { .pool = pool };
	struct test_thread threads[2];
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(threads); i++)
		run_thread(&threads[i], keep_loaded, &load, ANY_CPU);
	AWAIT(atomic_read(&load.rounds));
	while (rounds-- && !has_failed()) {
		for_each_cpu_and(cpu, pool->cpus, cpu_present_mask)
			if (cpu != first)
				EXPECT_THAT(remove_cpu(cpu), ==, 0);
		for_each_cpu_and(cpu, pool->cpus, cpu_present_mask)
			if (cpu != first)
				EXPECT_THAT(add_cpu(cpu), ==, 0);
	}
	WRITE_ONCE(load.stop, true);
	for (i = 0; i < ARRAY_SIZE(threads); i++)
		test_thread_join(&threads[i]);
	check_homes(pool);
}

static void default_pool_saturated(struct concds_pool *pool, unsigned long ms)
{
	unsigned long end = after_ms(ms);
	unsigned int cpu;

	for_each_online_cpu(cpu) {
		EXPECT(!concds_worker_on(pool, cpu) == is_isolated(cpu));
		EXPECT(!cpumask_test_cpu(cpu, concds_pool_cpus(NULL)) ==
		       is_isolated(cpu));
	}
	move_to(cpumask_first(pool->online));
	do {
		check_all(pool);
		check_all(NULL);
	} while (before(end));
	check_homes(pool);
}

static void system_pool_loaded(struct concds_pool *unused, unsigned long ms)
{
	unsigned long end = after_ms(ms);

	do
		check_all(NULL);
	while (before(end));
}

struct hog {
	bool running;
	bool stop;
};

static void hog_cpu(void *arg)
{
	struct hog *hog = arg;

	sched_set_fifo_low(current);
	WRITE_ONCE(hog->running, true);
	AWAIT_BUSY(READ_ONCE(hog->stop));
}

/* Return the CPU that ran it. */
static unsigned int time_item(struct concds_pool *pool, struct samples *delays)
{
	struct batch *batch = batch_alloc(pool, 1);
	u64 start = ktime_get_ns();
	unsigned int cpu;

	batch_submit(batch);
	AWAIT_BUSY(atomic_read(&batch->started));
	sample(delays, ktime_get_ns() - start);
	batch_wait_group(batch);
	cpu = batch->items[0].cpu;
	batch_finish(batch);
	return cpu;
}

static unsigned int count_idle(struct concds_pool *pool)
{
	unsigned int i, count = 0;

	for (i = 0; i < pool->nr_shards; i++)
		count += hweight32(atomic_read(&pool->shards[i]->idle));
	return count;
}

/*
 * The hog has the CPU whose worker a submit from ours wakes first. The second
 * item finds that worker awake, yet unable to run.
 */
static bool items_pass_hog(struct concds_pool *pool, struct samples *delays)
{
	unsigned int taken = cpumask_next(task_cpu(current), pool->online);
	struct hog hog = {};
	struct test_thread thread;
	bool passed;

	AWAIT(others_asleep(pool));
	run_thread(&thread, hog_cpu, &hog, taken);
	AWAIT_BUSY(READ_ONCE(hog.running));
	passed = time_item(pool, delays) != taken;
	AWAIT_BUSY(count_idle(pool) + 1 >= concds_pool_workers(pool));
	passed &= time_item(pool, delays) != taken;
	WRITE_ONCE(hog.stop, true);
	test_thread_join(&thread);
	return passed;
}

static void beside_a_hog(struct concds_pool *pool, unsigned long rounds)
{
	struct samples delays = {};
	unsigned long i, passed = 0;

	move_to(cpumask_first(pool->online));
	for (i = 0; i < rounds && !has_failed(); i++)
		passed += items_pass_hog(pool, &delays);
	note("an item starts after a median of %llu ns, at worst %llu ns",
	     percentile(&delays, 50), percentile(&delays, 100));
	/* Once a second the kernel throttles a hog and runs the worker. */
	EXPECT_THAT(passed, >=, DIV_ROUND_UP(rounds, 4));
}

const struct smp_test cpu_tests[] = {
	SMP_TEST(private_pools),
	SMP_TEST(only_cpu_goes),
	SMP_TEST(offline_fails),
	SMP_TEST(cpus_come_and_go),
	SMP_TEST(default_pool_saturated),
	SMP_TEST(system_pool_loaded),
	SMP_TEST(beside_a_hog),
	{}
};
