/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * An array of items that one call handles.
 *
 * A batch moves in chunks, through the stack: a structure never sees memory
 * that the caller can change, and the caller never sees what a structure wrote
 * past the items that it returned.
 */
#ifndef _CONCDS_DEV_BATCH_H
#define _CONCDS_DEV_BATCH_H

#include "dev/structure.h"

#define CONCDS_CHUNK_WORDS	64
#define CONCDS_CHUNK_BYTES	(CONCDS_CHUNK_WORDS * sizeof(u64))

/* Of @count items at @addr, @done have been handled. */
struct concds_batch {
	struct concds_call *call;
	struct concds_handle *handle;
	const struct concds_family *family;
	u64 addr;
	int count;
	int done;
	unsigned long deadline;
};

/* Keep other calls off the handle, if its family is owned; or return -EBUSY. */
int concds_claim(struct concds_call *call);
void concds_unclaim(struct concds_call *call);

int concds_batch_init(struct concds_batch *batch, struct concds_call *call,
		      struct concds_buf items);

/* The items that have not been handled yet. */
struct concds_buf concds_batch_rest(const struct concds_batch *batch);

/*
 * Add @ret, a step's count or error, and return whether to take another step.
 * A signal lets at least one step happen.
 */
bool concds_batch_advance(struct concds_batch *batch, int ret);

/* Take steps until that says no, and return the batch's result. */
int concds_batch_run(struct concds_batch *batch,
		     int (*step)(struct concds_batch *batch));

/* Fill a chunk up to any bad address; return the count, or -EFAULT. */
int concds_batch_read(struct concds_batch *batch, u64 *chunk);

/* Name the cause of a family's error at item @index, and return the errno. */
int concds_batch_explain(struct concds_batch *batch, int index, int err);

#endif /* _CONCDS_DEV_BATCH_H */
