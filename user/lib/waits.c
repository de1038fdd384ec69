// SPDX-License-Identifier: MIT
/* Waits of any length, made of the kernel's, which last 5 seconds at most. */
#include <time.h>

#include "internal.h"

#define NS_PER_MS 1000000

/* The kernel's deadlines go by this clock too. */
static int64_t now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (int64_t)now.tv_sec * 1000 * NS_PER_MS + now.tv_nsec;
}

/* A timeout too long to count in nanoseconds is as good as none. */
static int64_t deadline_after(int64_t timeout_ms)
{
	int64_t now = now_ns();

	if (timeout_ms < 0 || timeout_ms > (INT64_MAX - now) / NS_PER_MS)
		return INT64_MAX;
	return now + timeout_ms * NS_PER_MS;
}

/* The timeout of the next of the kernel's waits. */
static uint32_t next_timeout(int64_t now, int64_t deadline)
{
	if (deadline <= now)
		return 0;
	if (deadline - now > (int64_t)CONCDS_WAIT_MAX_MS * NS_PER_MS)
		return CONCDS_WAIT_MAX_MS;
	return (deadline - now + NS_PER_MS - 1) / NS_PER_MS;
}

/*
 * Send @request, of which @timeout is a field, until it moves an item. A wait
 * that ends early is not repeated: it cannot wait, or a close has ended it.
 */
static int repeat(struct concds *dev, int fd, unsigned int op,
		  struct concds_header *request, uint32_t *timeout,
		  int64_t deadline)
{
	for (;;) {
		int64_t end, begin = now_ns();
		int ret;

		*timeout = next_timeout(begin, deadline);
		ret = concds_call_on(dev, fd, op, request);
		end = now_ns();
		if (ret || end >= deadline ||
		    end - begin < (int64_t)*timeout * NS_PER_MS)
			return ret;
	}
}

int concds_get_wait(struct concds *dev, int fd, struct concds_buf items,
		    int64_t timeout_ms)
{
	struct concds_get_req req = {
		.hdr.size = sizeof(req),
		.items = items,
	};

	return repeat(dev, fd, CONCDS_OP_GET, &req.hdr, &req.timeout_ms,
		      deadline_after(timeout_ms));
}

int concds_put_wait(struct concds *dev, int fd, struct concds_buf items,
		    int64_t timeout_ms)
{
	struct concds_put_wait_req req = {
		.hdr.size = sizeof(req),
		.items = items,
	};

	return repeat(dev, fd, CONCDS_OP_PUT_WAIT, &req.hdr, &req.timeout_ms,
		      deadline_after(timeout_ms));
}

int concds_job_join(struct concds *dev, int job, int64_t timeout_ms)
{
	int64_t deadline = deadline_after(timeout_ms);
	int ret;

	do {
		ret = concds_job_wait(dev, job,
				      next_timeout(now_ns(), deadline));
	} while (ret >= 0 && ret < CONCDS_JOB_DONE && now_ns() < deadline);
	return ret;
}
