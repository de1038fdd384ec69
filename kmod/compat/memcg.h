/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _CONCDS_COMPAT_MEMCG_H
#define _CONCDS_COMPAT_MEMCG_H

#include <linux/memcontrol.h>
#include <linux/minmax.h>

#include "compat/probed.h"

#ifndef HAVE_MEMCG_KMEM_ONLINE
#define memcg_kmem_online memcg_kmem_enabled
#endif

/* What set_active_memcg() has set for this task, or NULL. */
static inline struct mem_cgroup *concds_active_memcg(void)
{
#ifdef CONFIG_MEMCG
	return current->active_memcg;
#else
	return NULL;
#endif
}

/* How many pages __GFP_ACCOUNT can charge here before a cgroup must reclaim. */
static inline unsigned long concds_memcg_margin(void)
{
	unsigned long margin = ULONG_MAX;
#ifdef CONFIG_MEMCG
	struct mem_cgroup *active, *memcg;

	if (!memcg_kmem_online())
		return margin;
	active = get_mem_cgroup_from_mm(NULL);
	for (memcg = active; memcg; memcg = parent_mem_cgroup(memcg)) {
		unsigned long limit = READ_ONCE(memcg->memory.max);

		/* A cgroup that was removed passes charges to its parent. */
		if (limit != PAGE_COUNTER_MAX && mem_cgroup_online(memcg))
			margin = min(margin, limit -
				min(limit, page_counter_read(&memcg->memory)));
	}
	mem_cgroup_put(active);
#endif
	return margin;
}

#endif /* _CONCDS_COMPAT_MEMCG_H */
