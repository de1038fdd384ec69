/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _CONCDS_DEV_REGISTRY_H
#define _CONCDS_DEV_REGISTRY_H

#include <concds/job.h>
#include <uapi/concds.h>

#define CONCDS_JOB_MAX_TYPES 64

/* A job type, and its module or NULL if it is one of our own. */
struct concds_type_ref {
	const struct concds_job_type *type;
	struct module *module;
};

/* @name need not end with a NUL. On success, put the module afterwards. */
bool concds_registry_get(const char *name, struct concds_type_ref *ref);

/* Return false after the last. */
bool concds_registry_name(unsigned int index, char name[CONCDS_NAME_LEN]);

#endif /* _CONCDS_DEV_REGISTRY_H */
