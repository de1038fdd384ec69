// SPDX-License-Identifier: GPL-2.0-only
/* Throughput beside workqueues: many empty items, and one uneven loop. */
#include <linux/hash.h>
#include <linux/sched.h>
#include <linux/slab.h>
#include <linux/timekeeping.h>

#include <concds/loop.h>

#include "bench/module/runner.h"

#define BATCH		64

/* The last eighth of the loop costs a hundred times as much as the rest. */
#define LIGHT_STEPS	16
#define HEAVY_STEPS	(100 * LIGHT_STEPS)

static void submit_batch(struct runner *runner, struct bench_item *items,
			 unsigned int count)
{
	struct concds_work *works[BATCH];
	unsigned int i;

	for (i = 0; i < count; i++)
		works[i] = &items[i].ours;
	concds_submit_many(runner->pool, works, count);
}

static void note_wait(struct bench_item *item)
{
	item->time = (u32)ktime_get_ns() - item->time;
}

/* The 99th percentile of the waits of the first item of each batch. */
static u64 long_wait(struct bench_item *items, unsigned long count)
{
	unsigned long i, batches = DIV_ROUND_UP(count, BATCH);
	s64 *waits = kvmalloc_array(batches, sizeof(*waits), GFP_KERNEL);
	u64 wait;

	if (!waits)
		return 0;
	for (i = 0; i < batches; i++)
		waits[i] = items[i * BATCH].time;
	wait = bench_percentile(waits, batches, 99);
	kvfree(waits);
	return wait;
}

static s64 time_items(struct runner *runner, struct bench_item *items,
		      unsigned long count, unsigned long variant)
{
	bool timed = variant & TIME_WAITS;
	unsigned long i, done, end;
	u64 start, elapsed;

	for (i = 0; i < count; i++)
		runner_prepare(runner, &items[i],
			       timed && i % BATCH == 0 ? note_wait : NULL);

	start = ktime_get_ns();
	for (done = 0; done < count; done = end) {
		end = min(done + BATCH, count);
		if (timed)
			items[done].time = ktime_get_ns();
		if (variant & BATCHED)
			submit_batch(runner, &items[done], end - done);
		else
			for (i = done; i < end; i++)
				runner_submit(runner, &items[i]);
		cond_resched();
	}
	runner_wait_all(runner);
	elapsed = ktime_get_ns() - start;

	for (i = 0; i < count; i++)
		if (items[i].runs != 1)
			return -EILSEQ;
	return elapsed;
}

static s64 submit(struct bench_sample *sample)
{
	unsigned long count = sample->point;
	struct bench_item *items = kvcalloc(count, sizeof(*items), GFP_KERNEL);
	struct runner runner;
	s64 result = items ? runner_open(&runner, sample) : -ENOMEM;

	if (!result) {
		result = time_items(&runner, items, count, sample->variant);
		if (sample->variant & TIME_WAITS)
			sample->p99_ns = long_wait(items, count);
		runner_close(&runner);
	}
	kvfree(items);
	return result;
}

struct skewed {
	unsigned long size;
	atomic_long_t sum ____cacheline_aligned;
};

struct chunk {
	struct bench_item item;
	struct skewed *skewed;
	unsigned long start;
	unsigned long end;
};

static noinline int skewed_body(unsigned long start, unsigned long end,
				void *arg)
{
	struct skewed *skewed = arg;
	unsigned long i, sum = 0, heavy = skewed->size - skewed->size / 8;
	unsigned int steps;
	u64 state = 1;

	for (i = start; i < end; i++) {
		for (steps = i < heavy ? LIGHT_STEPS : HEAVY_STEPS; steps--;) {
			state = (state ^ state >> 29) * GOLDEN_RATIO_64;
			barrier_data(state);
		}
		sum += i;
	}
	atomic_long_add(sum, &skewed->sum);
	return 0;
}

static void run_chunk(struct bench_item *item)
{
	struct chunk *chunk = container_of(item, struct chunk, item);

	skewed_body(chunk->start, chunk->end, chunk->skewed);
}

