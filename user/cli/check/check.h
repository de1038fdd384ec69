/* SPDX-License-Identifier: GPL-2.0-only */
/* A check drives one structure through the device, and judges what came out. */
#ifndef CLI_CHECK_H
#define CLI_CHECK_H

#include <stdatomic.h>
#include <stdbool.h>

#include <libconcds.h>

#include "printf.h"

#define THREADS		4
/* More than the module moves at a time. */
#define MAX_BATCH	100
/* Enough for any check, even in a kind that frees nothing. */
#define CHECK_BYTES (8 << 20)

#define ARRAY_BUF(array, count) concds_buf_of(array, (count) * sizeof(*(array)))
#define NO_BUF concds_buf_of(NULL, 0)

/**
 * struct check - of one kind
 * @kind: its name, or NULL if the family has no kinds
 * @promise: set by the family: what it was held to
 * @failed: @cause is taken, and the threads should stop
 * @cause: the first failure
 */
struct check {
	const char *kind;
	const char *promise;
	atomic_bool failed;
	char cause[2 * CONCDS_WHY_LEN];
};

/* One of a check's threads. @id is below THREADS. */
struct actor {
	struct check *check;
	struct concds *dev;
	unsigned int id;
	uint64_t random;
	void *shared;
};

void check_deque(struct check *check);
void check_queue(struct check *check);
void check_pqueue(struct check *check);
void check_set(struct check *check);
void check_connectivity(struct check *check);

__printf(2, 3) void check_fail(struct check *check, const char *format, ...);
/* Pass on the result of a call, and fail the check if it is an error. */
int check_call(struct check *check, int ret);
/* The same, for a batch that must be handled whole. */
void check_batch(struct check *check, int ret, int count);
/* Return a descriptor, or fail the check. */
int check_create(struct check *check, unsigned int family,
		 struct concds_buf params);
/* Run @fn in THREADS threads, unless the check has failed. */
void check_run(struct check *check, void (*fn)(struct actor *actor),
	       void *shared);

unsigned int draw_below(struct actor *actor, unsigned int limit);
/* From 1 to @left or MAX_BATCH, and often small. */
unsigned int draw_batch(struct actor *actor, unsigned int left);

#endif
