// SPDX-License-Identifier: GPL-2.0-only
/*
 * An update walks with no lock, and then takes only the locks of the fields
 * that it changes or relies on, each on condition that the field is as it was.
 *
 * Where the thesis waits for a lock, we let go of all and walk again. Locks are
 * thus held for a few instructions, with preemption off, on PREEMPT_RT too.
 * They are taken from the top down, so the lowest of any rivals gets through.
 */
#include <linux/errno.h>
#include <linux/limits.h>
#include <linux/preempt.h>
#include <linux/random.h>
#include <linux/sched.h>

#include "set/kind.h"
#include "set/tree.h"

/* The end of a walk. @node is NULL if the key would hang from @parent. */
struct tree_path {
	struct tree_node *grandparent;
	struct tree_node *parent;
	struct tree_node *node;
	unsigned int depth;
};

/* The finalizer of Vigna's SplitMix64, each step of which can be undone. */
static u64 permute(const struct tree *tree, u64 key)
{
	if (tree->plain)
		return key;
	key ^= tree->secret;
	key = (key ^ key >> 30) * 0xbf58476d1ce4e5b9ULL;
	key = (key ^ key >> 27) * 0x94d049bb133111ebULL;
	return key ^ key >> 31;
}

/* Smaller keys go left; figure 5.1 sends them right. */
static bool side_of(const struct tree_node *node, u64 key)
{
	return key > node->key;
}

static struct tree_node *child_of(struct tree_node *node, bool side)
{
	return rcu_dereference(node->child[side]);
}

static unsigned int count_children(struct tree_node *node)
{
	return !!rcu_access_pointer(node->child[0]) +
	       !!rcu_access_pointer(node->child[1]);
}

/*
 * Return whether @key is in the set. The thesis starts again at a deleted node,
 * and so waits for its remover. But the key has gone from the set by then, and
 * cannot come back while that node is linked, so "no" is a true answer.
 */
static __always_inline bool walk(struct tree *tree, u64 key,
				 struct tree_path *path)
{
	struct tree_node *node = child_of(&tree->root, 0);
	bool found;

	*path = (struct tree_path){ .parent = &tree->root };
	while (node && node->key != key) {
		/*
		 * Load both children, so that neither load waits for the
		 * comparison.
		 */
		struct tree_node *left = child_of(node, 0);
		struct tree_node *right = child_of(node, 1);

		path->grandparent = path->parent;
		path->parent = node;
		path->depth++;
		node = side_of(node, key) ? right : left;
	}
	path->node = node;
	found = node && atomic_long_read(&node->word) & TREE_HAS_KEY;
	/*
	 * Whichever load gave the answer becomes an acquire. Pairs with the
	 * rcu_assign_pointer() or the exchange that put the key in, and with
	 * the unlock() of the updates before the one that took it out.
	 */
	smp_rmb();
	return found;
}

/* With a lock on the state among @locks, the state must be @state. */
static bool try_lock(struct tree_node *node, long locks, long state)
{
	long checked = locks | (locks & TREE_WRITE ? TREE_HAS_KEY : 0);
	long word = atomic_long_read(&node->word);

	/* Pairs with unlock(). */
	while ((word & checked) == state)
		if (atomic_long_try_cmpxchg_acquire(&node->word, &word,
						    word | locks))
			return true;
	return false;
}

/*
 * Pairs with try_lock(). More than a release, so that an update is visible
 * before its caller looks at another key.
 */
static void unlock(struct tree_node *node, long locks)
{
	atomic_long_sub_return(locks, &node->word);
}

/* Lock the edge on @side, if it leads to @child. */
static bool try_lock_edge(struct tree_node *node, bool side,
			  struct tree_node *child)
{
	if (!try_lock(node, TREE_EDGE(side), 0))
		return false;
	if (rcu_access_pointer(node->child[side]) == child)
		return true;
	unlock(node, TREE_EDGE(side));
	return false;
}

/* Give a router its key back: the write lock and its release in one step. */
static bool try_revive(struct tree_node *node)
{
	long word = atomic_long_read(&node->word);

	/* Pairs with the barrier in walk(). */
	while (!(word & (TREE_WRITE | TREE_HAS_KEY)))
		if (atomic_long_try_cmpxchg(&node->word, &word,
					    word | TREE_HAS_KEY))
			return true;
	return false;
}

/* No read lock on @parent: to delete it takes this edge's lock as well. */
static bool try_attach(struct tree_node *parent, struct tree_node *leaf)
{
	bool side = side_of(parent, leaf->key), locked;

	preempt_disable();
	locked = try_lock_edge(parent, side, NULL);
	if (locked) {
		rcu_assign_pointer(parent->child[side], leaf);
		unlock(parent, TREE_EDGE(side));
	}
	preempt_enable();
	return locked;
}

/* Return -EAGAIN after a lost race, and -ENOMEM for want of a *@leaf. */
static int try_insert(struct tree *tree, u64 key, struct tree_node **leaf)
{
	struct tree_path path;

	if (walk(tree, key, &path))
		return 0;
	if (path.node)
		return try_revive(path.node) ? 1 : -EAGAIN;
	/* No node ever gains an ancestor, so this is the only check needed. */
	if (path.depth >= TREE_MAX_DEPTH)
		return -E2BIG;
	*leaf = *leaf ?: tree_node_take(&tree->nodes, key);
	if (!*leaf)
		return -ENOMEM;
	if (!try_attach(path.parent, *leaf))
		return -EAGAIN;
	*leaf = NULL;
	return 1;
}

static void back_off(void)
{
	cpu_relax();
	cond_resched();
}

