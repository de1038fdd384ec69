// SPDX-License-Identifier: GPL-2.0-only
/*
 * The operations on a structure's items.
 *
 * A batch moves in chunks, through the stack: a structure never sees memory
 * that the caller can change, and the caller never sees what a structure wrote
 * past the items that it returned.
 */
#include <linux/jiffies.h>
#include <linux/poll.h>
#include <linux/sched/signal.h>
#include <linux/uaccess.h>

#include "dev/structure.h"
#include "dev/wait.h"
#include "dev/pin.h"

#define CHUNK_WORDS	64
#define CHUNK_BYTES	(CHUNK_WORDS * sizeof(u64))

/* Of @count items at @addr, @done have been handled. */
struct batch {
	struct concds_call *call;
	struct concds_handle *handle;
	const struct concds_family *family;
	u64 addr;
	int count;
	int done;
	unsigned long deadline;
};

static int claim(struct concds_call *call, struct concds_handle *handle)
{
	if (!handle->structure->family->owned ||
	    !test_and_set_bit_lock(0, &handle->busy))
		return 0;
	return concds_refuse(call->why, -EBUSY,
		"another call is using this %s's handle",
		handle->thief ? "thief" : "owner");
}

static void unclaim(struct concds_handle *handle)
{
	if (handle->structure->family->owned)
		clear_bit_unlock(0, &handle->busy);
}

/* On success, the handle is claimed. */
static int begin(struct batch *batch, struct concds_call *call,
		 struct concds_buf items)
{
	struct concds_handle *handle = to_handle(call->file);
	const struct concds_family *family = handle->structure->family;

	*batch = (struct batch){
		.call = call,
		.handle = handle,
		.family = family,
		.addr = items.addr,
		.count = min_t(u64, items.len / family->item_size, INT_MAX),
		.deadline = jiffies + msecs_to_jiffies(CONCDS_WAIT_MAX_MS),
	};
	if (items.len % family->item_size)
		return concds_refuse(call->why, -EINVAL,
			"%llu bytes are not a whole number of items of %zu",
			items.len, family->item_size);
	return claim(call, handle);
}

static struct concds_buf rest_of(const struct batch *batch)
{
	size_t size = batch->family->item_size;

	return (struct concds_buf){ batch->addr + batch->done * size,
				    (batch->count - batch->done) * size };
}

/* No signal reaches a ring's threads, and whoever closes it waits for them. */
static bool is_overdue(const struct batch *batch)
{
	return batch->call->cmd && time_is_before_jiffies(batch->deadline);
}

/* Add @ret, a step's count or error. A signal lets at least one step happen. */
static bool goes_on(struct batch *batch, int ret)
{
	if (ret <= 0)
		return false;
	batch->done += ret;
	if (batch->done == batch->count)
		return false;
	cond_resched();
	if (task_sigpending(current))
		concds_refuse(batch->call->why, -EINTR, "a signal came");
	else if (is_overdue(batch))
		concds_refuse(batch->call->why, -ETIME,
			      "an io_uring command has %d ms",
			      CONCDS_WAIT_MAX_MS);
	else
		return true;
	return false;
}

static int run(struct batch *batch, int (*step)(struct batch *batch))
{
	int ret = 0;

	if (batch->count)
		do {
			ret = step(batch);
		} while (goes_on(batch, ret));
	unclaim(batch->handle);
	return batch->done ?: ret;
}

/* Return how many whole items lie before any bad address, or -EFAULT. */
static int read_chunk(struct batch *batch, u64 chunk[CHUNK_WORDS])
{
	struct concds_buf rest = rest_of(batch);
	size_t len = min_t(u64, rest.len, CHUNK_BYTES);
	size_t size = batch->family->item_size;

	/* A copy may stop well short of its fault, so its count is no guide. */
	while (len && copy_from_user(chunk, u64_to_user_ptr(rest.addr), len))
		len -= size;
	return (int)(len / size) ?: concds_bad_address(batch->call, "items");
}

static int explain(struct batch *batch, int index, int err)
{
	const struct concds_family *family = batch->family;

	if (err == -ENOMEM)
		return concds_structure_no_memory(batch->call,
						  batch->handle->structure);
	return concds_refuse(batch->call->why, err, "item %d: %s", index,
			     err == -EINVAL ? family->invalid : family->full);
}

/* Wake one waiter, who will wake the next if need be, and all who poll. */
static void announce(struct wait_queue_head *head, __poll_t events)
{
	/* Its barrier pairs with concds_wait_over() and handle_poll(). */
	if (wq_has_sleeper(head))
		wake_up_poll(head, events);
}

static int put_step(struct batch *batch)
{
	struct concds_structure *structure = batch->handle->structure;
	u64 chunk[CHUNK_WORDS];
	int count = read_chunk(batch, chunk);

	if (count < 0)
		return count;
	count = batch->family->put(structure->state, chunk, count);
	if (count < 0)
		return explain(batch, batch->done, count);
	/* The items, then their count. Pairs with get_chunk(). */
	atomic_long_add_return_release(count, &structure->puts);
	announce(&structure->readers, EPOLLIN | EPOLLRDNORM);
	return count;
}

int concds_op_put(struct concds_call *call)
{
	struct batch batch;

	return begin(&batch, call, call->req.put.items) ?:
	       run(&batch, put_step);
}

