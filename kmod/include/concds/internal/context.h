/* SPDX-License-Identifier: GPL-2.0-only */
/* What work takes over from its caller. Nothing here is part of the API. */
#ifndef _CONCDS_INTERNAL_CONTEXT_H
#define _CONCDS_INTERNAL_CONTEXT_H

#include <linux/types.h>

struct concds_context {
	/* The caller's PF_MEMALLOC, PF_MEMALLOC_NOIO and PF_MEMALLOC_NOFS. */
	unsigned int scope;
	bool use_mm;
	/* Memory is charged to @memcg, or if that is NULL, to @mm's owner. */
	struct mem_cgroup *memcg;
	struct mm_struct *mm;
};

#endif /* _CONCDS_INTERNAL_CONTEXT_H */
