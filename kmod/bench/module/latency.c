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

#define REPEATS		200
#define PAUSE_US	250
/* A machine that is too slow for all the repeats makes do with fewer. */
#define MAX_JIFFIES	HZ

#define TINY_LOOP	100

/* A flood is items that spin for a while and then submit themselves again. */
#define FLOOD_PER_CPU	16
#define FLOOD_ITEM_NS	(10 * NSEC_PER_USEC)

struct latency_test;

struct flood_item {
	struct bench_item item;
	struct latency_test *test;
};

struct latency_test {
	struct runner runner;
	unsigned int variant;
	bool ended;

	struct bench_item item ____cacheline_aligned;
	struct completion done;
	u64 started;
	u32 numbers[TINY_LOOP];
	s64 times[REPEATS];
	struct flood_item flood[];
};

static void flood(struct bench_item *item)
{
	struct latency_test *test =
		container_of(item, struct flood_item, item)->test;
	u64 end = local_clock() + FLOOD_ITEM_NS;

	while (local_clock() < end)
		cpu_relax();
	if (!READ_ONCE(test->ended))
		runner_submit(&test->runner, item);
}

static void start_flood(struct latency_test *test, unsigned int count)
{
	struct flood_item *each;

	for (each = test->flood; each < test->flood + count; each++) {
		each->test = test;
		runner_prepare(&test->runner, &each->item, flood);
		runner_submit_at(&test->runner, &each->item, ON_EACH_CPU);
	}
}

static int compare(const void *a, const void *b)
{
	return (*(s64 *)a > *(s64 *)b) - (*(s64 *)a < *(s64 *)b);
}

/* This sorts @times, of which there is at least one. */
s64 bench_percentile(s64 *times, size_t count, unsigned int percentile)
{
	sort(times, count, sizeof(*times), compare, NULL);
	return times[DIV_ROUND_UP(count * percentile, 100) - 1];
}

typedef s64 operation_fn(struct latency_test *test);

static s64 repeat(struct latency_test *test, struct bench_sample *sample)
{
	operation_fn *operation = sample->arg;
	unsigned long deadline = jiffies + MAX_JIFFIES;
	unsigned int count = 0;

	do {
		if (!(test->variant & NO_PAUSE))
			usleep_range(PAUSE_US, 2 * PAUSE_US);
		test->times[count] = operation(test);
		if (test->times[count] < 0)
			return test->times[count];
	} while (++count < REPEATS && time_before(jiffies, deadline));

	sample->p99_ns = bench_percentile(test->times, count, 99);
	return bench_percentile(test->times, count, sample->point);
}

/* The point is the percentile, and its argument the operation. */
static s64 latency(struct bench_sample *sample)
{
	unsigned int floods = sample->variant & FLOODED ?
			      FLOOD_PER_CPU * sample->threads : 0;
	struct latency_test *test;
	s64 result;

	test = kvzalloc(struct_size(test, flood, floods), GFP_KERNEL);
	result = test ? runner_open(&test->runner, sample) : -ENOMEM;
	if (!result) {
		test->variant = sample->variant;
		start_flood(test, floods);
		result = repeat(test, sample);
		WRITE_ONCE(test->ended, true);
		runner_close(&test->runner);
	}
	kvfree(test);
	return result;
}

static void signal_done(struct bench_item *item)
{
	complete(&container_of(item, struct latency_test, item)->done);
}

static s64 round_trip(struct latency_test *test)
{
	bool by_completion = test->variant & BY_COMPLETION;
	struct runner *runner = &test->runner;
	u64 start, elapsed;

	init_completion(&test->done);
	runner_prepare(runner, &test->item,
		       by_completion ? signal_done : NULL);

	start = ktime_get_ns();
	runner_submit(runner, &test->item);
	if (by_completion)
		wait_for_completion(&test->done);
	else
		runner_wait(runner, &test->item);
	elapsed = ktime_get_ns() - start;

	if (by_completion)
		runner_wait(runner, &test->item);
	return test->item.runs == 1 ? elapsed : -EILSEQ;
}

