// SPDX-License-Identifier: GPL-2.0-only
#include <linux/minmax.h>
#include <linux/sched.h>

#include "lib/alloc.h"
#include "lib/export.h"
#include "set/avl.h"

/* A tree any higher would take more than a petabyte. */
#define MAX_HEIGHT 64

/* The links that were followed from a root. */
struct path {
	struct avl_node **links[MAX_HEIGHT];
	unsigned int length;
};

static int height(const struct avl_node *tree)
{
	return tree ? tree->height : 0;
}

static void measure(struct avl_node *node)
{
	node->height = 1 + max(height(node->child[0]), height(node->child[1]));
}

/* Lift the child on @side into its parent's place. */
static void rotate(struct avl_node **link, bool side)
{
	struct avl_node *parent = *link, *child = parent->child[side];

	parent->child[side] = child->child[!side];
	child->child[!side] = parent;
	measure(parent);
	measure(child);
	*link = child;
}

static void balance(struct avl_node **link)
{
	struct avl_node *node = *link, *tall;
	bool side = height(node->child[1]) > height(node->child[0]);

	tall = node->child[side];
	if (height(tall) <= height(node->child[!side]) + 1) {
		measure(node);
		return;
	}
	if (height(tall->child[!side]) > height(tall->child[side]))
		rotate(&node->child[side], !side);
	rotate(link, side);
}

/* The subtree at the end of @path has grown or shrunk, by one level at most. */
static void retrace(struct path *path)
{
	while (path->length) {
		struct avl_node **link = path->links[--path->length];
		int before = (*link)->height;

		balance(link);
		if ((*link)->height == before)
			break;
	}
}

static struct avl_node **step(struct path *path, struct avl_node **link,
			      bool side)
{
	path->links[path->length++] = link;
	return &(*link)->child[side];
}

/* Return the link where @key is, or would be. */
static struct avl_node **seek(struct path *path, struct avl_node **link,
			      u64 key)
{
	path->length = 0;
	while (*link && (*link)->key != key)
		link = step(path, link, key > (*link)->key);
	return link;
}

struct avl_node *concds_avl_node_create(struct concds_budget *budget, u64 key)
{
	struct avl_node *node;

	node = concds_budget_alloc(budget, sizeof(*node), GFP_MAY_FAIL);
	if (node)
		*node = (struct avl_node){ .key = key, .height = 1 };
	return node;
}

void concds_avl_node_free(struct concds_budget *budget, struct avl_node *node)
{
	kvfree(node);
	concds_budget_refund(budget, sizeof(*node));
}

bool concds_avl_contains(const struct avl_node *tree, u64 key)
{
	while (tree && tree->key != key)
		tree = tree->child[key > tree->key];
	return tree;
}
EXPORT_SYMBOL_FOR_TESTS(concds_avl_contains);

/* @node is new, and its key is not in the tree. */
void concds_avl_add(struct avl_node **tree, struct avl_node *node)
{
	struct path path;

	*seek(&path, tree, node->key) = node;
	retrace(&path);
}

/* Return as concds_set_insert() does. */
int concds_avl_insert(struct avl_node **tree, struct concds_budget *budget,
		      u64 key)
{
	struct path path;
	struct avl_node **link = seek(&path, tree, key);

	if (*link)
		return 0;
	*link = concds_avl_node_create(budget, key);
	if (!*link)
		return -ENOMEM;
	retrace(&path);
	return 1;
}
EXPORT_SYMBOL_FOR_TESTS(concds_avl_insert);

/* Take out the least node of the subtree at @link, the end of @path. */
static struct avl_node *unlink_least(struct path *path, struct avl_node **link)
{
	struct avl_node *node;

	while ((*link)->child[0])
		link = step(path, link, 0);
	node = *link;
	*link = node->child[1];
	return node;
}

bool concds_avl_remove(struct avl_node **tree, struct concds_budget *budget,
		       u64 key)
{
	struct path path;
	struct avl_node **link = seek(&path, tree, key), *node = *link;

	if (!node)
		return false;
	if (node->child[1]) {
		node = unlink_least(&path, step(&path, link, 1));
		(*link)->key = node->key;
	} else {
		*link = node->child[0];
	}
	retrace(&path);
	concds_avl_node_free(budget, node);
	return true;
}
EXPORT_SYMBOL_FOR_TESTS(concds_avl_remove);

/* Make one tree of two, with @node between them unless it is NULL. */
struct avl_node *concds_avl_join(struct avl_node *less, struct avl_node *node,
				 struct avl_node *greater)
{
	struct avl_node *tall, *low, **link = &tall;
	struct path path;
	bool side;

	if (!node && !greater)
		return less;
	path.length = 0;
	if (!node) {
		node = unlink_least(&path, &greater);
		retrace(&path);
		path.length = 0;
	}

	side = height(less) > height(greater);
	tall = side ? less : greater;
	low = side ? greater : less;
	while (height(*link) > height(low) + 1)
		link = step(&path, link, side);
	node->child[!side] = *link;
	node->child[side] = low;
	measure(node);
	*link = node;
	retrace(&path);
	return tall;
}

/* Make two trees of one. Return the node of @key, which is in neither. */
struct avl_node *concds_avl_split(struct avl_node *tree, u64 key,
				  struct avl_node **less,
				  struct avl_node **greater)
{
	struct path path;
	struct avl_node *found = *seek(&path, &tree, key);

	*less = found ? found->child[0] : NULL;
	*greater = found ? found->child[1] : NULL;
	while (path.length) {
		struct avl_node *node = *path.links[--path.length];

		if (node->key < key)
			*less = concds_avl_join(node->child[0], node, *less);
		else
			*greater = concds_avl_join(*greater, node,
						   node->child[1]);
	}
	return found;
}

void concds_avl_destroy(struct avl_node *tree, struct concds_budget *budget)
{
	while (tree) {
		struct avl_node *node = tree;

		tree = node->child[0];
		if (tree) {
			node->child[0] = tree->child[1];
			tree->child[1] = node;
			continue;
		}
		tree = node->child[1];
		concds_avl_node_free(budget, node);
		cond_resched();
	}
}
EXPORT_SYMBOL_FOR_TESTS(concds_avl_destroy);