static s64 time_chunks(struct runner *runner, struct skewed *skewed,
		       unsigned int count)
{
	struct chunk *chunks = kvcalloc(count, sizeof(*chunks), GFP_KERNEL);
	u64 start = ktime_get_ns(), elapsed;
	unsigned int i;

	if (!chunks)
		return -ENOMEM;
	for (i = 0; i < count; i++) {
		chunks[i].skewed = skewed;
		chunks[i].start = skewed->size * i / count;
		chunks[i].end = skewed->size * (i + 1) / count;
		runner_prepare(runner, &chunks[i].item, run_chunk);
		runner_submit(runner, &chunks[i].item);
	}
	runner_wait_all(runner);
	elapsed = ktime_get_ns() - start;
	kvfree(chunks);
	return elapsed;
}

static s64 time_loop(struct runner *runner, struct skewed *skewed)
{
	struct concds_loop loop = {
		.fn = skewed_body,
		.arg = skewed,
		.size = skewed->size,
		.pool = runner->pool,
	};
	u64 start = ktime_get_ns();

	return concds_for(&loop) ?: (s64)(ktime_get_ns() - start);
}

static s64 skewed_loop(struct bench_sample *sample)
{
	unsigned int chunks =
		(sample->variant >> CHUNKS_SHIFT) * sample->threads;
	unsigned long size = sample->point;
	struct skewed skewed = { .size = size };
	struct runner runner;
	s64 result = runner_open(&runner, sample);

	if (result)
		return result;
	result = runner.queue ? time_chunks(&runner, &skewed, chunks) :
				time_loop(&runner, &skewed);
	runner_close(&runner);
	if (result >= 0 &&
	    atomic_long_read(&skewed.sum) != size * (size - 1) / 2)
		return -EILSEQ;
	return result;
}

#define WORKQUEUES						\
	{ "this CPU", BENCH_BASELINE, submit, ON_THIS_CPU },	\
	{ "next CPU", BENCH_BASELINE, submit, ON_NEXT_CPU },	\
	{ "each CPU", BENCH_BASELINE, submit, ON_EACH_CPU },	\
	{ "unbound", BENCH_BASELINE, submit, ON_UNBOUND }
#define SAME_FLAGS(place)						\
	BENCH_CONTENDERS({ "concds", BENCH_SUBJECT, submit,		\
			   (place) | TIME_WAITS | PORTED },		\
			 { "kernel", BENCH_BASELINE, submit,		\
			   (place) | TIME_WAITS })
#define CHUNKS(suffix, count)						\
	{ "each CPU" suffix, BENCH_BASELINE, skewed_loop,		\
	  ON_EACH_CPU | (count) << CHUNKS_SHIFT },			\
	{ "unbound" suffix, BENCH_BASELINE, skewed_loop,		\
	  ON_UNBOUND | (count) << CHUNKS_SHIFT }

const struct bench_case bench_bulk_cases[] = {
	{
		.name = "guest.submit",
		.contenders = (const struct bench_contender[]){
			{ "concds", BENCH_SUBJECT, submit }, WORKQUEUES,
			{}
		},
		.points = BENCH_POINTS({ 100000 }),
		.point_name = "items",
		.floor = 200, .goal = 500,
	}, {
		.name = "guest.submit_many",
		.contenders = (const struct bench_contender[]){
			{ "concds", BENCH_SUBJECT, submit, BATCHED },
			WORKQUEUES,
			{}
		},
		.points = BENCH_POINTS({ 100000 }),
		.point_name = "items",
	}, {
		.name = "guest.workqueue",
		.contenders = SAME_FLAGS(ON_THIS_CPU),
		.points = BENCH_POINTS({ 100000 }),
		.point_name = "items",
		.floor = 150, .goal = 400,
	}, {
		.name = "guest.workqueue_remote",
		.contenders = SAME_FLAGS(ON_NEXT_CPU),
		.points = BENCH_POINTS({ 100000 }),
		.point_name = "items",
	}, {
		.name = "guest.workqueue_unbound",
		.contenders = SAME_FLAGS(ON_UNBOUND),
		.points = BENCH_POINTS({ 100000 }),
		.point_name = "items",
	}, {
		.name = "guest.loop",
		.contenders = (const struct bench_contender[]){
			{ "concds", BENCH_SUBJECT, skewed_loop },
			CHUNKS("", 1), CHUNKS(", 8 chunks", 8),
			CHUNKS(", 32 chunks", 32), CHUNKS(", 128 chunks", 128),
			{}
		},
		.points = BENCH_POINTS({ 16384 }),
		.point_name = "indices",
		.floor = 100, .goal = 130,
	},
	{}
};
