// SPDX-License-Identifier: GPL-2.0-only
/*
 * The tree's memory. An rcu_head in each node would double its size, and so the
 * cache that a walk needs. Removed nodes are chained through their words
 * instead, and wait for a grace period in batches. New nodes come in batches
 * too, so that updates seldom meet at the budget.
 */
#include <linux/cpumask.h>
#include <linux/sched.h>
#include <linux/slab.h>

#include "lib/alloc.h"
#include "set/tree.h"

#define SPARE_NODES	15
#define RETIRED_NODES	64

struct batch {
	struct rcu_head rcu;
	struct concds_budget *budget;
	struct tree_node *first;
};

int tree_nodes_init(struct tree_nodes *nodes, struct concds_budget *budget,
		    bool batched)
{
	unsigned int cpu;

	nodes->budget = budget;
	nodes->batched = batched;
	nodes->caches =
		concds_budget_alloc_percpu(budget, sizeof(struct tree_cache),
					   __alignof__(struct tree_cache));
	if (!nodes->caches)
		return -ENOMEM;
	for_each_possible_cpu(cpu)
		spin_lock_init(&per_cpu_ptr(nodes->caches, cpu)->lock);
	return 0;
}

/* A walk that is still on @node continues to see it as deleted. */
static void push(struct tree_node **chain, struct tree_node *node)
{
	atomic_long_set(&node->word, (unsigned long)*chain | TREE_LOCKS);
	*chain = node;
}

static struct tree_node *pop(struct tree_node **chain)
{
	struct tree_node *node = *chain;

	if (node)
		*chain = (void *)(atomic_long_read(&node->word) & ~TREE_LOCKS);
	return node;
}

static void free_chain(struct concds_budget *budget, struct tree_node *chain)
{
	size_t bytes;

	for (bytes = 0; chain; bytes += sizeof(*chain))
		kfree(pop(&chain));
	if (bytes)
		concds_budget_refund(budget, bytes);
}

static void free_batch(struct rcu_head *rcu)
{
	struct batch *batch = container_of(rcu, struct batch, rcu);

	free_chain(batch->budget, batch->first);
	concds_budget_release(batch->budget);
	kfree(batch);
}

static void free_after_grace(struct concds_budget *budget,
			     struct tree_node *chain)
{
	struct batch *batch;

	if (!chain)
		return;
	batch = kmalloc(sizeof(*batch), GFP_NOWAIT | __GFP_NOWARN);
	if (!batch) {
		synchronize_rcu();
		free_chain(budget, chain);
		return;
	}
	batch->budget = budget;
	batch->first = chain;
	concds_budget_hold(budget);
	call_rcu(&batch->rcu, free_batch);
}

/* @node has left the tree, but walks may still be on it. May sleep. */
void tree_node_retire(struct tree_nodes *nodes, struct tree_node *node)
{
	struct tree_cache *cache = raw_cpu_ptr(nodes->caches);
	struct tree_node *full = NULL;

	spin_lock(&cache->lock);
	push(&cache->retired, node);
	if (++cache->nr_retired == RETIRED_NODES || !nodes->batched) {
		swap(full, cache->retired);
		cache->nr_retired = 0;
	}
	spin_unlock(&cache->lock);
	free_after_grace(nodes->budget, full);
}

/*
 * Free or retire every CPU's cached nodes, since the budget can wait only for
 * those that were passed to RCU.
 */
static void drain_caches(struct tree_nodes *nodes)
{
	unsigned int cpu;

	for_each_possible_cpu(cpu) {
		struct tree_cache *cache = per_cpu_ptr(nodes->caches, cpu);
		struct tree_node *spare = NULL, *retired = NULL;

		spin_lock(&cache->lock);
		swap(spare, cache->spare);
		swap(retired, cache->retired);
		cache->nr_retired = 0;
		spin_unlock(&cache->lock);
		free_chain(nodes->budget, spare);
		free_after_grace(nodes->budget, retired);
	}
}

/* kmalloc() aligns powers of two. */
static struct tree_node *allocate(struct tree_nodes *nodes, gfp_t gfp)
{
	return concds_budget_alloc(nodes->budget, sizeof(struct tree_node),
				   gfp);
}

static void refill_cache(struct tree_nodes *nodes)
{
	struct tree_node *chain = NULL, *node;
	struct tree_cache *cache;
	unsigned int i;

	for (i = 0; i < SPARE_NODES; i++) {
		node = allocate(nodes, GFP_NOWAIT);
		if (!node)
			break;
		push(&chain, node);
	}
	cache = raw_cpu_ptr(nodes->caches);
	spin_lock(&cache->lock);
	swap(chain, cache->spare);
	spin_unlock(&cache->lock);
	/* Another task may have been here first. */
	free_chain(nodes->budget, chain);
}

static struct tree_node *make_leaf(struct tree_node *node, u64 key)
{
	if (node)
		*node = (struct tree_node){
			.key = key,
			.word = ATOMIC_LONG_INIT(TREE_HAS_KEY),
		};
	return node;
}

/* A leaf that has @key, or NULL if this CPU has no spare node. */
struct tree_node *tree_node_take(struct tree_nodes *nodes, u64 key)
{
	struct tree_cache *cache = raw_cpu_ptr(nodes->caches);
	struct tree_node *node;

	spin_lock(&cache->lock);
	node = pop(&cache->spare);
	spin_unlock(&cache->lock);
	return make_leaf(node, key);
}

/* The same, but NULL only if memory has run out. Sleeps. */
struct tree_node *tree_node_create(struct tree_nodes *nodes, u64 key)
{
	struct tree_node *node = allocate(nodes, GFP_MAY_FAIL);

	if (!node) {
		drain_caches(nodes);
		node = allocate(nodes, GFP_MAY_FAIL);
	} else if (nodes->batched) {
		refill_cache(nodes);
	}
	return make_leaf(node, key);
}

/* No one else can reach @node. */
void tree_node_discard(struct tree_nodes *nodes, struct tree_node *node)
{
	kfree(node);
	concds_budget_refund(nodes->budget, sizeof(*node));
}

/* Rotating right until @top has no left child takes no stack. */
void tree_nodes_destroy(struct tree_nodes *nodes, struct tree_node *top)
{
	unsigned int cpu;

	while (top) {
		struct tree_node *next = rcu_dereference_raw(top->child[0]);

		if (next) {
			top->child[0] = next->child[1];
			RCU_INIT_POINTER(next->child[1], top);
		} else {
			next = rcu_dereference_raw(top->child[1]);
			tree_node_discard(nodes, top);
			cond_resched();
		}
		top = next;
	}
	for_each_possible_cpu(cpu) {
		struct tree_cache *cache = per_cpu_ptr(nodes->caches, cpu);

		free_chain(nodes->budget, cache->spare);
		free_chain(nodes->budget, cache->retired);
	}
	free_percpu(nodes->caches);
}
