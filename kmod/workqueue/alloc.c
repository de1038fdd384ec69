// SPDX-License-Identifier: GPL-2.0-only
/* Creating and destroying workqueues. */
#include <linux/export.h>
#include <linux/slab.h>

#include "workqueue/workqueue.h"

#define KNOWN_FLAGS							\
	(CONCDS_WQ_BH | CONCDS_WQ_UNBOUND | CONCDS_WQ_FREEZABLE |	\
	 CONCDS_WQ_MEM_RECLAIM | CONCDS_WQ_HIGHPRI | CONCDS_WQ_SYSFS |	\
	 CONCDS_WQ_CPU_INTENSIVE | CONCDS_WQ_POWER_EFFICIENT |		\
	 CONCDS_WQ_PERCPU | __CONCDS_WQ_ORDERED | __CONCDS_WQ_LEGACY)
#define BH_FLAGS (CONCDS_WQ_BH | CONCDS_WQ_HIGHPRI | CONCDS_WQ_PERCPU)

static const char *refusal(unsigned int flags, int max_active)
{
	if (flags & ~KNOWN_FLAGS)
		return "a flag is unknown";
	if (flags & CONCDS_WQ_UNBOUND && flags & CONCDS_WQ_PERCPU)
		return "WQ_UNBOUND and WQ_PERCPU exclude each other";
	if (flags & CONCDS_WQ_BH && flags & ~BH_FLAGS)
		return "only WQ_HIGHPRI may go with WQ_BH";
	if (flags & CONCDS_WQ_BH && max_active)
		return "max_active must be 0 with WQ_BH";
	return NULL;
}

static void configure(struct concds_workqueue_struct *wq, unsigned int flags,
		      int max_active)
{
	if (flags & CONCDS_WQ_POWER_EFFICIENT &&
	    IS_ENABLED(CONFIG_WQ_POWER_EFFICIENT_DEFAULT))
		flags |= CONCDS_WQ_UNBOUND;
	/* As in the kernel, it means nothing to an unbound queue. */
	if (flags & CONCDS_WQ_UNBOUND)
		flags &= ~CONCDS_WQ_CPU_INTENSIVE;
	wq->flags = flags;
	wq->pool = flags & CONCDS_WQ_HIGHPRI ? concds_highpri_pool :
					       concds_system_pool;

	max_active = max_active ?: WQ_DFL_ACTIVE;
	wq->max_active = clamp_t(int, max_active, 1, WQ_MAX_ACTIVE);
	if (wq->max_active != max_active)
		pr_warn("concds: workqueue %s gets a max_active of %d, not %d\n",
			wq->name, wq->max_active, max_active);
}

/* @wq has no items. It may have been only partly made. */
static void workqueue_free(struct concds_workqueue_struct *wq)
{
	if (wq->rescuer)
		concds_rescuer_stop(wq);
	concds_subqueues_free(wq);
	/* A flush of one of its items may still be looking at it. */
	if (IS_ENABLED(CONFIG_LOCKDEP))
		synchronize_rcu();
	lockdep_unregister_key(&wq->lockdep_key);
	kfree_rcu(wq, rcu);
}

struct concds_workqueue_struct *
concds_alloc_workqueue(const char *fmt, unsigned int flags, int max_active, ...)
{
	const char *why = refusal(flags, max_active);
	struct concds_workqueue_struct *wq;
	va_list args;

	wq = kzalloc(sizeof(*wq), GFP_KERNEL);
	if (!wq)
		return NULL;
	va_start(args, max_active);
	vsnprintf(wq->name, sizeof(wq->name), fmt, args);
	va_end(args);
	if (why) {
		pr_err("concds: workqueue %s is refused: %s\n", wq->name, why);
		kfree(wq);
		return NULL;
	}

	configure(wq, flags, max_active);
	lockdep_register_key(&wq->lockdep_key);
	lockdep_init_map(&wq->lockdep_map, wq->name, &wq->lockdep_key, 0);
	if (concds_subqueues_create(wq) ||
	    (flags & CONCDS_WQ_MEM_RECLAIM && concds_rescuer_start(wq)) ||
	    (flags & CONCDS_WQ_SYSFS && concds_sysfs_add(wq))) {
		workqueue_free(wq);
		return NULL;
	}
	if (flags & CONCDS_WQ_FREEZABLE)
		concds_freezer_add(wq);
	return wq;
}
EXPORT_SYMBOL_GPL(concds_alloc_workqueue);

void concds_destroy_workqueue(struct concds_workqueue_struct *wq)
{
	if (wq->flags & CONCDS_WQ_SYSFS)
		concds_sysfs_remove(wq);
	/* It is never counted down, so a late item is reported. */
	atomic_inc(&wq->drainers);
	concds_drain_workqueue(wq);
	if (wq->flags & CONCDS_WQ_FREEZABLE)
		concds_freezer_remove(wq);
	workqueue_free(wq);
}
EXPORT_SYMBOL_GPL(concds_destroy_workqueue);
