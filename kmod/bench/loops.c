// SPDX-License-Identifier: GPL-2.0-only
/* Loops over an array, in which each item is stirred for a number of rounds. */
#include <linux/sched/clock.h>
#include <linux/slab.h>

#include <concds/loop.h>

#include "bench/loops.h"

/* A trial repeats its loop for about this many rounds in all. */
#define TRIAL_ROUNDS	16000000UL
#define ROW_ITEMS	256

struct table {
	u32 *items;
	unsigned long size;
	bench_for parallel_for;
};

static __always_inline u32 stir(u64 x, unsigned int rounds)
{
	while (rounds--) {
		x = (x ^ x >> 29) * 0xbf58476d1ce4e5b9ULL;
		x = (x ^ x >> 27) * 0x94d049bb133111ebULL;
		x = (x ^ x >> 31) * 0x9e3779b97f4a7c15ULL;
	}
	return x >> 32;
}

static __always_inline int stir_range(struct table *table, unsigned long start,
				      unsigned long end, unsigned int rounds)
{
	u32 *items = table->items;

	for (; start < end; start++)
		items[start] += stir(start, rounds);
	return 0;
}

static int even(unsigned long start, unsigned long end, void *table)
{
	return stir_range(table, start, end, 1);
}

static int heavy(unsigned long start, unsigned long end, void *table)
{
	return stir_range(table, start, end, 48);
}

static int skewed(unsigned long start, unsigned long end, void *arg)
{
	struct table *table = arg;
	unsigned long slow = table->size - table->size / 8;

	stir_range(table, start, min(end, slow), 1);
	return stir_range(table, max(start, slow), end, 10);
}

/* Row r begins at a cube of r, so that lengths go from 0 to thrice the mean. */
static unsigned long row_start(const struct table *table, u64 row)
{
	u64 rows = table->size / ROW_ITEMS;

	return row == rows ? table->size :
			     row * row * row * ROW_ITEMS / (rows * rows);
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
	unsigned int rounds;
} shapes[] = {
	[BENCH_EVEN] = { even, 1 },
	[BENCH_SKEWED] = { skewed, 3 },
	[BENCH_HEAVY] = { heavy, 100 },
	[BENCH_NESTED] = { rows, 1 },
};

static void repeat(struct table *table, enum bench_shape shape,
		   unsigned long times)
{
	unsigned long size = table->size;

	if (shape == BENCH_NESTED)
		size /= ROW_ITEMS;
	while (times--)
		table->parallel_for(shapes[shape].body, table, size, 0);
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
	bool right = once.items;
	unsigned long i;

	if (right)
		repeat(&once, shape, 1);
	for (i = 0; right && i < table->size; i++)
		right = table->items[i] == (u32)(once.items[i] * times);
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
	 * Short loops are mostly overhead for some, so they get fewer rounds.
	 */
	times = DIV_ROUND_UP(TRIAL_ROUNDS,
			     table.size * shapes[shape].rounds + 2000);
	/* This also outlasts the spinning of the last contender's threads. */
	warm_up = DIV_ROUND_UP(times, 2);
	repeat(&table, shape, warm_up);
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

s64 bench_tiny_for(unsigned long size)
{
	return tiny(size, false);
}

s64 bench_tiny_plain(unsigned long size)
{
	return tiny(size, true);
}
