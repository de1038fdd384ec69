// SPDX-License-Identifier: GPL-2.0-only
/*
 * The "zero cost" experiments: one thread, one item a call, no work. Each trial
 * makes two passes and times the second, when its memory has been touched.
 */
#include <linux/sched/clock.h>
#include <linux/slab.h>

#include "bench/bench.h"
#include "deque/split.h"
#include "deque/wmult.h"

static s64 checked(unsigned long count, u64 sum, u64 start)
{
	s64 elapsed = local_clock() - start;

	return sum == (u64)count * (count - 1) / 2 ? elapsed : -EILSEQ;
}

static __always_inline s64 wmult_pass(struct wmult *deque, unsigned long count,
				      bool steal)
{
	u64 start = local_clock(), sum = 0, item;
	struct wmult_thief thief;

	wmult_thief_init(&thief, deque);
	for (item = 0; item < count; item++)
		if (wmult_put(deque, &item, 1, GFP_KERNEL) < 0)
			return -ENOMEM;
	while ((steal ? wmult_steal(deque, &thief, &item, 1) :
			wmult_take(deque, &item, 1)) > 0)
		sum += item;
	return checked(count, sum, start);
}

static __always_inline s64 wmult_trial(unsigned long count, bool steal)
{
	struct concds_budget *budget = concds_budget_create(0, false);
	struct wmult deque;
	s64 result;
	int pass;

	if (!budget)
		return -ENOMEM;
	result = wmult_init(&deque, budget, WMULT_SEGMENT_SLOTS, count);
	if (!result) {
		for (pass = 0; pass < 2 && result >= 0; pass++)
			result = wmult_pass(&deque, count, steal);
		wmult_destroy(&deque);
	}
	concds_budget_release(budget);
	return result;
}

s64 bench_wmult_put_take(unsigned long count)
{
	return wmult_trial(count, false);
}

s64 bench_wmult_put_steal(unsigned long count)
{
	return wmult_trial(count, true);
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
