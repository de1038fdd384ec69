// SPDX-License-Identifier: GPL-2.0-only
/* What the module offers: its limits, job types and kinds. */
#include <linux/err.h>
#include <linux/string.h>

#include <concds/deque.h>
#include <concds/queue.h>

#include "dev/call.h"
#include "jobs/types.h"

static const struct concds_job_type *const types[] = {
	&concds_span_type,
	&concds_bfs_type,
	&concds_sat_type,
};

/* Return NULL after the list's last name. */
static const char *name_at(u32 list, unsigned int index)
{
	switch (list) {
	case CONCDS_NAMES_JOBS:
		return index < ARRAY_SIZE(types) ? types[index]->name : NULL;
	case CONCDS_NAMES_DEQUES:
		return concds_deque_kind(index);
	case CONCDS_NAMES_QUEUES:
		return concds_queue_kind(index);
	default:
		return NULL;
	}
}

static int index_of(u32 list, const char *name)
{
	unsigned int i;

	for (i = 0; name_at(list, i); i++)
		if (!strncmp(name_at(list, i), name, CONCDS_NAME_LEN))
			return i;
	return -ENOENT;
}

static int no_such(struct concds_call *call, const char *what, const char *name)
{
	int len = strnlen(name, CONCDS_NAME_LEN);

	if (len == CONCDS_NAME_LEN)
		return concds_refuse(call->why, -ENAMETOOLONG,
			"the name of a %s has at most %d bytes", what, len - 1);
	return concds_refuse(call->why, -ENOENT, "unknown %s '%*pE'", what, len,
			     name);
}

const struct concds_job_type *concds_find_type(struct concds_call *call,
					       const char *name)
{
	int index = index_of(CONCDS_NAMES_JOBS, name);

	if (index < 0)
		return ERR_PTR(no_such(call, "job type", name));
	return types[index];
}

int concds_check_worklist(struct concds_call *call, const char *name)
{
	if (!*name || index_of(CONCDS_NAMES_DEQUES, name) >= 0 ||
	    index_of(CONCDS_NAMES_QUEUES, name) >= 0)
		return 0;
	return no_such(call, "worklist kind", name);
}

int concds_op_names(struct concds_call *call)
{
	const struct concds_names_req *req = &call->req.names;
	int i, err = concds_check_reserved(call, req->reserved);

	if (err)
		return err;
	if (req->list > CONCDS_NAMES_SETS)
		return concds_refuse(call->why, -EINVAL, "unknown list %u",
				     req->list);
	for (i = 0; !err && name_at(req->list, i); i++) {
		const char *name = name_at(req->list, i);
		struct concds_buf entry = {
			.addr = req->names.addr + i * CONCDS_NAME_LEN,
			.len = CONCDS_NAME_LEN,
		};

		if (i < req->names.len / CONCDS_NAME_LEN)
			err = concds_put_struct(call, "names", entry, name,
						strlen(name));
	}
	return err ?: i;
}

int concds_op_info(struct concds_call *call)
{
	const struct concds_info info = {
		.abi = CONCDS_ABI,
		.workers = concds_pool_workers(NULL),
		.cpu_ids = nr_cpu_ids,
		.max_jobs = concds_quota_limit(CONCDS_JOBS),
		.max_bytes = concds_quota_limit(CONCDS_BYTES),
	};

	return concds_put_struct(call, "info", call->req.info.info, &info,
				 sizeof(info));
}
