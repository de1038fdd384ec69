// SPDX-License-Identifier: GPL-2.0-only
/* Limits on what one open file holds, and all the files of one user. */
#include <linux/cred.h>
#include <linux/kref.h>
#include <linux/mm.h>
#include <linux/moduleparam.h>
#include <linux/slab.h>

#include "dev/call.h"
#include "lib/alloc.h"

enum scope { PER_FILE, PER_USER, SCOPES };

struct user_quota {
	atomic_long_t used[CONCDS_RESOURCES];
	kuid_t uid;
	unsigned long quotas;
	struct list_head node;
};

struct concds_quota {
	atomic_long_t used[CONCDS_RESOURCES];
	struct user_quota *user;
	struct kref ref;
};

struct quota_account {
	struct concds_account account;
	struct concds_quota *quota;
};

static LIST_HEAD(users);
static DEFINE_SPINLOCK(users_lock); /* for users, and their counts of quotas */

static struct {
	const char *parameter;
	const char *unit;
	unsigned int limits[SCOPES];
} resources[CONCDS_RESOURCES] = {
	[CONCDS_BYTES] = { "mb", "bytes of memory" },
	[CONCDS_JOBS] = { "jobs", "jobs", { 256, 1024 } },
	[CONCDS_HANDLES] = { "handles", "handles", { 4096, 16384 } },
	[CONCDS_WAITS] = { "waits", "pending waits", { 4096, 16384 } },
};

