// SPDX-License-Identifier: GPL-2.0-only
/*
 * Each CPU keeps the workspace that was last put back there, so a get and a put
 * usually write no shared line. The others are on a list.
 *
 * A get that finds neither counts itself as a seeker, and then looks on every
 * CPU. While there is a seeker, a put goes to the list. So a seeker that finds
 * nothing knows that all workspaces are held, and only then makes one.
 */
#include <linux/err.h>
#include <linux/export.h>
#include <linux/percpu.h>
#include <linux/sched/mm.h>

#include <concds/workspace.h>

#include "lib/alloc.h"
#include "lib/waiters.h"

/* There are as many as workspaces, and any of them can list any workspace. */
struct node {
	struct list_head link;
	void *workspace;
};

struct concds_workspaces {
	struct concds_workspace_attr attr;
	void * __percpu *kept;

	atomic_t seekers ____cacheline_aligned;

	raw_spinlock_t lock ____cacheline_aligned;	/* for the lists */
	struct list_head free, unused_nodes;
};

/* Return a workspace that the caller holds, or an ERR_PTR(). */
static void *make(struct concds_workspaces *set)
{
	void *workspace = concds_zalloc(set->attr.size);
	struct node *node = concds_zalloc(sizeof(*node));
	int err = workspace && node ? 0 : -ENOMEM;
	unsigned long flags;

	if (!err && set->attr.init)
		err = set->attr.init(workspace, set->attr.arg);
	if (err) {
		kvfree(workspace);
		kfree(node);
		return ERR_PTR(err);
	}
	raw_spin_lock_irqsave(&set->lock, flags);
	list_add(&node->link, &set->unused_nodes);
	raw_spin_unlock_irqrestore(&set->lock, flags);
	return workspace;
}

static void add_to_list(struct concds_workspaces *set, void *workspace)
{
	unsigned long flags;
	struct node *node;

	raw_spin_lock_irqsave(&set->lock, flags);
	node = list_last_entry(&set->unused_nodes, struct node, link);
	node->workspace = workspace;
	list_move(&node->link, &set->free);
	raw_spin_unlock_irqrestore(&set->lock, flags);
	/* Pairs with set_current_state() in concds_wait_until(). */
	smp_mb();
	concds_wake_waiters(set);
}

static void *take_from_list(struct concds_workspaces *set)
{
	void *workspace = NULL;
	unsigned long flags;
	struct node *node;

	raw_spin_lock_irqsave(&set->lock, flags);
	node = list_first_entry_or_null(&set->free, struct node, link);
	if (node) {
		workspace = node->workspace;
		list_move(&node->link, &set->unused_nodes);
	}
	raw_spin_unlock_irqrestore(&set->lock, flags);
	return workspace;
}

static void *take_kept(void **kept)
{
	/* Pairs with the exchange in concds_workspace_put(). */
	return READ_ONCE(*kept) ? xchg(kept, NULL) : NULL;
}

static void *take_any(struct concds_workspaces *set)
{
	void *workspace;
	unsigned int cpu;

	for_each_possible_cpu(cpu) {
		workspace = take_kept(per_cpu_ptr(set->kept, cpu));
		if (workspace)
			return workspace;
	}
	return take_from_list(set);
}

struct seeker {
	struct concds_workspaces *set;
	void *workspace;
};

static bool found_on_list(void *arg)
{
	struct seeker *seeker = arg;

	seeker->workspace = take_from_list(seeker->set);
	return seeker->workspace;
}

static noinline void *seek(struct concds_workspaces *set)
{
	struct seeker seeker = { set };
	unsigned int scope;

	/* Fully ordered. Pairs with the exchange in concds_workspace_put(). */
	atomic_inc_return(&set->seekers);
	seeker.workspace = take_any(set);
	if (!seeker.workspace) {
		scope = memalloc_noio_save();
		seeker.workspace = make(set);
		memalloc_noio_restore(scope);
	}
	if (IS_ERR(seeker.workspace))
		concds_wait_until(set, found_on_list, &seeker, false);
	atomic_dec(&set->seekers);
	return seeker.workspace;
}

/* The caller may move to another CPU at any time, which does no harm. */
void *concds_workspace_get(struct concds_workspaces *set)
{
	might_sleep();
	return take_kept(raw_cpu_ptr(set->kept)) ?: take_from_list(set) ?:
	       seek(set);
}
EXPORT_SYMBOL_GPL(concds_workspace_get);

void concds_workspace_put(struct concds_workspaces *set, void *workspace)
{
	void **kept = raw_cpu_ptr(set->kept);

	/* Fully ordered, so we see a seeker, or it sees the workspace. */
	if (!cmpxchg(kept, NULL, workspace))
		workspace = atomic_read(&set->seekers) ? take_kept(kept) : NULL;
	if (workspace)
		add_to_list(set, workspace);
}
EXPORT_SYMBOL_GPL(concds_workspace_put);

struct concds_workspaces *
concds_workspaces_create(const struct concds_workspace_attr *attr)
{
	struct concds_workspaces *set;
	void *first;

	if (!attr->size || attr->size > INT_MAX)
		return ERR_PTR(-EINVAL);
	set = concds_zalloc(roundup_pow_of_two(sizeof(*set)));
	if (!set)
		return ERR_PTR(-ENOMEM);
	set->attr = *attr;
	raw_spin_lock_init(&set->lock);
	INIT_LIST_HEAD(&set->free);
	INIT_LIST_HEAD(&set->unused_nodes);
	set->kept = alloc_percpu_gfp(void *, GFP_MAY_FAIL);
	first = set->kept ? make(set) : ERR_PTR(-ENOMEM);
	if (IS_ERR(first)) {
		free_percpu(set->kept);
		kfree(set);
		return first;
	}
	add_to_list(set, first);
	return set;
}
EXPORT_SYMBOL_GPL(concds_workspaces_create);

void concds_workspaces_destroy(struct concds_workspaces *set)
{
	struct node *node, *next;
	void *workspace;

	if (IS_ERR_OR_NULL(set))
		return;
	while ((workspace = take_any(set))) {
		if (set->attr.exit)
			set->attr.exit(workspace, set->attr.arg);
		kvfree(workspace);
	}
	list_for_each_entry_safe(node, next, &set->unused_nodes, link)
		kfree(node);
	free_percpu(set->kept);
	kfree(set);
}
EXPORT_SYMBOL_GPL(concds_workspaces_destroy);
