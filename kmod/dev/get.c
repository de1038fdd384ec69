// SPDX-License-Identifier: GPL-2.0-only
/* The operations that take items out. */
#include <linux/poll.h>

#include "dev/batch.h"
#include "dev/pin.h"
#include "dev/wait.h"

static int get_chunk(struct concds_handle *handle, void *items,
		     unsigned int max)
{
	struct concds_structure *structure = handle->structure;
	/* Pairs with the release in put_chunk(). */
	long puts = atomic_long_read_acquire(&structure->puts);
	int count = structure->family->get(handle, items, max);

	if (!count && structure->repeats)
		WRITE_ONCE(handle->empty_at, puts);
	if (count <= 0)
		return 0;
	atomic_long_add(count, &structure->gets);
	return count;
}

/* Return how many items were written. */
static int fill(struct concds_handle *handle, struct concds_pin *pin)
{
	struct concds_structure *structure = handle->structure;
	size_t room, size = structure->family->item_size;
	u64 chunk[CONCDS_CHUNK_WORDS];
	int count, done = 0;

	do {
		room = min(concds_pin_room(pin), CONCDS_CHUNK_BYTES) / size;
		count = room ? get_chunk(handle, chunk, room) : 0;
		concds_pin_write(pin, chunk, count * size);
		done += count;
	} while (count);
	if (done && structure->capacity)
		concds_wake_one(&structure->writers, EPOLLOUT | EPOLLWRNORM);
	return done;
}

/* Take the items that are there, one pinned piece of the output at a time. */
static int get_items(struct concds_batch *batch)
{
	size_t size = batch->family->item_size;
	struct concds_pin pin;
	bool full;
	int ret;

	do {
		ret = concds_pin_output(batch->call, "items", &pin,
					concds_batch_rest(batch), size);
		if (ret)
			break;
		ret = fill(batch->handle, &pin);
		full = concds_pin_room(&pin) < size;
		concds_unpin(&pin);
	} while (concds_batch_advance(batch, ret) && full);
	return batch->done ?: ret;
}

static int attempt_get(struct concds_call *call, struct concds_wait *wait)
{
	/* Read first, so that a queue which then proves empty stays so. */
	bool finished = concds_is_finished(to_handle(call->file)->structure);
	struct concds_batch batch;
	int ret = concds_batch_init(&batch, call, call->req.get.items) ?:
		  get_items(&batch);

	return !ret && finished ? concds_refuse_shut_down(call) : ret;
}

/*
 * The get may have been woken in place of another, or have hidden items from a
 * thief for a moment.
 */
static int end_get(struct concds_call *call, struct concds_wait *wait, int ret)
{
	/*
	 * The barrier in wq_has_sleeper() ensures that either we see a put's
	 * count, or the put sees ours.
	 */
	if (wq_has_sleeper(wait->head) &&
	    concds_handle_has_items(to_handle(call->file)))
		wake_up_poll(wait->head, EPOLLIN | EPOLLRDNORM);
	concds_unclaim(call);
	return ret;
}

int concds_op_get(struct concds_call *call)
{
	const struct concds_get_req *req = &call->req.get;
	struct concds_handle *handle = to_handle(call->file);
	bool is_owner = handle->structure->family->owned && !handle->thief;
	struct concds_wait wait = {
		.head = &handle->structure->readers,
		.timeout_ms = is_owner ? 0 : req->timeout_ms,
		.attempt = attempt_get,
		.end = end_get,
	};
	int err = concds_check_reserved(call, req->reserved);

	if (err || !req->items.len)
		return err;
	return concds_claim(call) ?: concds_await(call, &wait, sizeof(wait));
}

int concds_op_get_cancel(struct concds_call *call)
{
	concds_waits_cancel(call->file, CONCDS_OP_GET);
	return 0;
}
