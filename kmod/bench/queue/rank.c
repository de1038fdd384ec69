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

struct fate {
	u32 older;	/* the puts that had ended when its own began */
	u32 place : 30;	/* among the puts as they ended, from 1; 0 until then */
	u32 offered : 1;
	u32 claimed : 1;
};

struct replay {
	u32 items;
	u32 ended;
	struct fate *fates;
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
	struct fate *fate;
	u32 item;

	if (history->next == history->end)
		return 0;
	item = *history->next % EVENT_GET;
	if (item > replay->items)
		return -EILSEQ;
	fate = &replay->fates[item];
	if (!(*history->next & EVENT_GET)) {
		fate->older = replay->ended;
		fate->offered = true;
		return 0;
	}
	if (fate->claimed)
		return -EILSEQ;
	fate->claimed = true;
	present_add(replay, fate->place, -1);
	return 0;
}

static int call_ends(struct replay *replay, u64 event,
		     struct queue_outcome *outcome)
{
	struct fate *fate = &replay->fates[event % EVENT_GET];
	u64 error;

	if (!(event & EVENT_GET)) {
		fate->place = ++replay->ended;
		if (!fate->claimed)
			present_add(replay, fate->place, 1);
		return 0;
	}
	error = present_up_to(replay, fate->older);
	outcome->error_sum += error;
	outcome->error_max = max(outcome->error_max, error);
	return fate->offered ? 0 : -EILSEQ;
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
		.fates = kvcalloc(items + 1, sizeof(struct fate), GFP_MAY_FAIL),
		.present = kvcalloc(items + 1, sizeof(u32), GFP_MAY_FAIL),
	};
	int err = replay.fates && replay.present ? 0 : -ENOMEM;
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
	kvfree(replay.fates);
	return err;
}
