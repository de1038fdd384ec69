// SPDX-License-Identifier: GPL-2.0-only
#include <linux/atomic.h>
#include <linux/memcontrol.h>
#include <linux/overflow.h>
#include <linux/sched/mm.h>
#include <linux/slab.h>

#include "lib/budget.h"
#include "lib/export.h"

struct concds_budget {
	/* Bytes in blocks, plus 1 until release: the budget's own lifetime. */
	atomic_long_t held;
	/* How many of the blocks wait for a grace period. */
	atomic_t retired;
	size_t limit;
	struct mem_cgroup *memcg;
};

/* A @limit of 0 is no limit. */
struct concds_budget *concds_budget_create(size_t limit, bool charge_caller)
{
	struct concds_budget *budget = kzalloc(sizeof(*budget), GFP_KERNEL);

	if (!budget)
		return NULL;
	atomic_long_set(&budget->held, 1);
	budget->limit = limit ?: SIZE_MAX;
	if (charge_caller)
		budget->memcg = get_mem_cgroup_from_mm(NULL);
	return budget;
}
EXPORT_FOR_TESTS(concds_budget_create);

static void budget_refund(struct concds_budget *budget, size_t bytes)
{
	if (!atomic_long_sub_and_test(bytes, &budget->held))
		return;
	mem_cgroup_put(budget->memcg);
	kfree(budget);
}

/* The budget goes away with its last block. */
void concds_budget_release(struct concds_budget *budget)
{
	budget_refund(budget, 1);
}
EXPORT_FOR_TESTS(concds_budget_release);

/* Make room for a structure's fixed needs, before it is shared. */
void concds_budget_extend(struct concds_budget *budget, size_t bytes)
{
	budget->limit = size_add(budget->limit, bytes);
}

size_t concds_budget_used(const struct concds_budget *budget)
{
	return atomic_long_read(&budget->held) - 1;
}
EXPORT_FOR_TESTS(concds_budget_used);

static bool budget_spend(struct concds_budget *budget, size_t bytes)
{
	long held = atomic_long_read(&budget->held);

	do {
		if (bytes > budget->limit - (held - 1))
			return false;
	} while (!atomic_long_try_cmpxchg(&budget->held, &held, held + bytes));
	return true;
}

static bool budget_spend_or_wait(struct concds_budget *budget, size_t bytes,
				 gfp_t gfp)
{
	bool retired = atomic_read(&budget->retired);

	if (budget_spend(budget, bytes))
		return true;
	if (!retired || !gfpflags_allow_blocking(gfp))
		return false;
	rcu_barrier();
	return budget_spend(budget, bytes);
}

/* The block's memory beyond its header is not cleared. */
void *concds_block_alloc(struct concds_budget *budget, size_t size, gfp_t gfp)
{
	struct concds_block *block;
	struct mem_cgroup *old;

	if (size > INT_MAX || !budget_spend_or_wait(budget, size, gfp))
		return NULL;

	gfp |= __GFP_NOWARN | (budget->memcg ? __GFP_ACCOUNT : 0);
	old = set_active_memcg(budget->memcg);
	if (gfpflags_allow_blocking(gfp))
		block = kvmalloc(size, gfp);
	else
		block = kmalloc(size, gfp);
	set_active_memcg(old);
	if (!block) {
		budget_refund(budget, size);
		return NULL;
	}
	block->budget = budget;
	block->size = size;
	return block;
}

void concds_block_free(struct concds_block *block)
{
	struct concds_budget *budget = block->budget;
	size_t size = block->size;

	kvfree(block);
	budget_refund(budget, size);
}

static void block_free_callback(struct rcu_head *rcu)
{
	struct concds_block *block = container_of(rcu, typeof(*block), rcu);

	atomic_dec(&block->budget->retired);
	concds_block_free(block);
}

void concds_block_free_rcu(struct concds_block *block)
{
	atomic_inc(&block->budget->retired);
	call_rcu(&block->rcu, block_free_callback);
}
