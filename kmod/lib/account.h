/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * An account counts memory toward a limit that its provider keeps, such as the
 * quota of a user of the device. A task may have a current account, much as it
 * has an active memory cgroup. Its scratch memory is charged there, and so is
 * all the memory of a budget that it makes, whoever allocates later.
 *
 * Every function here takes NULL for no account, which has no limit.
 */
#ifndef _CONCDS_ACCOUNT_H
#define _CONCDS_ACCOUNT_H

#include <linux/gfp.h>
#include <linux/list.h>
#include <linux/refcount.h>

struct concds_account;

/**
 * struct concds_account_ops - what a provider does, in any context
 * @charge: return 0, or a positive reason for refusing; sleep only if @gfp may
 * @uncharge: undo it
 * @room: about how much more could be charged
 * @free: the last reference has gone, in a task or an RCU callback
 */
struct concds_account_ops {
	int (*charge)(struct concds_account *account, size_t bytes, gfp_t gfp);
	void (*uncharge)(struct concds_account *account, size_t bytes);
	size_t (*room)(const struct concds_account *account);
	void (*free)(struct concds_account *account);
};

/**
 * struct concds_account - embedded in its provider's state
 * @ops: the provider's
 * @refs: starts at 1
 * @refusal: why the last allocation that failed did so: what &ops.charge
 *           returned, or 0 if the account was not the cause
 */
struct concds_account {
	const struct concds_account_ops *ops;
	refcount_t refs;
	int refusal;
};

/* The time for which an account is a task's current one. Scopes may nest. */
struct concds_account_scope {
	struct hlist_node node;
	struct task_struct *task;
	struct concds_account *account;
};

void concds_account_enter(struct concds_account_scope *scope,
			  struct concds_account *account);
void concds_account_leave(struct concds_account_scope *scope);

struct concds_account *concds_account_get_current(void);
void concds_account_put(struct concds_account *account);

bool concds_account_charge(struct concds_account *account, size_t bytes,
			   gfp_t gfp);
void concds_account_uncharge(struct concds_account *account, size_t bytes);
void concds_account_cancel(struct concds_account *account, size_t bytes);
size_t concds_account_room(const struct concds_account *account);

#endif /* _CONCDS_ACCOUNT_H */
