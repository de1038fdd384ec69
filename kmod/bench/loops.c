// SPDX-License-Identifier: GPL-2.0-only
/* Loops over an array, in which each item is hashed a number of times. */
#include <linux/sched.h>
#include <linux/sched/clock.h>
#include <linux/slab.h>

#include <concds/loop.h>

#include "bench/loops.h"

/* A sample repeats its loop for about this many hashes in all. */
#define SAMPLE_HASHES	8000000UL
#define ROW_ITEMS	256
#define MIN_ROWS	4UL
#define LONG_HASHES	2500
#define MIXED_CYCLE	10
#define MIXED_CYCLES	2

bool bench_loop_is_long;

struct table {
	u32 *items;
	unsigned long size;
	bench_for parallel_for;
};

static __always_inline u32 hash(u64 x, unsigned int hashes)
{
	while (hashes--) {
		x = (x ^ x >> 29) * 0xbf58476d1ce4e5b9ULL;
		x = (x ^ x >> 27) * 0x94d049bb133111ebULL;
		x = (x ^ x >> 31) * 0x9e3779b97f4a7c15ULL;
	}
	return x >> 32;
}

static __always_inline int hash_range(struct table *table, unsigned long start,
				      unsigned long end, unsigned int hashes)
{
	u32 *items = table->items;

	for (; start < end; start++)
		items[start] += hash(start, hashes);
	return 0;
}

static int even(unsigned long start, unsigned long end, void *table)
{
	return hash_range(table, start, end, 1);
}

static int heavy(unsigned long start, unsigned long end, void *table)
{
	return hash_range(table, start, end, 48);
}

static int skewed(unsigned long start, unsigned long end, void *arg)
{
	struct table *table = arg;
	unsigned long slow = table->size - table->size / 8;

	hash_range(table, start, min(end, slow), 1);
	return hash_range(table, max(start, slow), end, 10);
}

static int mixed(unsigned long start, unsigned long end, void *table)
{
	return hash_range(table, start, end,
			  bench_loop_is_long ? LONG_HASHES : 1);
}

static unsigned long nr_rows(const struct table *table)
{
	return max(table->size / ROW_ITEMS, MIN_ROWS);
}

/* Row r begins at a cube of r, so that lengths go from 0 to thrice the mean. */
static unsigned long row_start(const struct table *table, u64 row)
{
	u64 rows = nr_rows(table), mean = table->size / rows;

	return row == rows ? table->size :
			     row * row * row * mean / (rows * rows);
}

static int rows(unsigned long row, unsigned long end, void *arg)
{
	struct table *table = arg;

	for (; row < end; row++) {
		unsigned long start = row_start(table, row);
		struct table inner = { .items = table->items + start };

		table->parallel_for(even, &inner,
				    row_start(table, row + 1) - start, 1);
	}
	return 0;
}

static void for_in_order(bench_body body, void *arg, unsigned long size,
			 unsigned int depth)
{
	body(0, size, arg);
}

static const struct {
	bench_body body;
	unsigned int hashes;
} shapes[] = {
	[BENCH_EVEN] = { even, 1 },
	[BENCH_SKEWED] = { skewed, 3 },
	[BENCH_HEAVY] = { heavy, 100 },
	[BENCH_NESTED] = { rows, 1 },
	[BENCH_MIXED] = { mixed },
};

static void repeat(struct table *table, enum bench_shape shape,
		   unsigned long times)
{
	unsigned long size = shape == BENCH_NESTED ? nr_rows(table) :
						     table->size;

	while (times--) {
		if (shape == BENCH_MIXED)
			bench_loop_is_long = !(times % MIXED_CYCLE);
		table->parallel_for(shapes[shape].body, table, size, 0);
	}
}

/* Whether @table is what @times runs of the loop make of an empty one. */
static bool is_right(const struct table *table, enum bench_shape shape,
		     unsigned long times)
{
	struct table once = {
		.items = kvcalloc(table->size, sizeof(u32), GFP_KERNEL),
		.size = table->size,
		.parallel_for = for_in_order,
	};
	unsigned long i, cycle = shape == BENCH_MIXED ? MIXED_CYCLE : 1;
	bool right = once.items;

	if (right)
		repeat(&once, shape, cycle);
	cond_resched();
	for (i = 0; right && i < table->size; i++)
		right = table->items[i] ==
			(u32)(once.items[i] * (times / cycle));
	kvfree(once.items);
	return right;
}

s64 bench_loop(bench_for parallel_for, unsigned long point)
{
	struct table table = { .size = point / 10,
			       .parallel_for = parallel_for };
	enum bench_shape shape = point % 10;
	unsigned long times, warm_up;
	s64 result;

	if (shape >= ARRAY_SIZE(shapes))
		return bench_search(parallel_for, table.size, shape);
	table.items = kvcalloc(table.size, sizeof(u32), GFP_KERNEL);
	if (!table.items)
		return -ENOMEM;

	/*
	 * Short loops are mostly overhead for some, so they get fewer hashes.
	 */
	times = DIV_ROUND_UP(SAMPLE_HASHES,
			     table.size * shapes[shape].hashes + 2000);
	if (shape == BENCH_MIXED)
		times = MIXED_CYCLES * MIXED_CYCLE;
	/* This also outlasts the spinning of the last contender's threads. */
	warm_up = DIV_ROUND_UP(times, 2);
	repeat(&table, shape, warm_up);
	cond_resched();
	result = local_clock();
	repeat(&table, shape, times);
	result = local_clock() - result;

	if (!is_right(&table, shape, warm_up + times))
		result = -EILSEQ;
	kvfree(table.items);
	return result;
}

#define TINY_TIMES 100000

static __always_inline s64 tiny(unsigned long size, bool plain)
{
	struct table table = {
		.items = kvcalloc(size, sizeof(u32), GFP_KERNEL),
		.size = size,
	};
	unsigned int i;
	s64 result;

	if (!table.items)
		return -ENOMEM;
	result = local_clock();
	for (i = 0; i < TINY_TIMES; i++) {
		struct concds_loop loop = {
			.fn = even,
			.arg = &table,
			.size = size,
		};

		if (plain)
			even(0, size, &table);
		else
			concds_for(&loop);
		/* Or the plain runs could be merged into one. */
		barrier();
	}
	result = local_clock() - result;
	if (!is_right(&table, BENCH_EVEN, TINY_TIMES))
		result = -EILSEQ;
	kvfree(table.items);
	return result;
}

s64 bench_tiny_loop(unsigned long size, bool plain)
{
	return plain ? tiny(size, true) : tiny(size, false);
}
