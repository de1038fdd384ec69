// SPDX-License-Identifier: GPL-2.0-only
/*
 * The group "deque". The cases on one thread have the operations inline, and
 * time a pass that follows others, so that its memory has been touched.
 * deque.live goes through the public calls, while thieves steal.
 */
#include <linux/err.h>
#include <linux/sched/clock.h>
#include <linux/slab.h>

#include <concds/deque.h>

#include "bench/bench.h"
#include "bench/team.h"
#include "deque/split.h"
#include "lib/alloc.h"

/* In deque.live the owner puts this many items, and then takes what is left. */
#define BURST		256
#define YIELD_EVERY	4096

enum removal { BY_TAKE, BY_STEAL };

static s64 checked(unsigned long count, u64 sum, u64 start)
{
	s64 elapsed = local_clock() - start;

	return sum == (u64)count * (count - 1) / 2 ? elapsed : -EILSEQ;
}

static s64 put_and_remove(struct bench_sample *sample)
{
	const struct zero_cost test = {
		.kind = sample->name,
		.steal = sample->variant == BY_STEAL,
		/* Steals move through a ring, so two passes touch all of it. */
		.warm_ups = sample->variant == BY_STEAL ? 2 : 1,
		.count = sample->point,
		.initial_size = sample->point,
	};

	return bench_zero_cost(&test);
}

static noinline s64 split_pass(struct concds_split *deque, unsigned long count)
{
	u64 start = local_clock(), sum = 0, item;
	unsigned long entry;

	for (item = 0; item < count; item++) {
		entry = concds_split_bottom(deque);
		if (!concds_split_can_push(deque, entry))
			return -ENOMEM;
		WRITE_ONCE(*(u64 *)entry, item);
		concds_split_push(deque, entry, sizeof(item));
	}
	for (;;) {
		entry = concds_split_bottom(deque) - sizeof(item);
		if (!concds_split_pop(deque, entry) &&
		    !concds_split_pop_slow(deque, entry))
			return checked(count, sum, start);
		sum += READ_ONCE(*(u64 *)entry);
	}
}

static s64 push_and_pop(struct bench_sample *sample)
{
	unsigned long count = sample->point;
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

struct live {
	struct bench_team team;
	struct concds_deque *deque;
	unsigned long items;
	/* For each thread, a bitmap of the items that it got. */
	u64 *got;
	bool done ____cacheline_aligned;
};

static int mark(const struct live *live, u64 *got, u64 item)
{
	if (item >= live->items)
		return -EILSEQ;
	got[item / 64] |= BIT_ULL(item % 64);
	return 0;
}

static int put_and_take(struct live *live, u64 *got)
{
	u64 next = 0, item;
	int err = 0;

	while (!err && next < live->items) {
		do {
			item = next++;
			err = concds_deque_put(live->deque, &item, 1,
					       GFP_KERNEL);
		} while (err > 0 && next % BURST);
		err = min(err, 0);
		while (!err && concds_deque_take(live->deque, &item, 1))
			err = mark(live, got, item);
		if (!err && !(next % YIELD_EVERY))
			err = team_yield(&live->team);
	}
	WRITE_ONCE(live->done, true);
	return err;
}

static int steal(struct live *live, struct concds_thief *thief, u64 *got)
{
	unsigned int tries = 0;
	int err = 0;
	u64 item;

	while (!err && !READ_ONCE(live->done)) {
		if (concds_deque_steal(thief, &item, 1) > 0)
			err = mark(live, got, item);
		else
			cpu_relax();
		if (!err && !(++tries % YIELD_EVERY))
			err = team_yield(&live->team);
	}
	return err;
}

/* Thread 0 is the owner. */
static int live_main(struct bench_team *team, unsigned int thread)
{
	struct live *live = container_of(team, struct live, team);
	u64 *got = live->got + thread * live->items / 64;
	struct concds_thief *thief;
	int err;

	thief = thread ? concds_thief_create(live->deque) : NULL;
	if (IS_ERR(thief))
		return PTR_ERR(thief);
	err = team_barrier(team, TEAM_START) ?:
	      (thief ? steal(live, thief, got) : put_and_take(live, got)) ?:
	      team_barrier(team, TEAM_STOP);
	concds_thief_destroy(thief);
	return err;
}

static bool got_every_item(const struct live *live)
{
	unsigned long word, words = live->items / 64;
	unsigned int thread;

	for (word = 0; word < words; word++) {
		u64 any = 0;

		for (thread = 0; thread < live->team.threads; thread++)
			any |= live->got[thread * words + word];
		if (any != U64_MAX)
			return false;
	}
	return true;
}

static s64 with_thieves(struct bench_sample *sample)
{
	const struct concds_deque_attr attr = {
		.kind = sample->name,
		.repeats_ok = true,
		.initial_size = BURST,
	};
	struct live live = {
		.team = { .threads = sample->threads, .fn = live_main },
		.deque = concds_deque_create(&attr),
		.items = sample->point,
	};
	s64 time;

	if (IS_ERR(live.deque))
		return PTR_ERR(live.deque) == -ENOENT ? -EOPNOTSUPP :
							PTR_ERR(live.deque);
	live.got = kvcalloc(sample->threads, live.items / 8, GFP_MAY_FAIL);
	time = live.got ? team_run(&live.team) : -ENOMEM;
	if (time >= 0 && !got_every_item(&live))
		time = -EILSEQ;
	kvfree(live.got);
	concds_deque_destroy(live.deque);
	return time;
}

const struct bench_point bench_deque_points[] = {
	{ 10000000, .in_kernel = 250000 },
	{}
};

const struct bench_case bench_deque_cases[] = {
	{
		.name = "deque.put_take",
		.contenders = (const struct bench_contender[]){
			{ "wmult", BENCH_SUBJECT, put_and_remove },
			{ "chase-lev", BENCH_BASELINE, put_and_remove },
			{}
		},
		.points = bench_deque_points,
		.point_name = "items",
		.flags = BENCH_ONE_THREAD | BENCH_WARM,
		.floor = 200, .goal = 600,
	}, {
		.name = "deque.put_steal",
		.contenders = (const struct bench_contender[]){
			{ "wmult", BENCH_SUBJECT, put_and_remove, BY_STEAL },
			{ "chase-lev", BENCH_BASELINE, put_and_remove,
			  BY_STEAL },
			{}
		},
		.points = bench_deque_points,
		.point_name = "items",
		.flags = BENCH_ONE_THREAD | BENCH_WARM,
		.floor = 300, .goal = 550,
	}, {
		.name = "deque.split",
		.contenders = (const struct bench_contender[]){
			{ "split", BENCH_SUBJECT, push_and_pop },
			{ "chase-lev", BENCH_BASELINE, put_and_remove },
			{}
		},
		.points = bench_deque_points,
		.point_name = "items",
		.flags = BENCH_ONE_THREAD | BENCH_WARM,
		.floor = 250, .goal = 800,
	}, {
		.name = "deque.live",
		.contenders = (const struct bench_contender[]){
			{ "wmult", BENCH_SUBJECT, with_thieves },
			{ "chase-lev", BENCH_BASELINE, with_thieves },
			{}
		},
		.points = BENCH_POINTS({ 1 << 21, .in_kernel = 1 << 18 }),
		.point_name = "items",
		.flags = BENCH_TWO_OR_MORE,
		.floor = 150, .goal = 400,
	},
	{}
};
