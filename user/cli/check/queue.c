// SPDX-License-Identifier: GPL-2.0-only
/*
 * Queues and the priority queue. Half of the threads put, and issue a token for
 * each item afterwards. The others get only with tokens in hand, so they must
 * never find the queue empty.
 */
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "check/check.h"
#include "device.h"
#include "graph/mix.h"
#include "message.h"

#define ITEMS		20000
#define PRODUCERS	(THREADS / 2)
#define SHARE		(ITEMS / PRODUCERS)
#define PARTIALS	4

struct history {
	int fd;
	bool by_key;	/* items are entries, and not values */
	bool fifo;
	bool filled;	/* all were put before the first get */
	atomic_uint tokens;
	atomic_uint unclaimed;
	atomic_uint counts[ITEMS];
};

union batch {
	uint64_t values[MAX_BATCH];
	struct concds_entry entries[MAX_BATCH];
};

/* What a consumer has had so far. */
struct progress {
	uint64_t next[PRODUCERS];
	uint64_t key;
};

static struct concds_buf buf_of(const struct history *history,
				union batch *batch, unsigned int count)
{
	return history->by_key ? ARRAY_BUF(batch->entries, count) :
				 ARRAY_BUF(batch->values, count);
}

static void produce(struct actor *actor)
{
	unsigned int i, count, next = actor->id * SHARE, end = next + SHARE;
	struct history *history = actor->shared;
	union batch batch;

	while (actor->id < PRODUCERS && next < end && !actor->check->failed) {
		count = draw_batch(actor, end - next);
		for (i = 0; i < count; i++, next++) {
			struct concds_entry entry = { mix64(next), next };

			if (history->by_key)
				batch.entries[i] = entry;
			else
				batch.values[i] = next;
		}
		check_batch(actor->check,
			    concds_put(actor->dev, history->fd,
				       buf_of(history, &batch, count)),
			    count);
		history->tokens += count;
	}
}

static void receive(struct actor *actor, struct progress *progress,
		    const union batch *batch, int i)
{
	struct history *history = actor->shared;
	__u64 value = history->by_key ? batch->entries[i].value :
					batch->values[i];

	if (value >= ITEMS ||
	    (history->by_key && batch->entries[i].key != mix64(value))) {
		check_fail(actor->check, "%#llx was never put", value);
		return;
	}
	if (history->fifo && value < progress->next[value / SHARE])
		check_fail(actor->check, "item %llu was overtaken", value);
	if (history->filled && mix64(value) < progress->key)
		check_fail(actor->check, "item %llu came after a greater key",
			   value);
	progress->next[value / SHARE] = value + 1;
	progress->key = mix64(value);
	history->counts[value]++;
}

static unsigned int take_tokens(struct actor *actor)
{
	struct history *history = actor->shared;
	unsigned int count, tokens = history->tokens;

	do {
		if (!tokens)
			return 0;
		count = draw_batch(actor, tokens);
	} while (!atomic_compare_exchange_weak(&history->tokens, &tokens,
					       tokens - count));
	history->unclaimed -= count;
	return count;
}

static void consume(struct actor *actor)
{
	struct history *history = actor->shared;
	struct check *check = actor->check;
	struct progress progress = {};
	int i, count, tokens = 0;
	union batch batch;

	while ((tokens || history->unclaimed) && !check->failed) {
		tokens = tokens ?: (int)take_tokens(actor);
		if (!tokens) {
			sched_yield();
			continue;
		}
		count = concds_get(actor->dev, history->fd,
				   buf_of(history, &batch, tokens), 0);
		if (!check_call(check, count))
			check_fail(check, "it said empty while it held items");
		for (i = 0; i < count; i++, tokens--)
			receive(actor, &progress, &batch, i);
	}
}

static void act(struct actor *actor)
{
	if (actor->id < PRODUCERS)
		produce(actor);
	else
		consume(actor);
}

static void run(struct check *check, const struct history *start)
{
	struct history *history = must(malloc(sizeof(*history)));
	union batch batch;
	unsigned int i;

	memcpy(history, start, sizeof(*history));
	history->unclaimed = ITEMS;
	if (history->filled)
		check_run(check, produce, history);
	check_run(check, history->filled ? consume : act, history);
	for (i = 0; i < ITEMS; i++)
		if (history->counts[i] != 1)
			check_fail(check, "item %u came out %u times", i,
				   history->counts[i]);
	if (concds_get(device(), history->fd, buf_of(history, &batch, 1), 0))
		check_fail(check, "it was not empty at the end");
	free(history);
}

/* With no other call under way, no item may overtake more than @bound. */
static void check_ranks(struct check *check, int fd, unsigned int bound)
{
	bool gone[MAX_BATCH] = {};
	unsigned int i, older, rank;
	uint64_t value;
	const struct concds_buf one = ARRAY_BUF(&value, 1);

	for (value = 0; value < MAX_BATCH; value++)
		check_batch(check, concds_put(device(), fd, one), 1);
	for (i = 0; i < MAX_BATCH; i++) {
		check_batch(check, concds_get(device(), fd, one, 0), 1);
		if (value >= MAX_BATCH || gone[value]) {
			check_fail(check, "%#llx was not in it", (__u64)value);
			return;
		}
		gone[value] = true;
		for (rank = older = 0; older < value; older++)
			rank += !gone[older];
		if (rank > bound)
			check_fail(check, "an item overtook %u others", rank);
	}
}

void check_queue(struct check *check)
{
	const struct concds_queue_params params = { .partials = PARTIALS };
	struct history start = {};
	unsigned int bound = 0;

	check->promise = "exactly once, first in first out";
	if (!strcmp(check->kind, "2dd")) {
		check->promise = "exactly once, within its rank error";
		bound = PARTIALS - 1;
	} else if (!strcmp(check->kind, "relaxed")) {
		check->promise = "exactly once";
		bound = MAX_BATCH;
	}
	start.fifo = !bound;
	start.fd =
		check_create(check, CONCDS_FAMILY_QUEUE, ARRAY_BUF(&params, 1));
	check_ranks(check, start.fd, bound);
	run(check, &start);
	close(start.fd);
}

void check_pqueue(struct check *check)
{
	struct history start = { .by_key = true };

	check->promise = "exactly once, least key first";
	start.fd = check_create(check, CONCDS_FAMILY_PQUEUE, NO_BUF);
	run(check, &start);
	start.filled = true;
	run(check, &start);
	close(start.fd);
}
