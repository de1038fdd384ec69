// SPDX-License-Identifier: GPL-2.0-only
#include <linux/hash.h>
#include <linux/sched.h>
#include <linux/spinlock.h>

#include "lib/account.h"
#include "lib/export.h"

#define SCOPE_BITS 8

/* A module has no field in a task, so scopes are found by the task's hash. */
static struct hlist_head scopes[1 << SCOPE_BITS];
static DEFINE_SPINLOCK(scopes_lock); /* for scopes */

static struct hlist_head *own_bucket(void)
{
	return &scopes[hash_ptr(current, SCOPE_BITS)];
}

/* The caller holds @account until it leaves. */
void concds_account_enter(struct concds_account_scope *scope,
			  struct concds_account *account)
{
	scope->task = current;
	scope->account = account;
	spin_lock(&scopes_lock);
	hlist_add_head(&scope->node, own_bucket());
	spin_unlock(&scopes_lock);
}
EXPORT_SYMBOL_FOR_TESTS(concds_account_enter);

void concds_account_leave(struct concds_account_scope *scope)
{
	spin_lock(&scopes_lock);
	hlist_del(&scope->node);
	spin_unlock(&scopes_lock);
}
EXPORT_SYMBOL_FOR_TESTS(concds_account_leave);

/* Return a reference, or NULL. For process context. */
struct concds_account *concds_account_get_current(void)
{
	struct concds_account *account = NULL;
	struct concds_account_scope *scope;

	/* No lock is needed to see a scope that this task itself has added. */
	if (hlist_empty(own_bucket()))
		return NULL;
	spin_lock(&scopes_lock);
	hlist_for_each_entry(scope, own_bucket(), node) {
		if (scope->task == current) {
			account = scope->account;
			break;
		}
	}
	spin_unlock(&scopes_lock);
	if (account)
		refcount_inc(&account->refs);
	return account;
}

void concds_account_put(struct concds_account *account)
{
	if (account && refcount_dec_and_test(&account->refs))
		account->ops->free(account);
}

bool concds_account_charge(struct concds_account *account, size_t bytes,
			   gfp_t gfp)
{
	int refusal = account ? account->ops->charge(account, bytes, gfp) : 0;

	if (refusal)
		WRITE_ONCE(account->refusal, refusal);
	return !refusal;
}

void concds_account_uncharge(struct concds_account *account, size_t bytes)
{
	if (account)
		account->ops->uncharge(account, bytes);
}

/* An allocation failed, and not for the account, which had charged @bytes. */
void concds_account_cancel(struct concds_account *account, size_t bytes)
{
	if (!account)
		return;
	WRITE_ONCE(account->refusal, 0);
	account->ops->uncharge(account, bytes);
}

size_t concds_account_room(const struct concds_account *account)
{
	return account ? account->ops->room(account) : SIZE_MAX;
}