static int get_chunk(struct concds_handle *handle, void *items,
		     unsigned int max)
{
	struct concds_structure *structure = handle->structure;
	/* Pairs with put_step(). */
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
static int fill(struct concds_handle *handle, struct concds_window *window)
{
	struct concds_structure *structure = handle->structure;
	size_t room, size = structure->family->item_size;
	u64 chunk[CHUNK_WORDS];
	int count, done = 0;

	do {
		room = min(concds_window_room(window), CHUNK_BYTES) / size;
		count = room ? get_chunk(handle, chunk, room) : 0;
		concds_window_write(window, chunk, count * size);
		done += count;
	} while (count);
	if (done && structure->capacity)
		announce(&structure->writers, EPOLLOUT | EPOLLWRNORM);
	return done;
}

/*
 * After a get. It may have been woken in place of another, or have hidden items
 * from a thief for a moment.
 */
static void pass_on(struct concds_handle *handle)
{
	struct wait_queue_head *readers = &handle->structure->readers;

	/*
	 * As in announce(), and so that this or a put sees the other's count.
	 */
	if (wq_has_sleeper(readers) && concds_handle_has_items(handle))
		wake_up_poll(readers, EPOLLIN | EPOLLRDNORM);
}

static int open_items(struct batch *batch, struct concds_window *window)
{
	return concds_window_open(batch->call, "items", window, rest_of(batch),
				  batch->family->item_size);
}

/* It holds its window, and its handle's claim. */
struct get_wait {
	struct concds_wait wait;
	struct concds_handle *handle;
	struct concds_window window;
};

static int attempt_get(struct concds_wait *wait)
{
	struct get_wait *get = container_of(wait, struct get_wait, wait);

	return fill(get->handle, &get->window);
}

static int end_get(struct concds_wait *wait, int ret)
{
	struct get_wait *get = container_of(wait, struct get_wait, wait);

	concds_window_close(&get->window);
	pass_on(get->handle);
	unclaim(get->handle);
	return ret;
}

/* Leave the last window open in @get if there was nothing at all. */
static int get_present(struct batch *batch, struct get_wait *get)
{
	bool full;
	int ret;

	for (;;) {
		ret = open_items(batch, &get->window);
		if (ret)
			break;
		ret = fill(batch->handle, &get->window);
		if (!ret && !batch->done)
			return 0;
		full = concds_window_room(&get->window) <
		       batch->family->item_size;
		concds_window_close(&get->window);
		if (!goes_on(batch, ret) || !full)
			break;
	}
	pass_on(batch->handle);
	unclaim(batch->handle);
	return batch->done ?: ret;
}

int concds_op_get(struct concds_call *call)
{
	const struct concds_get_req *req = &call->req.get;
	struct concds_handle *handle = to_handle(call->file);
	struct get_wait get;
	struct batch batch;
	int ret;

	ret = concds_check_reserved(call, req->reserved);
	if (ret || !req->items.len)
		return ret;
	ret = begin(&batch, call, req->items) ?: get_present(&batch, &get);
	if (ret)
		return ret;

	get.handle = handle;
	get.wait = (struct concds_wait){
		.head = &handle->structure->readers,
		.timeout_ms = req->timeout_ms,
		.attempt = attempt_get,
		.end = end_get,
	};
	if (!req->timeout_ms || (batch.family->owned && !handle->thief))
		return end_get(&get.wait, 0);
	return concds_await(call, &get.wait, sizeof(get));
}

int concds_op_get_cancel(struct concds_call *call)
{
	concds_waits_cancel(call->file);
	return 0;
}

/* Return how many of @items got their answer, or an error. */
static int apply(struct batch *batch, const void *items, int count, u8 *answers)
{
	const struct concds_family *family = batch->family;
	int i, ret;

	for (i = 0; i < count; i++) {
		ret = family->apply(batch->handle->structure->state,
				    batch->call->op,
				    items + i * family->item_size);
		/* The next step meets the error again, or gets past it. */
		if (ret < 0)
			return i ?: explain(batch, batch->done, ret);
		answers[i] = ret;
		/* One delete may visit every edge of a graph. */
		if (fatal_signal_pending(current) || is_overdue(batch))
			return i + 1;
	}
	return count;
}

static int keys_step(struct batch *batch)
{
	struct concds_buf to = batch->call->req.keys.answers;
	struct concds_window window;
	u8 answers[CHUNK_WORDS];
	u64 chunk[CHUNK_WORDS];
	int err, count = read_chunk(batch, chunk);

	if (count < 0)
		return count;
	if (!to.len)
		return apply(batch, chunk, count, answers);

	to = (struct concds_buf){ to.addr + batch->done, count };
	err = concds_window_open(batch->call, "answers", &window, to, 1);
	if (err)
		return err;
	count = apply(batch, chunk, concds_window_room(&window), answers);
	concds_window_write(&window, answers, max(count, 0));
	concds_window_close(&window);
	return count;
}

int concds_op_keys(struct concds_call *call)
{
	const struct concds_keys_req *req = &call->req.keys;
	size_t size = to_handle(call->file)->structure->family->item_size;
	struct batch batch;

	if (req->answers.len && req->answers.len < req->items.len / size)
		return concds_refuse(call->why, -EMSGSIZE,
			"there are %llu items, and room for %llu answers",
			req->items.len / size, req->answers.len);
	return begin(&batch, call, req->items) ?: run(&batch, keys_step);
}
