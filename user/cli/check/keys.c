// SPDX-License-Identifier: GPL-2.0-only
/*
 * Sets and connectivity graphs. An item is a pair of points in one region. Each
 * thread has a region to itself, where it knows every answer. All share a last
 * one, where an item's inserts and removes must succeed by turns.
 */
#include <stdlib.h>
#include <unistd.h>

#include "check/check.h"
#include "device.h"
#include "graph/mix.h"
#include "message.h"

#define CALLS		100
#define POINTS		32
#define COMMON		THREADS
#define COMMON_POINTS	6

struct history {
	int fd;
	bool graph;
	/* In the common region: successful inserts, less removes. */
	atomic_int balance[COMMON_POINTS][COMMON_POINTS];
};

union item {
	uint64_t key;
	struct concds_edge edge;
};

static union item item_of(const struct history *history, unsigned int region,
			  struct concds_edge pair)
{
	pair.u += region * POINTS;
	pair.v += region * POINTS;
	if (history->graph)
		return (union item){ .edge = pair };
	return (union item){ .key = mix64((uint64_t)pair.u << 32 | pair.v) };
}

/* Only near points pair up, so that paths are long and often break. */
static struct concds_edge draw_pair(struct actor *actor, unsigned int points,
				    unsigned int reach)
{
	unsigned int u = draw_below(actor, points - 1), room = points - 1 - u;
	unsigned int gap = draw_below(actor, reach < room ? reach : room);

	return (struct concds_edge){ u, u + 1 + gap };
}

/* Bit v of @rows[u] stands for the pair, either way round. */
static bool has_path(const uint32_t *rows, struct concds_edge pair)
{
	uint32_t reached = 1U << pair.u, before;
	unsigned int point;

	do {
		before = reached;
		for (point = 0; point < POINTS; point++)
			if (reached >> point & 1)
				reached |= rows[point];
	} while (reached != before);
	return reached >> pair.v & 1;
}

static bool predict(const struct history *history, uint32_t *rows,
		    unsigned int op, struct concds_edge pair)
{
	bool present = rows[pair.u] >> pair.v & 1;

	if (op == CONCDS_OP_QUERY)
		return history->graph ? has_path(rows, pair) : present;
	if (op == CONCDS_OP_INSERT ? present : !present)
		return false;
	rows[pair.u] ^= 1U << pair.v;
	rows[pair.v] ^= 1U << pair.u;
	return true;
}

static void send_batch(struct actor *actor, uint32_t *rows)
{
	static const struct operation {
		const char *name;
		unsigned int op;
		__typeof__(concds_query) *call;
		int change;
	} ops[] = {
		{ "insert", CONCDS_OP_INSERT, concds_insert, 1 },
		{ "remove", CONCDS_OP_REMOVE, concds_remove, -1 },
		{ "query", CONCDS_OP_QUERY, concds_query, 0 },
	};
	const struct operation *op = &ops[draw_below(actor, 3)];
	struct history *history = actor->shared;
	unsigned int i, count = draw_batch(actor, MAX_BATCH);
	bool common = !draw_below(actor, 3);
	struct concds_edge pairs[MAX_BATCH];
	union item items[MAX_BATCH];
	uint8_t answers[MAX_BATCH] = {};

	for (i = 0; i < count; i++) {
		pairs[i] = draw_pair(actor, common ? COMMON_POINTS : POINTS,
				     op->change ? 3 : 8);
		items[i] = item_of(history, common ? COMMON : actor->id,
				   pairs[i]);
	}
	check_batch(actor->check,
		    op->call(actor->dev, history->fd, ARRAY_BUF(items, count),
			     ARRAY_BUF(answers, count)),
		    count);
	for (i = 0; i < count; i++) {
		if (common)
			history->balance[pairs[i].u][pairs[i].v] +=
				answers[i] * op->change;
		else if (answers[i] != predict(history, rows, op->op, pairs[i]))
			check_fail(actor->check, "%s wrongly answered %u",
				   op->name, answers[i]);
	}
}

static void act(struct actor *actor)
{
	uint32_t rows[POINTS] = {};
	unsigned int i;

	for (i = 0; i < CALLS && !actor->check->failed; i++)
		send_batch(actor, rows);
}

static void check_balance(struct check *check, struct history *history,
			  struct concds_edge pair)
{
	union item item = item_of(history, COMMON, pair);
	int balance = history->balance[pair.u][pair.v];
	uint8_t present = 0;

	check_batch(check,
		    concds_remove(device(), history->fd, ARRAY_BUF(&item, 1),
				  ARRAY_BUF(&present, 1)),
		    1);
	if (balance != present)
		check_fail(check,
			   "an item is %s after %d more inserts than removes",
			   present ? "there" : "gone", balance);
}

static void run(struct check *check, struct history *history)
{
	struct concds_edge pair;

	check_run(check, act, history);
	for (pair.v = 0; pair.v < COMMON_POINTS; pair.v++)
		for (pair.u = 0; pair.u < pair.v; pair.u++)
			check_balance(check, history, pair);
	close(history->fd);
}

void check_set(struct check *check)
{
	struct history history = {
		.fd = check_create(check, CONCDS_FAMILY_SET, NO_BUF),
	};

	check->promise = "the answers of a set";
	run(check, &history);
}

void check_connectivity(struct check *check)
{
	const struct concds_connectivity_params params = {
		.vertices = (THREADS + 1) * POINTS,
	};
	struct history history = {
		.fd = check_create(check, CONCDS_FAMILY_CONNECTIVITY,
				   ARRAY_BUF(&params, 1)),
		.graph = true,
	};

	check->promise = "the answers of a search";
	run(check, &history);
}
