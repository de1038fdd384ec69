// SPDX-License-Identifier: GPL-2.0-only
#include <linux/atomic.h>
#include <linux/cpumask.h>
#include <linux/log2.h>
#include <linux/memcontrol.h>
#include <linux/overflow.h>
#include <linux/refcount.h>
#include <linux/sched/mm.h>
#include <linux/slab.h>

#include "lib/account.h"
#include "lib/alloc.h"
#include "lib/budget.h"
#include "lib/export.h"

struct concds_budget {
	atomic_long_t used;
	/*
	 * One until release, and one for each block that awaits a grace period.
	 */
	refcount_t refs;
	/* As it was asked for, and as it was extended. */
	size_t max_bytes;
	size_t limit;
	atomic_long_t fixed;
	struct mem_cgroup *memcg;
	struct concds_account *account;
};

/* A @limit of 0 is no limit. */
struct concds_budget *concds_budget_create(size_t limit, bool charge_caller)
{
	struct concds_budget *budget = concds_zalloc(sizeof(*budget));

	if (!budget)
		return NULL;
	refcount_set(&budget->refs, 1);
	budget->max_bytes = limit;
	budget->limit = limit ?: SIZE_MAX;
	if (charge_caller) {
		budget->memcg = get_mem_cgroup_from_mm(NULL);
		budget->account = concds_account_get_current();
	}
	return budget;
}
EXPORT_SYMBOL_FOR_TESTS(concds_budget_create);

/* Every block has been freed, or given to concds_block_free_rcu(). */
void concds_budget_release(struct concds_budget *budget)
{
	if (!refcount_dec_and_test(&budget->refs))
		return;
	concds_account_uncharge(budget->account,
				atomic_long_read(&budget->fixed));
	concds_account_put(budget->account);
	mem_cgroup_put(budget->memcg);
	kfree(budget);
}
EXPORT_SYMBOL_FOR_TESTS(concds_budget_release);

/* kmalloc() serves every size that it can, rounded up to a power of two. */
static size_t block_bytes(size_t size)
{
	return concds_alloc_size(kmalloc_size_roundup(size));
}

/* Make room for a structure's fixed needs in blocks, before it is shared. */
void concds_budget_extend(struct concds_budget *budget, size_t count,
			  size_t size)
{
	budget->limit =
		size_add(budget->limit, size_mul(count, block_bytes(size)));
}

size_t concds_budget_used(const struct concds_budget *budget)
{
	return atomic_long_read(&budget->used);
}
EXPORT_SYMBOL_FOR_TESTS(concds_budget_used);

/* The limit that it was created with, or 0. */
size_t concds_budget_max_bytes(const struct concds_budget *budget)
{
	return budget->max_bytes;
}

/* What its limit leaves now, whatever its account would say. */
size_t concds_budget_room(const struct concds_budget *budget)
{
	return budget->limit - concds_budget_used(budget);
}

/* The structure has refused to grow, by its own reckoning of max_bytes. */
void concds_budget_refused(struct concds_budget *budget)
{
	concds_account_cancel(budget->account, 0);
}

/* Charge the budget's cgroup, or none. The caller has made it active. */
static gfp_t budget_gfp(const struct concds_budget *budget, gfp_t gfp)
{
	gfp = (gfp & ~__GFP_ACCOUNT) | __GFP_NOWARN;
	return budget->memcg ? gfp | __GFP_ACCOUNT : gfp;
}

static void *allocate(struct concds_budget *budget, size_t size, gfp_t gfp,
		      int node)
{
	struct mem_cgroup *old = set_active_memcg(budget->memcg);
	void *object = concds_alloc_node(size, budget_gfp(budget, gfp), node);

	set_active_memcg(old);
	return object;
}

/* Count fixed memory that is about to be allocated, such as a thread. */
bool concds_budget_charge_fixed(struct concds_budget *budget, size_t bytes)
{
	struct mem_cgroup *old;
	bool has_room;

	if (!concds_account_charge(budget->account, bytes, GFP_MAY_FAIL))
		return false;
	old = set_active_memcg(budget->memcg);
	has_room = concds_has_headroom(bytes, budget_gfp(budget, GFP_MAY_FAIL));
	set_active_memcg(old);
	if (has_room)
		atomic_long_add(bytes, &budget->fixed);
	else
		concds_account_cancel(budget->account, bytes);
	return has_room;
}

/*
 * Fixed memory, to be freed with kvfree(). It is rounded up to a power of two,
 * and so aligned to that or to a page, which keeps cache lines apart.
 */
