// SPDX-License-Identifier: GPL-2.0-only
/*
 * Rank error from timestamps, after Hermansson and Johansson, section 3.4.1.
 * They stamp one point of each call, so a thread that is delayed beside its
 * stamp shows errors that never were. We know when each call began and ended,
 * and count only what is certain: an item overtakes another if that one's put
 * ended before its own began, and that one's get began after its own ended. A
 * strict queue therefore scores 0.
 */
#include <linux/minmax.h>
#include <linux/sched.h>
#include <linux/slab.h>

#include "bench/queue/queue.h"
#include "lib/alloc.h"

struct record {
	u32 older;	/* the puts that had ended when its own began */
	u32 place : 30;	/* among the puts as they ended, from 1; 0 until then */
	u32 put_began : 1;
	u32 get_began : 1;
};

struct replay {
	u32 items;
	u32 ended;
	struct record *records;
	/*
	 * A Fenwick tree over the places, of the items that are surely there.
	 */
	u32 *present;
};

static void present_add(struct replay *replay, u32 place, int change)
{
	for (; place && place <= replay->items; place += place & -place)
		replay->present[place] += change;
}

static u32 present_up_to(const struct replay *replay, u32 place)
{
	u32 count = 0;

	for (; place; place &= place - 1)
		count += replay->present[place];
	return count;
}

static int call_begins(struct replay *replay, const struct history *history)
{
	struct record *record;
	u32 item;

	if (history->next == history->end)
		return 0;
	item = *history->next % EVENT_GET;
	if (item > replay->items)
		return -EILSEQ;
	record = &replay->records[item];
	if (!(*history->next & EVENT_GET)) {
		record->older = replay->ended;
		record->put_began = true;
		return 0;
	}
	if (record->get_began)
		return -EILSEQ;
	record->get_began = true;
	present_add(replay, record->place, -1);
	return 0;
}

static int call_ends(struct replay *replay, u64 event,
		     struct queue_outcome *outcome)
{
	struct record *record = &replay->records[event % EVENT_GET];
	u64 error;

	if (!(event & EVENT_GET)) {
		record->place = ++replay->ended;
		if (!record->get_began)
			present_add(replay, record->place, 1);
		return 0;
	}
	error = present_up_to(replay, record->older);
	outcome->error_sum += error;
	outcome->error_max = max(outcome->error_max, error);
	return record->put_began ? 0 : -EILSEQ;
}

static struct history *earliest(struct history *histories, unsigned int count)
{
	struct history *best = NULL, *one;

	for (one = histories; one < histories + count; one++)
		if (one->next < one->end && (!best || *one->next < *best->next))
			best = one;
	return best;
}

/*
 * Use up @histories, whose items go from 1 to @items. Return -EILSEQ if one
 * came out twice, or before it went in.
 */
int rank_errors(struct history *histories, unsigned int threads, u32 items,
		struct queue_outcome *outcome)
{
	struct replay replay = {
		.items = items,
		.records = kvcalloc(items + 1, sizeof(struct record),
				    GFP_MAY_FAIL),
		.present = kvcalloc(items + 1, sizeof(u32), GFP_MAY_FAIL),
	};
	int err = replay.records && replay.present ? 0 : -ENOMEM;
	struct history *history;
	unsigned int i;

	for (i = 0; i < threads && !err; i++)
		err = call_begins(&replay, &histories[i]);
	while (!err && (history = earliest(histories, threads))) {
		err = call_ends(&replay, *history->next++, outcome) ?:
		      call_begins(&replay, history);
		if (!(++i % 4096))
			cond_resched();
	}
	kvfree(replay.present);
	kvfree(replay.records);
	return err;
}
