// SPDX-License-Identifier: GPL-2.0-only
/* Pipelines. The torture module submits to them from interrupts. */
#include <linux/sched/signal.h>

#include <concds/pipeline.h>

#include "smp.h"

#define BOUND 8

struct numbered {
	struct concds_pipeline_item item;
	unsigned int number;
	bool was_parallel;
};

struct stream {
	struct concds_pipeline *pipeline;
	bool held;
	atomic_t begun, in_flight;
	/* Plain, so that only the pipeline orders them. */
	unsigned int submitted, next, failed, cancelled;
	struct numbered items[];
};

static int parallel(struct concds_pipeline_item *base, void *arg)
{
	struct numbered *item = container_of(base, typeof(*item), item);
	struct stream *stream = arg;

	EXPECT_THAT(atomic_inc_return(&stream->in_flight), <=, BOUND);
	atomic_inc(&stream->begun);
	AWAIT(!READ_ONCE(stream->held));
	if (item->number % 16 == 3)
		rest_us(300);
	item->was_parallel = true;
	return item->number % 10 == 9 ? -EDOM : 0;
}

static void serial(struct concds_pipeline_item *base, int error, void *arg)
{
	struct numbered *item = container_of(base, typeof(*item), item);
	struct stream *stream = arg;

	EXPECT_THAT(item->number, ==, stream->next);
	EXPECT_THAT(error, ==, !item->was_parallel ? -ECANCELED :
			       item->number % 10 == 9 ? -EDOM : 0);
	if (item->number % 64 == 5)
		rest_us(300);
	stream->failed += error == -EDOM;
	stream->cancelled += error == -ECANCELED;
	stream->next++;
	atomic_sub(item->was_parallel, &stream->in_flight);
}

static struct stream *stream_create(struct concds_pool *pool,
				    unsigned int count, bool mem_reclaim)
{
	struct stream *stream = must_alloc(struct_size(stream, items, count));
	struct concds_pipeline_attr attr = {
		parallel, serial, stream, BOUND, mem_reclaim, pool
	};

	while (count--)
		stream->items[count].number = count;
	stream->pipeline = concds_pipeline_create(&attr);
	if (EXPECT(!IS_ERR(stream->pipeline)))
		return stream;
	kvfree(stream);
	return NULL;
}

static int stream_add(struct stream *stream, bool wait)
{
	struct concds_pipeline_item *item =
		&stream->items[stream->submitted].item;
	int err = wait ? concds_pipeline_submit_wait(stream->pipeline, item) :
			 concds_pipeline_submit(stream->pipeline, item);

	stream->submitted += !err;
	return err;
}

static void stream_destroy(struct stream *stream)
{
	concds_pipeline_destroy(stream->pipeline);
	EXPECT_THAT(stream->next, ==, stream->submitted);
	kvfree(stream);
}

static void pass_items(struct concds_pool *pool, unsigned int count,
		       bool mem_reclaim)
{
	struct stream *stream = stream_create(pool, count, mem_reclaim);

	if (!stream)
		return;
	while (stream->submitted < count && EXPECT(!stream_add(stream, true))) {
		if (stream->submitted % 100)
			continue;
		concds_pipeline_drain(stream->pipeline);
		EXPECT_THAT(stream->next, ==, stream->submitted);
		EXPECT_THAT(stream->failed, ==, stream->submitted / 10);
	}
	stream_destroy(stream);
}

static void pipeline_keeps_order(struct concds_pool *pool, unsigned long count)
{
	struct concds_pipeline_attr no_bound = { parallel, serial };

	EXPECT_THAT(PTR_ERR(concds_pipeline_create(&no_bound)), ==, -EINVAL);
	pass_items(pool, count, false);
	pass_items(NULL, count, false);
}

/* On the system pool, items that sleep do not keep the later ones waiting. */
static void pipeline_when_full(struct concds_pool *unused,
			       unsigned long unused2)
{
	struct stream *stream = stream_create(NULL, BOUND + 1, false);

	if (!stream)
		return;
	stream->held = true;
	while (stream->submitted < BOUND && EXPECT(!stream_add(stream, false)))
		;
	EXPECT_THAT(stream_add(stream, false), ==, -ENOSPC);
	AWAIT(atomic_read(&stream->begun) == BOUND);
	allow_signal(SIGKILL);
	send_sig(SIGKILL, current, 0);
	EXPECT_THAT(stream_add(stream, true), ==, -EINTR);
	flush_signals(current);
	WRITE_ONCE(stream->held, false);
	EXPECT(!stream_add(stream, true));
	stream_destroy(stream);
}

static void pipeline_cancelled(struct concds_pool *pool, unsigned long unused)
{
	struct stream *stream = stream_create(pool, BOUND, false);
	struct batch *batch;

	if (!stream)
		return;
	batch = occupy_workers(pool);
	while (stream->submitted < 5 && EXPECT(!stream_add(stream, false)))
		;
	concds_pipeline_cancel(stream->pipeline);
	EXPECT(!stream_add(stream, false));
	batch_release(batch);
	batch_finish(batch);
	concds_pipeline_drain(stream->pipeline);
	EXPECT_THAT(stream->cancelled, ==, 5);
	EXPECT_THAT(atomic_read(&stream->begun), ==, 1);
	stream_destroy(stream);
}

/* The pool has no spares, and none of its workers is free. */
static void pipeline_under_reclaim(struct concds_pool *pool,
				   unsigned long count)
{
	struct batch *batch = occupy_workers(pool);

	pass_items(pool, count, true);
	batch_release(batch);
	batch_finish(batch);
}

const struct smp_test pipeline_tests[] = {
	SMP_TEST(pipeline_keeps_order),
	SMP_TEST(pipeline_when_full),
	SMP_TEST(pipeline_cancelled),
	SMP_TEST(pipeline_under_reclaim),
	{}
};