int tree_insert(void *set, u64 key)
{
	struct tree_node *leaf = NULL;
	struct tree *tree = set;
	int result;

	key = permute(tree, key);
	do {
		rcu_read_lock();
		result = try_insert(tree, key, &leaf);
		rcu_read_unlock();
		if (result == -EAGAIN)
			back_off();
		else if (result == -ENOMEM)
			leaf = tree_node_create(&tree->nodes, key);
	} while (result == -EAGAIN || (result == -ENOMEM && leaf));
	if (leaf)
		tree_node_discard(&tree->nodes, leaf);
	return result;
}

/* The read locks keep leaves from going, so a router has two children. */
static bool try_make_router(struct tree_node *node)
{
	bool full;

	if (!try_lock(node, TREE_WRITE, TREE_HAS_KEY))
		return false;
	full = count_children(node) == 2;
	unlock(node, TREE_WRITE | (full ? TREE_HAS_KEY : 0));
	return full;
}

/* Take the key from @node if it has so many @children, and freeze the node. */
static bool try_delete(struct tree_node *node, unsigned int children)
{
	if (!try_lock(node, TREE_LOCKS, TREE_HAS_KEY))
		return false;
	if (count_children(node) != children) {
		unlock(node, TREE_LOCKS);
		return false;
	}
	atomic_long_set(&node->word, TREE_LOCKS);
	return true;
}

/*
 * The edge is locked by value: if the leaf has been removed and inserted again
 * since the walk, the new one will do.
 */
static bool try_delete_leaf(struct tree_path *path, u64 key)
{
	path->node = child_of(path->parent, side_of(path->parent, key));
	return path->node && path->node->key == key &&
	       try_delete(path->node, 0);
}

/* The child is read under its lock; figure 5.4 trusts an earlier reading. */
static bool try_bypass(struct tree_node *parent, struct tree_node *node)
{
	bool side = side_of(parent, node->key), deleted;

	if (!try_lock_edge(parent, side, node))
		return false;
	deleted = try_delete(node, 1);
	if (deleted)
		rcu_assign_pointer(parent->child[side],
				   child_of(node, 0) ?: child_of(node, 1));
	unlock(parent, TREE_EDGE(side));
	return deleted;
}

/* A leaf whose parent has a key. */
static bool try_prune(struct tree_path *path, u64 key)
{
	bool side = side_of(path->parent, key), deleted;
	long locks = TREE_EDGE(side) | TREE_READ(side);

	if (!try_lock(path->parent, locks, TREE_HAS_KEY))
		return false;
	deleted = try_delete_leaf(path, key);
	if (deleted)
		RCU_INIT_POINTER(path->parent->child[side], NULL);
	unlock(path->parent, locks);
	return deleted;
}

/* A leaf whose parent is a router, which goes with it. */
static bool try_prune_router(struct tree_path *path, u64 key)
{
	struct tree_node *above = path->grandparent, *router = path->parent;
	bool side = side_of(above, key), other = !side_of(router, key);
	bool deleted = false;

	if (!try_lock_edge(above, side, router))
		return false;
	if (try_lock(router, TREE_LOCKS, 0)) {
		deleted = try_delete_leaf(path, key);
		if (deleted)
			rcu_assign_pointer(above->child[side],
					   child_of(router, other));
		else
			unlock(router, TREE_LOCKS);
	}
	unlock(above, TREE_EDGE(side));
	return deleted;
}

/*
 * Return how many nodes left the tree, from @path's last upward, or -EAGAIN.
 * The children are counted once: figure 5.4 counts them for each case, and may
 * then match none.
 */
static int try_remove(struct tree_path *path, u64 key)
{
	unsigned int children = count_children(path->node);

	if (children == 2)
		return try_make_router(path->node) ? 0 : -EAGAIN;
	if (children == 1)
		return try_bypass(path->parent, path->node) ? 1 : -EAGAIN;
	/* The root has a key, so a router has a parent. */
	if (atomic_long_read(&path->parent->word) & TREE_HAS_KEY)
		return try_prune(path, key) ? 1 : -EAGAIN;
	return try_prune_router(path, key) ? 2 : -EAGAIN;
}

bool tree_remove(void *set, u64 key)
{
	struct tree *tree = set;
	struct tree_path path;
	int unlinked;

	key = permute(tree, key);
	for (;; back_off()) {
		rcu_read_lock();
		if (!walk(tree, key, &path)) {
			rcu_read_unlock();
			return false;
		}
		preempt_disable();
		unlinked = try_remove(&path, key);
		preempt_enable();
		rcu_read_unlock();
		if (unlinked >= 0)
			break;
	}
	if (unlinked > 0)
		tree_node_retire(&tree->nodes, path.node);
	if (unlinked > 1)
		tree_node_retire(&tree->nodes, path.parent);
	return true;
}

bool tree_contains(void *set, u64 key)
{
	struct tree *tree = set;
	struct tree_path path;
	bool found;

	rcu_read_lock();
	found = walk(tree, permute(tree, key), &path);
	rcu_read_unlock();
	return found;
}

static int tree_init(void *set, const struct concds_set_config *config)
{
	struct tree *tree = set;

	tree->root.key = U64_MAX;
	atomic_long_set(&tree->root.word, TREE_HAS_KEY);
	tree->secret = get_random_u64();
	tree->plain = config->plain;
	return tree_nodes_init(&tree->nodes, config->budget, !config->plain);
}

static void tree_destroy(void *set)
{
	struct tree *tree = set;

	tree_nodes_destroy(&tree->nodes,
			   rcu_dereference_raw(tree->root.child[0]));
}

const struct concds_set_kind concds_tree_kind = {
	.name = "tree",
	.size = sizeof(struct tree),
	.init = tree_init,
	.destroy = tree_destroy,
	.insert = tree_insert,
	.remove = tree_remove,
	.contains = tree_contains,
};
