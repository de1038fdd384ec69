// SPDX-License-Identifier: GPL-2.0-only
/*
 * One thread, one item a call, no work. Each trial times a pass that comes
 * after others, when its memory has been touched.
 */
#include <linux/sched/clock.h>
#include <linux/slab.h>

#include "bench/bench.h"
#include "deque/split.h"

static s64 checked(unsigned long count, u64 sum, u64 start)
{
	s64 elapsed = local_clock() - start;

	return sum == (u64)count * (count - 1) / 2 ? elapsed : -EILSEQ;
}

static s64 touched(const char *kind, bool steal, unsigned int warm_ups,
		   unsigned long count)
{
	const struct zero_cost trial = {
		.kind = kind,
		.steal = steal,
		.warm_ups = warm_ups,
		.count = count,
		.initial_size = count,
	};

	return bench_zero_cost(&trial);
}

s64 bench_wmult_put_take(unsigned long count)
{
	return touched("wmult", false, 1, count);
}

s64 bench_wmult_put_steal(unsigned long count)
{
	return touched("wmult", true, 1, count);
}

s64 bench_chase_lev_put_take(unsigned long count)
{
	return touched("chase-lev", false, 1, count);
}

s64 bench_chase_lev_put_steal(unsigned long count)
{
	/* Steals move the window on, so it takes two passes to touch all. */
	return touched("chase-lev", true, 2, count);
}

static noinline s64 split_pass(struct concds_split *deque, unsigned long count)
{
	u64 start = local_clock(), sum = 0, item;
	unsigned long entry;

	for (item = 0; item < count; item++) {
		entry = concds_split_bottom(deque);
		if (!concds_split_is_calm(deque, entry))
			return -ENOMEM;
		WRITE_ONCE(*(u64 *)entry, item);
		concds_split_push(deque, entry, sizeof(item));
	}
	for (;;) {
		entry = concds_split_bottom(deque) - sizeof(item);
		if (!concds_split_pop(deque, entry) &&
		    !concds_split_settle(deque, entry))
			return checked(count, sum, start);
		sum += READ_ONCE(*(u64 *)entry);
	}
}

s64 bench_split_push_pop(unsigned long count)
{
	u64 *entries = kvmalloc_array(count, sizeof(*entries), GFP_KERNEL);
	struct concds_split deque;
	s64 result;

	if (!entries)
		return -ENOMEM;
	concds_split_init(&deque, entries, sizeof(*entries), count);
	split_pass(&deque, count);
	result = split_pass(&deque, count);
	kvfree(entries);
	return result;
}
