/* SPDX-License-Identifier: GPL-2.0-only */
/* Limits on what one open file holds, and all the files of one user. */
#ifndef _CONCDS_DEV_QUOTA_H
#define _CONCDS_DEV_QUOTA_H

#include <linux/types.h>

#include "lib/account.h"

enum concds_resource {
	CONCDS_BYTES,
	CONCDS_JOBS,
	CONCDS_HANDLES,
	CONCDS_WAITS,
	CONCDS_RESOURCES
};

/*
 * That of an open /dev/concds. It lasts as long as the structures made there.
 */
struct concds_quota;

/* For the caller's real user id. Return NULL for lack of memory. */
struct concds_quota *concds_quota_create(void);
struct concds_quota *concds_quota_get(struct concds_quota *quota);
void concds_quota_put(struct concds_quota *quota);

/* The most that a file may hold while its user holds nothing else. */
long concds_quota_limit(enum concds_resource resource);

/* Return 0, or -EDQUOT with the limit named in @why. May sleep. */
int concds_quota_take(struct concds_quota *quota, enum concds_resource resource,
		      u64 amount, char *why);
void concds_quota_give(struct concds_quota *quota,
		       enum concds_resource resource, long amount);

/* The same for one job, handle or wait, together with the memory it needs. */
int concds_quota_take_one(struct concds_quota *quota,
			  enum concds_resource resource, size_t bytes,
			  char *why);
void concds_quota_give_one(struct concds_quota *quota,
			   enum concds_resource resource, size_t bytes);

/* About how many more bytes concds_quota_take() would grant. */
size_t concds_quota_room(const struct concds_quota *quota);

/*
 * An account for one job or structure, which charges @quota and holds it. Drop
 * it with concds_account_put(). Return NULL for lack of memory.
 */
struct concds_account *concds_quota_account(struct concds_quota *quota);

/*
 * What an account refuses comes back as -ENOMEM. If @err is that, and the last
 * failure in @account was a refusal, name the limit and return -EDQUOT. Return
 * @err otherwise.
 */
int concds_quota_blame(const struct concds_account *account, int err,
		       char *why);

#endif /* _CONCDS_DEV_QUOTA_H */
