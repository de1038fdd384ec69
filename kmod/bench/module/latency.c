// SPDX-License-Identifier: GPL-2.0-only
/*
 * Latency: time one small operation over and over, and return a percentile. The
 * pause before each is long enough for idle workers to go to sleep.
 */
#include <linux/completion.h>
#include <linux/delay.h>
#include <linux/sched/clock.h>
#include <linux/slab.h>
#include <linux/sort.h>
#include <linux/timekeeping.h>

#include <concds/loop.h>

#include "bench/module/runner.h"

#define SAMPLES		200
#define PAUSE_US	250
/* A machine that is too slow for all the samples makes do with fewer. */
#define MAX_JIFFIES	HZ

#define TINY_LOOP	100

/* A flood is items that spin for a while and then submit themselves again. */
#define FLOOD_PER_CPU	16
#define FLOOD_ITEM_NS	(10 * NSEC_PER_USEC)

struct probe;

struct flood_item {
	struct bench_item item;
	struct probe *probe;
};

struct probe {
	struct runner runner;
	unsigned int variant;
	bool ended;

	struct bench_item item ____cacheline_aligned;
	struct completion done;
	u64 started;
	u32 numbers[TINY_LOOP];
	s64 samples[SAMPLES];
	struct flood_item flood[];
};

static void flood(struct bench_item *item)
{
	struct probe *probe =
		container_of(item, struct flood_item, item)->probe;
	u64 end = local_clock() + FLOOD_ITEM_NS;

	while (local_clock() < end)
		cpu_relax();
	if (!READ_ONCE(probe->ended))
		runner_submit(&probe->runner, item);
}

static void start_flood(struct probe *probe, unsigned int count)
{
	struct flood_item *each;

	for (each = probe->flood; each < probe->flood + count; each++) {
		each->probe = probe;
		runner_prepare(&probe->runner, &each->item, flood);
		runner_submit_at(&probe->runner, &each->item, ON_EACH_CPU);
	}
}

static int compare(const void *a, const void *b)
{
	return (*(s64 *)a > *(s64 *)b) - (*(s64 *)a < *(s64 *)b);
}

static s64 take_samples(struct probe *probe, s64 (*sample)(struct probe *probe),
			unsigned long percentile)
{
	unsigned long deadline = jiffies + MAX_JIFFIES;
	unsigned int count = 0;

	do {
		if (!(probe->variant & NO_PAUSE))
			usleep_range(PAUSE_US, 2 * PAUSE_US);
		probe->samples[count] = sample(probe);
		if (probe->samples[count] < 0)
			return probe->samples[count];
	} while (++count < SAMPLES && time_before(jiffies, deadline));

	sort(probe->samples, count, sizeof(s64), compare, NULL);
	return probe->samples[DIV_ROUND_UP(count * percentile, 100) - 1];
}

static s64 measure(s64 (*sample)(struct probe *probe), unsigned long percentile,
		   unsigned int variant)
{
	unsigned int floods = variant & FLOODED ?
			      FLOOD_PER_CPU * concds_pool_workers(NULL) : 0;
	struct probe *probe;
	s64 result;

	probe = kvzalloc(struct_size(probe, flood, floods), GFP_KERNEL);
	result = probe ? runner_open(&probe->runner, variant) : -ENOMEM;
	if (!result) {
		probe->variant = variant;
		start_flood(probe, floods);
		result = take_samples(probe, sample, percentile);
		WRITE_ONCE(probe->ended, true);
		runner_close(&probe->runner);
	}
	kvfree(probe);
	return result;
}

static void signal_done(struct bench_item *item)
{
	complete(&container_of(item, struct probe, item)->done);
}

static s64 round_trip(struct probe *probe)
{
	bool by_completion = probe->variant & BY_COMPLETION;
	struct runner *runner = &probe->runner;
	u64 start, elapsed;

	init_completion(&probe->done);
	runner_prepare(runner, &probe->item,
		       by_completion ? signal_done : NULL);

	start = ktime_get_ns();
	runner_submit(runner, &probe->item);
	if (by_completion)
		wait_for_completion(&probe->done);
	else
		runner_wait(runner, &probe->item);
	elapsed = ktime_get_ns() - start;

	if (by_completion)
		runner_wait(runner, &probe->item);
	return probe->item.runs == 1 ? elapsed : -EILSEQ;
}

s64 bench_round_trip(unsigned long percentile, unsigned int variant)
{
	return measure(round_trip, percentile, variant);
}

static void note_start(struct bench_item *item)
{
	container_of(item, struct probe, item)->started = ktime_get_ns();
}

static s64 time_to_start(struct probe *probe)
{
	u64 start;

	runner_prepare(&probe->runner, &probe->item, note_start);
	start = ktime_get_ns();
	runner_submit(&probe->runner, &probe->item);
	runner_wait(&probe->runner, &probe->item);
	return probe->item.runs == 1 ? probe->started - start : -EILSEQ;
}

s64 bench_time_to_start(unsigned long percentile, unsigned int variant)
{
	return measure(time_to_start, percentile, variant);
}

static noinline int tiny_body(unsigned long start, unsigned long end, void *arg)
{
	u32 *numbers = arg;

	for (; start < end; start++)
		numbers[start] += start;
	return 0;
}

static s64 tiny_loop(struct probe *probe)
{
	bool plain = probe->variant & PLAIN_LOOP;
	struct concds_loop loop = {
		.fn = tiny_body,
		.arg = probe->numbers,
		.size = TINY_LOOP,
	};
	unsigned int i;
	s64 elapsed;
	u64 start;

	memset(probe->numbers, 0, sizeof(probe->numbers));
	start = local_clock();
	if (plain)
		tiny_body(0, TINY_LOOP, probe->numbers);
	else
		concds_for(&loop);
	elapsed = local_clock() - start;

	for (i = 0; i < TINY_LOOP; i++)
		if (probe->numbers[i] != i)
			return -EILSEQ;
	/* The clock is cheap, but may be coarse, and differ between CPUs. */
	return max_t(s64, elapsed, 1);
}

s64 bench_tiny_loop(unsigned long percentile, unsigned int variant)
{
	return measure(tiny_loop, percentile, variant);
}
