/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The concurrency-optimal search tree: Vitalii Aksenov, "Synchronization Costs
 * in Parallel Programs and Concurrent Data Structures", chapter 5.
 *
 *   ordering      linearizable
 *   progress      a lookup waits for no one; an update is deadlock-free
 *   concurrency   any calls but destroy
 *   contexts      lookups: any but NMI; updates: process context
 *   costs         a lookup, or an update that changes nothing: no atomic and no
 *                 full barrier. An insert: 1 or 2 atomic read-modify-writes on
 *                 nodes; a remove: 2 to 4. Each node that comes or goes costs a
 *                 lock of this CPU's own.
 *
 * The tree is partially external. Removing the key of a node with two children
 * leaves the node as a router, and a router goes when it loses a child. So
 * there are fewer routers than keys, no key ever moves, and the range of keys
 * below a node only grows. That is why a walk needs no lock: each node that it
 * meets was on its key's path at some time during the walk.
 *
 * Nothing balances the tree. Instead, keys are ordered by a secret permutation,
 * so that sorted keys give the shape that random ones do.
 */
#ifndef _CONCDS_TREE_H
#define _CONCDS_TREE_H

#include <linux/atomic.h>
#include <linux/bits.h>
#include <linux/percpu.h>
#include <linux/rcupdate.h>
#include <linux/spinlock.h>

#include "lib/budget.h"

/*
 * This bounds a walk, and so an RCU read section. A random tree of 2^40 keys is
 * about a tenth as deep.
 */
#define TREE_MAX_DEPTH		1024

/*
 * A node's word. Each edge has a lock, and so has the state, TREE_HAS_KEY. Only
 * the holder of an edge ever read-locks the state, so each side has a bit for
 * that, and the write lock is both. A node leaves the tree without its key and
 * with all of its locks taken for good, which is the thesis's deleted mark.
 */
#define TREE_EDGE(side)		BIT(side)
#define TREE_READ(side)		BIT(2 + (side))
#define TREE_WRITE		(TREE_READ(0) | TREE_READ(1))
#define TREE_LOCKS		(TREE_EDGE(0) | TREE_EDGE(1) | TREE_WRITE)
#define TREE_HAS_KEY		BIT(4)

/* Aligned, so that once it is removed its word has room for a link as well. */
struct tree_node {
	u64 key;
	struct tree_node __rcu *child[2];
	atomic_long_t word;
} __aligned(2 * TREE_HAS_KEY);

/* One CPU's nodes that are not in the tree. Each list is a chain of words. */
struct tree_cache {
	/* Protects the rest. Other CPUs take it only when memory is short. */
	spinlock_t lock;
	unsigned int nr_retired;
	struct tree_node *retired;
	struct tree_node *spare;
};

struct tree_nodes {
	struct concds_budget *budget;
	struct tree_cache __percpu *caches;
	bool batched;
};

struct tree {
	/* No key is above the root's, and all hang from its left edge. */
	struct tree_node root;
	u64 secret;
	bool plain;
	struct tree_nodes nodes;
};

/* tree.c */
int tree_insert(void *set, u64 key);
bool tree_remove(void *set, u64 key);
bool tree_contains(void *set, u64 key);

/* tree_nodes.c */
int tree_nodes_init(struct tree_nodes *nodes, struct concds_budget *budget,
		    bool batched);
void tree_nodes_destroy(struct tree_nodes *nodes, struct tree_node *top);
struct tree_node *tree_node_take(struct tree_nodes *nodes, u64 key);
struct tree_node *tree_node_create(struct tree_nodes *nodes, u64 key);
void tree_node_discard(struct tree_nodes *nodes, struct tree_node *node);
void tree_node_retire(struct tree_nodes *nodes, struct tree_node *node);

#endif /* _CONCDS_TREE_H */