void *concds_budget_zalloc_fixed(struct concds_budget *budget, size_t size,
				 int node)
{
	void *object;

	size = concds_alloc_size(roundup_pow_of_two(size));
	if (!concds_account_charge(budget->account, size, GFP_MAY_FAIL))
		return NULL;
	object = allocate(budget, size, GFP_MAY_FAIL | __GFP_ZERO, node);
	if (object)
		atomic_long_add(size, &budget->fixed);
	else
		concds_account_cancel(budget->account, size);
	return object;
}

/* Fixed memory too, zeroed, to be freed with free_percpu(). */
void __percpu *concds_budget_alloc_percpu(struct concds_budget *budget,
					  size_t size, size_t align)
{
	/* This allocator drops __GFP_RETRY_MAYFAIL when it takes pages. */
	gfp_t gfp = budget_gfp(budget, GFP_KERNEL | __GFP_NORETRY);
	struct mem_cgroup *old;
	void __percpu *object;

	if (!concds_budget_charge_fixed(budget, size * num_possible_cpus()))
		return NULL;
	old = set_active_memcg(budget->memcg);
	object = __alloc_percpu_gfp(size, align, gfp);
	set_active_memcg(old);
	if (!object)
		concds_budget_refused(budget);
	return object;
}

static bool budget_spend(struct concds_budget *budget, size_t bytes)
{
	long used = atomic_long_read(&budget->used);

	do {
		if (bytes > budget->limit - used) {
			concds_budget_refused(budget);
			return false;
		}
	} while (!atomic_long_try_cmpxchg_relaxed(&budget->used, &used,
						  used + bytes));
	if (concds_account_charge(budget->account, bytes, GFP_NOWAIT))
		return true;
	atomic_long_sub(bytes, &budget->used);
	return false;
}

static bool budget_spend_or_wait(struct concds_budget *budget, size_t bytes,
				 gfp_t gfp)
{
	bool retired = refcount_read(&budget->refs) > 1;

	/*
	 * If no callback is left, we must see all of their refunds. Pairs with
	 * the last concds_budget_release().
	 */
	smp_rmb();
	if (budget_spend(budget, bytes))
		return true;
	if (!retired || !gfpflags_allow_blocking(gfp))
		return false;
	rcu_barrier();
	return budget_spend(budget, bytes);
}

/*
 * For objects too small for a header, of a size that kmalloc() does not round.
 * Undo with kvfree() and a refund.
 */
void *concds_budget_alloc(struct concds_budget *budget, size_t size, gfp_t gfp)
{
	void *object;

	if (!budget_spend_or_wait(budget, size, gfp))
		return NULL;
	object = allocate(budget, size, gfp, NUMA_NO_NODE);
	if (!object) {
		concds_account_cancel(budget->account, size);
		atomic_long_sub(size, &budget->used);
	}
	return object;
}

void concds_budget_refund(struct concds_budget *budget, size_t bytes)
{
	concds_account_uncharge(budget->account, bytes);
	atomic_long_sub(bytes, &budget->used);
}

/* An RCU callback is to make a refund, and then concds_budget_release(). */
void concds_budget_hold(struct concds_budget *budget)
{
	refcount_inc(&budget->refs);
}

/*
 * The block's memory beyond its header is not cleared. It counts for what the
 * allocator makes of @size, which may be nearly twice as much.
 */
void *concds_block_alloc(struct concds_budget *budget, size_t size, gfp_t gfp)
{
	struct concds_block *block;

	if (size > KMALLOC_MAX_SIZE) {
		size_t room = min(concds_budget_room(budget),
				  concds_account_room(budget->account));

		size = concds_huge_size(size, room);
	}
	if (size > INT_MAX) {
		concds_budget_refused(budget);
		return NULL;
	}
	block = concds_budget_alloc(budget, block_bytes(size), gfp);
	if (!block)
		return NULL;
	block->budget = budget;
	block->size = size;
	return block;
}

void concds_block_free(struct concds_block *block)
{
	struct concds_budget *budget = block->budget;
	size_t size = block_bytes(block->size);

	kvfree(block);
	concds_budget_refund(budget, size);
}

static void block_free_callback(struct rcu_head *rcu)
{
	struct concds_block *block = container_of(rcu, typeof(*block), rcu);
	struct concds_budget *budget = block->budget;

	concds_block_free(block);
	concds_budget_release(budget);
}

void concds_block_free_rcu(struct concds_block *block)
{
	concds_budget_hold(block->budget);
	call_rcu(&block->rcu, block_free_callback);
}
