// SPDX-License-Identifier: GPL-2.0-only
/* Limits on what one open file holds. */
#include <linux/mm.h>
#include <linux/moduleparam.h>

#include "dev/call.h"

#define MAX_WAITS 4096

static unsigned int file_max_mb;
module_param(file_max_mb, uint, 0644);
MODULE_PARM_DESC(file_max_mb,
		 "MiB that an open file may hold (default 0: half of RAM)");

static unsigned int file_max_jobs = 256;
module_param(file_max_jobs, uint, 0644);
MODULE_PARM_DESC(file_max_jobs,
		 "Jobs that an open file may hold (default 256)");

static const char *const units[CONCDS_RESOURCES] = {
	[CONCDS_BYTES] = "bytes of memory (file_max_mb)",
	[CONCDS_JOBS] = "jobs (file_max_jobs)",
	[CONCDS_WAITS] = "pending waits",
};

long concds_quota_limit(enum concds_resource resource)
{
	switch (resource) {
	case CONCDS_BYTES:
		return (long)READ_ONCE(file_max_mb) << 20 ?:
		       totalram_pages() / 2 * PAGE_SIZE;
	case CONCDS_JOBS:
		return READ_ONCE(file_max_jobs);
	default:
		return MAX_WAITS;
	}
}

int concds_quota_take(struct concds_quota *quota, enum concds_resource resource,
		      u64 amount, char *why)
{
	atomic_long_t *used = &quota->used[resource];
	long limit = concds_quota_limit(resource);
	long old = atomic_long_read(used);

	do {
		if (old > limit || amount > limit - old)
			return concds_refuse(why, -EDQUOT,
				"an open file's limit is %ld %s", limit,
				units[resource]);
	} while (!atomic_long_try_cmpxchg(used, &old, old + amount));
	return 0;
}
