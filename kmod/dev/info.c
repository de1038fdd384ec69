// SPDX-License-Identifier: GPL-2.0-only
/* The operations INFO and NAMES: the limits, job types and kinds. */
#include <linux/string.h>

#include "dev/structure.h"

/* Return NULL after the list's last name. */
static const char *kind_at(u32 list, unsigned int index)
{
	const struct concds_family *family = concds_find_family(list);

	return family && family->kind ? family->kind(index) : NULL;
}

static bool has_kind(u32 list, const char *name)
{
	unsigned int i;

	for (i = 0; kind_at(list, i); i++)
		if (!strncmp(kind_at(list, i), name, CONCDS_NAME_LEN))
			return true;
	return false;
}

/* The name is copied, since a job type's module may be unloaded. */
static bool get_name(u32 list, unsigned int index, char name[CONCDS_NAME_LEN])
{
	if (list == CONCDS_NAMES_JOBS)
		return concds_registry_name(index, name);
	return strscpy(name, kind_at(list, index) ?: "", CONCDS_NAME_LEN);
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

int concds_find_type(struct concds_call *call, const char *name,
		     struct concds_type_ref *ref)
{
	if (concds_registry_get(name, ref))
		return 0;
	return no_such(call, "job type", name);
}

int concds_check_worklist(struct concds_call *call, const char *name)
{
	if (!*name || has_kind(CONCDS_NAMES_DEQUES, name) ||
	    has_kind(CONCDS_NAMES_QUEUES, name))
		return 0;
	return no_such(call, "worklist kind", name);
}

int concds_check_kind(struct concds_call *call, u32 family, const char *name)
{
	if (!*name || has_kind(family, name))
		return 0;
	return no_such(call, "kind", name);
}

int concds_op_names(struct concds_call *call)
{
	const struct concds_names_req *req = &call->req.names;
	int i, err = concds_check_reserved(call, req->reserved);
	char name[CONCDS_NAME_LEN];

	if (err)
		return err;
	/* The list of a family that was configured out is empty. */
	if (req->list > CONCDS_FAMILY_CONNECTIVITY)
		return concds_refuse(call->why, -EINVAL, "unknown list %u",
				     req->list);
	for (i = 0; !err && get_name(req->list, i, name); i++) {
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
		.max_handles = concds_quota_limit(CONCDS_HANDLES),
	};

	return concds_put_struct(call, "info", call->req.info.info, &info,
				 sizeof(info));
}