#define LIMITS(name, resource, text)					  \
	module_param_named(file_max_##name,				  \
			   resources[resource].limits[PER_FILE], uint, 0644); \
	MODULE_PARM_DESC(file_max_##name, "For an open file: " text);	  \
	module_param_named(user_max_##name,				  \
			   resources[resource].limits[PER_USER], uint, 0644); \
	MODULE_PARM_DESC(user_max_##name, "For a user: " text)

LIMITS(mb, CONCDS_BYTES, "MiB of memory, or 0 for half of RAM");
LIMITS(jobs, CONCDS_JOBS, "jobs");
LIMITS(handles, CONCDS_HANDLES, "descriptors of structures");
LIMITS(waits, CONCDS_WAITS, "pending io_uring commands");

static struct user_quota *get_user_quota(kuid_t uid)
{
	struct user_quota *user, *spare = concds_zalloc(sizeof(*spare));

	if (!spare)
		return NULL;
	spin_lock_bh(&users_lock);
	list_for_each_entry(user, &users, node)
		if (uid_eq(user->uid, uid))
			goto found;
	user = spare;
	spare = NULL;
	user->uid = uid;
	list_add(&user->node, &users);
found:
	user->quotas++;
	spin_unlock_bh(&users_lock);
	kfree(spare);
	return user;
}

struct concds_quota *concds_quota_create(void)
{
	struct concds_quota *quota;

	quota = concds_zalloc(sizeof(*quota));
	if (!quota)
		return NULL;
	kref_init(&quota->ref);
	quota->user = get_user_quota(current_uid());
	if (quota->user)
		return quota;
	kfree(quota);
	return NULL;
}

struct concds_quota *concds_quota_get(struct concds_quota *quota)
{
	kref_get(&quota->ref);
	return quota;
}

static void free_quota(struct kref *ref)
{
	struct concds_quota *quota = container_of(ref, typeof(*quota), ref);

	WARN_ON_ONCE(memchr_inv(quota->used, 0, sizeof(quota->used)));
	spin_lock_bh(&users_lock);
	if (!--quota->user->quotas) {
		list_del(&quota->user->node);
		kfree(quota->user);
	}
	spin_unlock_bh(&users_lock);
	kfree(quota);
}

void concds_quota_put(struct concds_quota *quota)
{
	kref_put(&quota->ref, free_quota);
}

static long limit_of(enum scope scope, enum concds_resource resource)
{
	long limit = READ_ONCE(resources[resource].limits[scope]);

	if (resource != CONCDS_BYTES)
		return limit;
	return limit << 20 ?: totalram_pages() / 2 * PAGE_SIZE;
}

long concds_quota_limit(enum concds_resource resource)
{
	return min(limit_of(PER_FILE, resource), limit_of(PER_USER, resource));
}

static bool take_from(atomic_long_t *used, long limit, u64 amount)
{
	long old = atomic_long_read(used);

	do {
		if (old > limit || amount > limit - old)
			return false;
	} while (!atomic_long_try_cmpxchg(used, &old, old + amount));
	return true;
}

/* Return the scope that refuses, or SCOPES. */
static enum scope take(struct concds_quota *quota,
		       enum concds_resource resource, u64 amount)
{
	if (!take_from(&quota->used[resource], limit_of(PER_FILE, resource),
		       amount))
		return PER_FILE;
	if (take_from(&quota->user->used[resource],
		      limit_of(PER_USER, resource), amount))
		return SCOPES;
	atomic_long_sub(amount, &quota->used[resource]);
	return PER_USER;
}

static int name_limit(enum scope scope, enum concds_resource resource,
		      char *why)
{
	return concds_refuse(why, -EDQUOT, "%s's limit is %ld %s (%s_max_%s)",
			     scope == PER_FILE ? "an open file" : "a user",
			     limit_of(scope, resource),
			     resources[resource].unit,
			     scope == PER_FILE ? "file" : "user",
			     resources[resource].parameter);
}

static enum scope take_or_wait(struct concds_quota *quota,
			       enum concds_resource resource, u64 amount)
{
	enum scope refuser = take(quota, resource, amount);

	if (refuser == SCOPES || resource != CONCDS_BYTES ||
	    amount > concds_quota_limit(resource))
		return refuser;
	/* What was just closed may still await a grace period. */
	rcu_barrier();
	return take(quota, resource, amount);
}

int concds_quota_take(struct concds_quota *quota, enum concds_resource resource,
		      u64 amount, char *why)
{
	enum scope refuser = take_or_wait(quota, resource, amount);

	return refuser == SCOPES ? 0 : name_limit(refuser, resource, why);
}

void concds_quota_give(struct concds_quota *quota,
		       enum concds_resource resource, long amount)
{
	atomic_long_sub(amount, &quota->user->used[resource]);
	atomic_long_sub(amount, &quota->used[resource]);
}

int concds_quota_take_one(struct concds_quota *quota,
			  enum concds_resource resource, size_t bytes,
			  char *why)
{
	int err = concds_quota_take(quota, resource, 1, why);

	if (err)
		return err;
	err = concds_quota_take(quota, CONCDS_BYTES, bytes, why);
	if (err)
		concds_quota_give(quota, resource, 1);
	return err;
}

void concds_quota_give_one(struct concds_quota *quota,
			   enum concds_resource resource, size_t bytes)
{
	concds_quota_give(quota, CONCDS_BYTES, bytes);
	concds_quota_give(quota, resource, 1);
}

size_t concds_quota_room(const struct concds_quota *quota)
{
	long file = atomic_long_read(&quota->used[CONCDS_BYTES]);
	long user = atomic_long_read(&quota->user->used[CONCDS_BYTES]);
	long room = min(limit_of(PER_FILE, CONCDS_BYTES) - file,
			limit_of(PER_USER, CONCDS_BYTES) - user);

	return max(room, 0L);
}

static struct concds_quota *quota_of(const struct concds_account *account)
{
	return container_of(account, struct quota_account, account)->quota;
}

/* The reason for a refusal is its scope, plus one. */
static int account_charge(struct concds_account *account, size_t bytes,
			  gfp_t gfp)
{
	struct concds_quota *quota = quota_of(account);
	enum scope refuser;

	if (gfpflags_allow_blocking(gfp))
		refuser = take_or_wait(quota, CONCDS_BYTES, bytes);
	else
		refuser = take(quota, CONCDS_BYTES, bytes);
	return refuser == SCOPES ? 0 : refuser + 1;
}

static void account_uncharge(struct concds_account *account, size_t bytes)
{
	concds_quota_give(quota_of(account), CONCDS_BYTES, bytes);
}

static size_t account_room(const struct concds_account *account)
{
	return concds_quota_room(quota_of(account));
}

static void account_free(struct concds_account *account)
{
	concds_quota_put(quota_of(account));
	kfree(container_of(account, struct quota_account, account));
}

static const struct concds_account_ops account_ops = {
	.charge = account_charge,
	.uncharge = account_uncharge,
	.room = account_room,
	.free = account_free,
};

struct concds_account *concds_quota_account(struct concds_quota *quota)
{
	struct quota_account *new = concds_zalloc(sizeof(*new));

	if (!new)
		return NULL;
	new->account.ops = &account_ops;
	refcount_set(&new->account.refs, 1);
	new->quota = concds_quota_get(quota);
	return &new->account;
}

int concds_quota_blame(const struct concds_account *account, int err, char *why)
{
	int refusal = READ_ONCE(account->refusal);

	if (err != -ENOMEM || !refusal)
		return err;
	return name_limit(refusal - 1, CONCDS_BYTES, why);
}
