// SPDX-License-Identifier: GPL-2.0-only
/* The operations that add items, and the one that ends them: a shutdown. */
#include <linux/poll.h>

#include "dev/batch.h"
#include "dev/wait.h"

/* The last of a shutdown and the puts that it overlaps wakes the gets. */
static void wake_if_finished(struct concds_structure *structure, int producers)
{
	if (producers == CONCDS_SHUT_DOWN)
		wake_up_all(&structure->readers);
}

int concds_op_shutdown(struct concds_call *call)
{
	struct concds_structure *structure = to_handle(call->file)->structure;
	int old = atomic_fetch_or(CONCDS_SHUT_DOWN, &structure->producers);

	wake_up_all(&structure->writers);
	wake_if_finished(structure, old | CONCDS_SHUT_DOWN);
	return 0;
}

/* Return how many were added, or the family's error, or -EPIPE. */
static int put_chunk(struct concds_structure *structure, const u64 *chunk,
		     int count)
{
	if (!atomic_inc_unless_negative(&structure->producers))
		return -EPIPE;
	count = structure->family->put(structure->state, chunk, count);
	/*
	 * Orders the items before the increment of @puts. Pairs with the
	 * acquire in get_chunk().
	 */
	if (count > 0)
		atomic_long_add_return_release(count, &structure->puts);
	/*
	 * Orders the items before the decrement of @producers. Pairs with the
	 * acquire in concds_is_finished().
	 */
	wake_if_finished(structure, atomic_dec_return(&structure->producers));
	return count;
}

/* A put may have been woken in place of another, or have held room in vain. */
static void wake_next_writer(struct concds_structure *structure)
{
	/*
	 * The barrier in wq_has_sleeper() ensures that either we see a get's
	 * count, or the get sees ours.
	 */
	if (wq_has_sleeper(&structure->writers) && concds_has_room(structure))
		wake_up_poll(&structure->writers, EPOLLOUT | EPOLLWRNORM);
}

static int put_step(struct concds_batch *batch)
{
	struct concds_structure *structure = batch->handle->structure;
	u64 chunk[CONCDS_CHUNK_WORDS];
	int count = concds_batch_read(batch, chunk);

	if (count < 0)
		return count;
	count = put_chunk(structure, chunk, count);
	if (count == -EPIPE)
		return concds_refuse_shut_down(batch->call);
	if (count == -ENOMEM)
		wake_next_writer(structure);
	if (count < 0)
		return concds_batch_explain(batch, batch->done, count);
	concds_wake_one(&structure->readers, EPOLLIN | EPOLLRDNORM);
	return count;
}

static int put_items(struct concds_call *call, struct concds_buf items)
{
	struct concds_batch batch;
	int ret = concds_batch_init(&batch, call, items) ?: concds_claim(call);

	if (ret)
		return ret;
	ret = concds_batch_run(&batch, put_step);
	concds_unclaim(call);
	return ret;
}

int concds_op_put(struct concds_call *call)
{
	return put_items(call, call->req.put.items);
}

static int attempt_put(struct concds_call *call, struct concds_wait *wait)
{
	int ret = put_items(call, call->req.put_wait.items);

	/* Without a capacity no get would wake it. */
	if (ret != -ENOSPC || !to_handle(call->file)->structure->capacity)
		return ret;
	*call->why = '\0';
	return 0;
}

static int end_put(struct concds_call *call, struct concds_wait *wait, int ret)
{
	wake_next_writer(to_handle(call->file)->structure);
	return ret;
}

int concds_op_put_wait(struct concds_call *call)
{
	const struct concds_put_wait_req *req = &call->req.put_wait;
	struct concds_wait wait = {
		.head = &to_handle(call->file)->structure->writers,
		.timeout_ms = req->timeout_ms,
		.attempt = attempt_put,
		.end = end_put,
	};
	int err = concds_check_reserved(call, req->reserved);

	if (err || !req->items.len)
		return err;
	return concds_await(call, &wait, sizeof(wait));
}
