/* SPDX-License-Identifier: GPL-2.0-only */
/* Limits on what one open file holds. */
#ifndef _CONCDS_DEV_QUOTA_H
#define _CONCDS_DEV_QUOTA_H

#include <linux/atomic.h>
#include <linux/types.h>

enum concds_resource {
	CONCDS_BYTES,
	CONCDS_JOBS,
	CONCDS_WAITS,
	CONCDS_RESOURCES
};

struct concds_quota {
	atomic_long_t used[CONCDS_RESOURCES];
};

long concds_quota_limit(enum concds_resource resource);

/* Return 0, or -EDQUOT with the limit named in @why. */
int concds_quota_take(struct concds_quota *quota, enum concds_resource resource,
		      u64 amount, char *why);

static inline void concds_quota_give(struct concds_quota *quota,
				     enum concds_resource resource, long amount)
{
	atomic_long_sub(amount, &quota->used[resource]);
}

static inline long concds_quota_left(const struct concds_quota *quota,
				     enum concds_resource resource)
{
	return concds_quota_limit(resource) -
	       atomic_long_read(&quota->used[resource]);
}

#endif /* _CONCDS_DEV_QUOTA_H */
