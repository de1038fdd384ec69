// SPDX-License-Identifier: MIT
/* The operations on structures. */
#include <errno.h>
#include <string.h>

#include "internal.h"

int concds_structure_init(struct concds_structure_spec *spec,
			  unsigned int family, const char *kind)
{
	*spec = (struct concds_structure_spec){ .family = family };
	if (!memccpy(spec->kind, kind ?: "", '\0', CONCDS_NAME_LEN))
		return concds_fail(-ENAMETOOLONG, "kind");
	return 0;
}

int concds_create(struct concds *dev, const struct concds_structure_spec *spec)
{
	struct concds_create_req req = {
		.hdr.size = sizeof(req),
		.spec = *spec,
	};

	return concds_call(dev, CONCDS_OP_CREATE, &req.hdr);
}

int concds_thief(struct concds *dev, int fd)
{
	struct concds_header req = { .size = sizeof(req) };

	return concds_call_on(dev, fd, CONCDS_OP_THIEF, &req);
}

int concds_put(struct concds *dev, int fd, struct concds_buf items)
{
	struct concds_put_req req = {
		.hdr.size = sizeof(req),
		.items = items,
	};

	return concds_call_on(dev, fd, CONCDS_OP_PUT, &req.hdr);
}

int concds_get(struct concds *dev, int fd, struct concds_buf items,
	       unsigned int timeout_ms)
{
	struct concds_get_req req = {
		.hdr.size = sizeof(req),
		.items = items,
		.timeout_ms = timeout_ms,
	};

	return concds_call_on(dev, fd, CONCDS_OP_GET, &req.hdr);
}

int concds_get_cancel(struct concds *dev, int fd)
{
	struct concds_header req = { .size = sizeof(req) };

	return concds_call_on(dev, fd, CONCDS_OP_GET_CANCEL, &req);
}

int concds_shutdown(struct concds *dev, int fd)
{
	struct concds_header req = { .size = sizeof(req) };

	return concds_call_on(dev, fd, CONCDS_OP_SHUTDOWN, &req);
}

int concds_length(struct concds *dev, int fd)
{
	struct concds_header req = { .size = sizeof(req) };

	return concds_call_on(dev, fd, CONCDS_OP_LENGTH, &req);
}

static int call_with_keys(struct concds *dev, int fd, unsigned int op,
			  struct concds_buf items, struct concds_buf answers)
{
	struct concds_keys_req req = {
		.hdr.size = sizeof(req),
		.items = items,
		.answers = answers,
	};

	return concds_call_on(dev, fd, op, &req.hdr);
}

int concds_insert(struct concds *dev, int fd, struct concds_buf items,
		  struct concds_buf answers)
{
	return call_with_keys(dev, fd, CONCDS_OP_INSERT, items, answers);
}

int concds_remove(struct concds *dev, int fd, struct concds_buf items,
		  struct concds_buf answers)
{
	return call_with_keys(dev, fd, CONCDS_OP_REMOVE, items, answers);
}

int concds_query(struct concds *dev, int fd, struct concds_buf items,
		 struct concds_buf answers)
{
	return call_with_keys(dev, fd, CONCDS_OP_QUERY, items, answers);
}
