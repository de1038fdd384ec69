// SPDX-License-Identifier: MIT
/* A connection to the device, and its two transports. */
#include <errno.h>
#include <fcntl.h>
#include <liburing.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "internal.h"

#define RING_ENTRIES 8

struct concds {
	int fd;
	int fallback;
	enum concds_via via;
	pthread_mutex_t lock;	/* for what follows */
	struct io_uring ring;
	uint64_t serial;	/* of the last command */
	struct concds_wait_req cut_short;	/* that command, or all 0 */
};

static _Thread_local char why[CONCDS_WHY_LEN];

const char *concds_why(void)
{
	return why;
}

int concds_fail(int err, const char *what)
{
	char text[CONCDS_WHY_LEN / 2];

	snprintf(why, sizeof(why), "%s%s%s", what, *what ? ": " : "",
		 strerror_r(-err, text, sizeof(text)));
	return err;
}

static int submit(struct concds *dev, int fd, unsigned int op,
		  const struct concds_header *request)
{
	struct io_uring_sqe *sqe = io_uring_get_sqe(&dev->ring);
	int ret;

	if (!sqe)
		return -EBUSY;
	concds_prep(sqe, fd, op, request, 0);
	sqe->user_data = ++dev->serial;
	do {
		ret = io_uring_submit(&dev->ring);
	} while (ret >= 0 && io_uring_sq_ready(&dev->ring));
	if (ret >= 0)
		return 0;
	/* The entry goes in with the next one, when its request is gone. */
	memset(sqe, 0, sizeof(*sqe));
	return ret;
}

/*
 * A signal may abandon only a wait, which has read its request by now and
 * writes nothing more. Its completion is dropped when it turns up.
 */
static int reap(struct concds *dev, bool wait)
{
	for (;;) {
		struct io_uring_cqe *cqe;
		int ret = io_uring_wait_cqe(&dev->ring, &cqe);
		uint64_t serial;

		if (ret == -EINTR && !wait)
			continue;
		if (ret)
			return ret;
		serial = cqe->user_data;
		ret = cqe->res;
		io_uring_cqe_seen(&dev->ring, cqe);
		if (serial == dev->serial)
			return ret;
	}
}

/* A repeated wait takes over the abandoned one, so signals pile none up. */
static int call_ring(struct concds *dev, int fd, unsigned int op,
		     const struct concds_header *request)
{
	struct concds_wait_req *last = &dev->cut_short;
	bool wait = op == CONCDS_OP_JOB_WAIT && fd == dev->fd &&
		    request->size == sizeof(*last);
	int ret = 0;

	pthread_mutex_lock(&dev->lock);
	if (!wait || memcmp(last, request, sizeof(*last)))
		ret = submit(dev, fd, op, request);
	ret = ret ?: reap(dev, wait);
	memset(last, 0, sizeof(*last));
	if (wait && ret == -EINTR)
		memcpy(last, request, sizeof(*last));
	pthread_mutex_unlock(&dev->lock);
	return ret;
}

/*
 * On the ring it would hold up the threads that have items for it, and no
 * signal could end it without leaving its buffer to be written later.
 */
static bool is_waiting_get(unsigned int op, const struct concds_header *request)
{
	const struct concds_get_req *get = (const void *)request;

	if (op != CONCDS_OP_GET || request->size < sizeof(*get))
		return false;
	/* A later version's request may have other ways to wait. */
	return request->size > sizeof(*get) || get->timeout_ms;
}

int concds_call_on(struct concds *dev, int fd, unsigned int op,
		   struct concds_header *request)
{
	int ret;

	*why = '\0';
	request->why = (uintptr_t)why;
	if (dev->via == CONCDS_VIA_IOCTL || is_waiting_get(op, request)) {
		ret = ioctl(fd, op, request);
		if (ret < 0)
			ret = -errno;
	} else {
		ret = call_ring(dev, fd, op, request);
	}
	return ret < 0 && !*why ? concds_fail(ret, "") : ret;
}

int concds_call(struct concds *dev, unsigned int op,
		struct concds_header *request)
{
	return concds_call_on(dev, dev->fd, op, request);
}

/* A ring can be allowed and its commands not, so try one. */
static int open_ring(struct concds *dev)
{
	struct concds_info info;
	int err = io_uring_queue_init(RING_ENTRIES, &dev->ring, 0);

	if (err)
		return err;
	dev->via = CONCDS_VIA_URING;
	err = concds_get_info(dev, &info, sizeof(info));
	if (err) {
		io_uring_queue_exit(&dev->ring);
		dev->via = CONCDS_VIA_IOCTL;
	}
	return err;
}

int concds_open(struct concds **result, enum concds_via via)
{
	struct concds *dev;
	int err;

	*result = NULL;
	if (via > CONCDS_VIA_URING)
		return concds_fail(-EINVAL, "unknown transport");
	dev = calloc(1, sizeof(*dev));
	if (!dev)
		return concds_fail(-ENOMEM, "");
	dev->fd = open(CONCDS_DEVICE, O_RDWR | O_CLOEXEC);
	if (dev->fd < 0) {
		err = concds_fail(-errno, CONCDS_DEVICE);
		free(dev);
		return err;
	}
	pthread_mutex_init(&dev->lock, NULL);
	dev->via = CONCDS_VIA_IOCTL;
	err = via == CONCDS_VIA_IOCTL ? 0 : open_ring(dev);
	if (err && via == CONCDS_VIA_URING) {
		concds_close(dev);
		return concds_fail(err, "io_uring");
	}
	dev->fallback = err;
	*result = dev;
	return 0;
}

void concds_close(struct concds *dev)
{
	if (!dev)
		return;
	close(dev->fd);
	if (dev->via == CONCDS_VIA_URING)
		io_uring_queue_exit(&dev->ring);
	pthread_mutex_destroy(&dev->lock);
	free(dev);
}

int concds_fd(const struct concds *dev)
{
	return dev->fd;
}

enum concds_via concds_transport(const struct concds *dev)
{
	return dev->via;
}

int concds_fallback(const struct concds *dev)
{
	return dev->fallback;
}
