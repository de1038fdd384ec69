/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What a trial needs of a queue, ours or a peer's. Each gets its own copy of
 * the same loops, with its operations inline. C++ includes this too.
 */
#ifndef _CONCDS_BENCH_QUEUE_DRIVER_H
#define _CONCDS_BENCH_QUEUE_DRIVER_H

#include <uapi/concds_bench.h>

/* A peer declines a trial in which it might take more. */
#define QUEUE_MAX_BYTES (128UL << 20)

enum stint { STINT_PUT = 1, STINT_GET = 2, STINT_PAIR = 3 };

/* Items count up from 1, since several peers cannot carry 0. */
struct hand_tally {
	__u64 next;
	__u64 sum;	/* of those that it got */
};

/* One thread of a trial. */
struct hand {
	unsigned int thread;
	unsigned int batch;
	bool noted;
	struct hand_tally tally;
	unsigned long ticket;	/* what it last read from a counter */
};

/* The queue is full or empty. Return 0 to try again, or a negative errno. */
int hand_wait(struct hand *hand);
/* If hand->noted, follows each call: @stint has just moved @item. */
void hand_note(struct hand *hand, enum stint stint, __u64 item);

/**
 * struct queue_plan - what a queue is made for
 * @trial: the trial
 * @room: a power of two, above the most items that it will hold
 */
struct queue_plan {
	const struct queue_trial *trial;
	unsigned long room;
};

/**
 * struct queue_driver - one queue
 * @name: what trials ask for
 * @role: what it promises
 * @create: return it or an ERR_PTR(), which is -E2BIG to decline the trial
 * @destroy: undo @create, even if items are left
 * @run: call hand_run()
 */
struct queue_driver {
	const char *name;
	enum queue_role role;
	void *(*create)(const struct queue_plan *plan);
	void (*destroy)(void *queue);
	int (*run)(void *queue, struct hand *hand, enum stint stint,
		   unsigned int count);
};

/* Put or get up to @count items. Return how many, or a negative errno. */
typedef int queue_call(void *queue, struct hand *hand, __u64 *items,
		       unsigned int count);

static __always_inline int hand_move(void *queue, struct hand *hand,
				     queue_call *call, __u64 *items,
				     unsigned int count)
{
	unsigned int done = 0;

	while (done < count) {
		int moved = call(queue, hand, items + done, count - done);

		if (__builtin_expect(moved <= 0, 0))
			moved = moved ?: hand_wait(hand);
		if (moved < 0)
			return moved;
		done += moved;
	}
	return 0;
}

static __always_inline int hand_turn(void *queue, struct hand *hand,
				     queue_call *put, queue_call *get,
				     enum stint stint, struct hand_tally *tally,
				     __u64 *items, unsigned int count)
{
	unsigned int i;
	int err;

	if (stint & STINT_PUT) {
		for (i = 0; i < count; i++)
			items[i] = tally->next++;
		err = hand_move(queue, hand, put, items, count);
		if (err)
			return err;
		if (hand->noted)
			hand_note(hand, STINT_PUT, tally->next - 1);
	}
	if (stint & STINT_GET) {
		err = hand_move(queue, hand, get, items, count);
		if (err)
			return err;
		for (i = 0; i < count; i++)
			tally->sum += items[i];
		if (hand->noted)
			hand_note(hand, STINT_GET, items[0]);
	}
	return 0;
}

/* Put @count items, get as many, or both. Return 0 or a negative errno. */
static __always_inline int hand_run(void *queue, struct hand *hand,
				    queue_call *put, queue_call *get,
				    enum stint stint, unsigned int count)
{
	struct hand_tally tally = hand->tally;
	unsigned int batch = hand->batch;
	__u64 items[QUEUE_MAX_BATCH] = {}, item = 0;
	int err = 0;

	for (; batch > 1 && count >= batch && !err; count -= batch)
		err = hand_turn(queue, hand, put, get, stint, &tally, items,
				batch);
	for (; count && !err; count--)
		err = hand_turn(queue, hand, put, get, stint, &tally, &item, 1);
	hand->tally = tally;
	return err;
}

#endif /* _CONCDS_BENCH_QUEUE_DRIVER_H */
