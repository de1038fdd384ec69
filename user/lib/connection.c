// SPDX-License-Identifier: MIT
/* A connection to the device, and the choice of a call's transport. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "internal.h"

struct concds {
	int fd;
	struct concds_rings *rings;	/* NULL with the ioctl transport */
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

/*
 * On a ring no signal could end these without leaving the buffer to be used
 * later. A later version's get may have other ways to wait.
 */
static bool may_wait_with_items(unsigned int op,
				const struct concds_header *request)
{
	const struct concds_get_req *get = (const void *)request;

	if (op != CONCDS_OP_GET || request->size < sizeof(*get))
		return op == CONCDS_OP_PUT_WAIT;
	return request->size > sizeof(*get) || get->timeout_ms;
}

int concds_call_on(struct concds *dev, int fd, unsigned int op,
		   struct concds_header *request)
{
	int ret;

	*why = '\0';
	request->why = (uintptr_t)why;
	if (!dev->rings || may_wait_with_items(op, request) ||
	    !concds_rings_call(dev->rings, fd, op, request, &ret)) {
		ret = ioctl(fd, op, request);
		if (ret < 0)
			ret = -errno;
	}
	return ret < 0 && !*why ? concds_fail(ret, "") : ret;
}

int concds_call(struct concds *dev, unsigned int op,
		struct concds_header *request)
{
	return concds_call_on(dev, dev->fd, op, request);
}

/* A ring can be allowed and its commands not, so try one. */
static int use_rings(struct concds *dev)
{
	struct concds_info info;

	return concds_rings_open(&dev->rings) ?:
	       concds_get_info(dev, &info, sizeof(info));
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
	err = via == CONCDS_VIA_URING ? use_rings(dev) : 0;
	if (err) {
		concds_close(dev);
		return concds_fail(err, "io_uring");
	}
	*result = dev;
	return 0;
}

void concds_close(struct concds *dev)
{
	if (!dev)
		return;
	close(dev->fd);
	if (dev->rings)
		concds_rings_close(dev->rings);
	free(dev);
}

int concds_fd(const struct concds *dev)
{
	return dev->fd;
}

enum concds_via concds_transport(const struct concds *dev)
{
	return dev->rings ? CONCDS_VIA_URING : CONCDS_VIA_IOCTL;
}

int concds_fallback(const struct concds *dev __attribute__((unused)))
{
	return 0;
}
