/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A budget pays for the memory of a structure. It charges one cgroup and any
 * account, whichever task happens to allocate. The blocks that the structure
 * grows by also count toward a limit, until they are really freed. Its fixed
 * memory does not, and stays charged until the budget is released.
 */
#ifndef _CONCDS_BUDGET_H
#define _CONCDS_BUDGET_H

#include <linux/gfp.h>
#include <linux/percpu.h>
#include <linux/rcupdate.h>
#include <linux/types.h>

struct concds_budget;

/* The first member of anything that a budget allocates. */
struct concds_block {
	struct rcu_head rcu;
	struct concds_budget *budget;
	size_t size;
};

struct concds_budget *concds_budget_create(size_t limit, bool charge_caller);
void concds_budget_release(struct concds_budget *budget);
void concds_budget_extend(struct concds_budget *budget, size_t count,
			  size_t size);
size_t concds_budget_used(const struct concds_budget *budget);
size_t concds_budget_max_bytes(const struct concds_budget *budget);
size_t concds_budget_room(const struct concds_budget *budget);
void concds_budget_refused(struct concds_budget *budget);

bool concds_budget_charge_fixed(struct concds_budget *budget, size_t bytes);
void *concds_budget_zalloc_fixed(struct concds_budget *budget, size_t size,
				 int node);
void __percpu *concds_budget_alloc_percpu(struct concds_budget *budget,
					  size_t size, size_t align);

void *concds_budget_alloc(struct concds_budget *budget, size_t size, gfp_t gfp);
void concds_budget_refund(struct concds_budget *budget, size_t bytes);
void concds_budget_hold(struct concds_budget *budget);

void *concds_block_alloc(struct concds_budget *budget, size_t size, gfp_t gfp);
void concds_block_free(struct concds_block *block);
void concds_block_free_rcu(struct concds_block *block);

#endif /* _CONCDS_BUDGET_H */