static void note_start(struct bench_item *item)
{
	container_of(item, struct latency_test, item)->started = ktime_get_ns();
}

static s64 time_to_start(struct latency_test *test)
{
	u64 start;

	runner_prepare(&test->runner, &test->item, note_start);
	start = ktime_get_ns();
	runner_submit(&test->runner, &test->item);
	runner_wait(&test->runner, &test->item);
	return test->item.runs == 1 ? test->started - start : -EILSEQ;
}

static noinline int tiny_body(unsigned long start, unsigned long end, void *arg)
{
	u32 *numbers = arg;

	for (; start < end; start++)
		numbers[start] += start;
	return 0;
}

static s64 tiny_loop(struct latency_test *test)
{
	bool plain = test->variant & PLAIN_LOOP;
	struct concds_loop loop = {
		.fn = tiny_body,
		.arg = test->numbers,
		.size = TINY_LOOP,
		.pool = test->runner.pool,
	};
	unsigned int i;
	s64 elapsed;
	u64 start;

	memset(test->numbers, 0, sizeof(test->numbers));
	start = local_clock();
	if (plain)
		tiny_body(0, TINY_LOOP, test->numbers);
	else
		concds_for(&loop);
	elapsed = local_clock() - start;

	for (i = 0; i < TINY_LOOP; i++)
		if (test->numbers[i] != i)
			return -EILSEQ;
	/* The clock is cheap, but may be coarse, and differ between CPUs. */
	return max_t(s64, elapsed, 1);
}

#define OURS(variant)		{ "concds", BENCH_SUBJECT, latency, variant }
#define THEIRS(name, variant)	{ name, BENCH_BASELINE, latency, variant }
#define WORKQUEUES(flags)				\
	THEIRS("this CPU", ON_THIS_CPU | (flags)),	\
	THEIRS("unbound", ON_UNBOUND | (flags))
#define COMPLETIONS(flags)						\
	THEIRS("this CPU, completion", ON_THIS_CPU | BY_COMPLETION | (flags)), \
	THEIRS("completion", ON_UNBOUND | BY_COMPLETION | (flags))
#define LATENCY(title, operation, ...)					\
	{								\
		.name = "latency." title,				\
		.contenders = BENCH_CONTENDERS(__VA_ARGS__),		\
		.points = BENCH_POINTS({ 50, .arg = operation },	\
				       { 99, .arg = operation }),	\
		.point_name = "percentile",				\
	}

const struct bench_case bench_latency_cases[] = {
	{
		.name = "guest.round_trip",
		.contenders = BENCH_CONTENDERS(OURS(0), WORKQUEUES(0),
					       COMPLETIONS(0)),
		.points = BENCH_POINTS({ 50, .arg = round_trip }),
		.point_name = "percentile",
		.floor = 100, .goal = 300,
	}, {
		.name = "guest.ping_pong",
		.contenders = BENCH_CONTENDERS(OURS(NO_PAUSE),
					       WORKQUEUES(NO_PAUSE),
					       COMPLETIONS(NO_PAUSE)),
		.points = BENCH_POINTS({ 50, .arg = round_trip }),
		.point_name = "percentile",
	},
	LATENCY("loop_idle", tiny_loop, OURS(0),
		THEIRS("plain loop", PLAIN_LOOP)),
	LATENCY("loop_flooded", tiny_loop, OURS(FLOODED),
		THEIRS("plain loop", PLAIN_LOOP | FLOODED)),
	LATENCY("workqueue", round_trip, OURS(ON_THIS_CPU | PORTED),
		THEIRS("kernel", ON_THIS_CPU)),
	LATENCY("workqueue_unbound", round_trip, OURS(ON_UNBOUND | PORTED),
		THEIRS("kernel", ON_UNBOUND)),
	LATENCY("submit_idle", time_to_start, OURS(0), WORKQUEUES(0)),
	LATENCY("submit_flooded", time_to_start, OURS(FLOODED),
		WORKQUEUES(FLOODED)),
	{}
};
