// SPDX-License-Identifier: GPL-2.0-only
#include <time.h>
#include <unistd.h>

#include "batch.h"
#include "message.h"
#include "options.h"

#define BATCH 64

static __s64 now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000000000LL + now.tv_nsec;
}

static void pass_batch(struct concds *dev, int queue, uint64_t first, int count)
{
	uint64_t in[BATCH], out[BATCH];
	size_t len = count * sizeof(*in);
	int i;

	for (i = 0; i < count; i++)
		in[i] = first + i;
	if (concds_put(dev, queue, concds_buf_of(in, len)) != count ||
	    concds_get(dev, queue, concds_buf_of(out, len), 0) != count)
		die("%s: a batch fell short: %s", batch_case.name,
		    concds_why());
	for (i = 0; i < count; i++)
		if (out[i] != in[i])
			die("%s: a wrong item came out", batch_case.name);
}

/* By ioctl unless --via says otherwise: there a single item costs least. */
static __s64 time_batches(unsigned long items, int count)
{
	const struct concds_structure_spec spec = {
		.family = CONCDS_FAMILY_QUEUE,
	};
	struct concds *dev;
	unsigned long done;
	__s64 time;
	int queue;

	if (concds_open(&dev, settings.via ?: CONCDS_VIA_IOCTL))
		die("%s", concds_why());
	queue = concds_create(dev, &spec);
	if (queue < 0)
		die("%s", concds_why());
	time = now_ns();
	for (done = 0; done < items; done += count)
		pass_batch(dev, queue, done, count);
	time = now_ns() - time;
	close(queue);
	concds_close(dev);
	return time;
}

static __s64 in_batches(unsigned long items)
{
	return time_batches(items, BATCH);
}

static __s64 singly(unsigned long items)
{
	return time_batches(items, 1);
}

const struct bench_case batch_case = {
	.name = "guest.batch",
	.threads = 1,
	.subject = { "64 a call", in_batches },
	.baselines = { { "one a call", singly } },
	.points = { 512 * BATCH },
	.floor = 8,
	.goal = 30,
};
