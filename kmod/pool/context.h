/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Work that is done for a caller runs in the caller's reclaim scope and memory
 * cgroup. The caller only notes what they are; whoever does the work switches.
 */
#ifndef _CONCDS_CONTEXT_H
#define _CONCDS_CONTEXT_H

#include <linux/sched/mm.h>

#include <concds/internal/context.h>

#include "compat/memcg.h"

#define CONCDS_SCOPE_FLAGS (PF_MEMALLOC | PF_MEMALLOC_NOIO | PF_MEMALLOC_NOFS)

/* What concds_context_enter() has changed. */
struct concds_switch {
	unsigned int scope;
	bool uses_mm;
	bool has_memcg;
	struct mem_cgroup *memcg_to_put, *former_memcg;
};

/* The context of a caller that waits until the work is done. */
static inline struct concds_context concds_context_of_waiter(void)
{
	return (struct concds_context){
		.scope = current->flags & CONCDS_SCOPE_FLAGS,
		.memcg = concds_active_memcg(),
		.mm = current->mm,
	};
}

void concds_context_get(struct concds_context *context);
void concds_context_put(const struct concds_context *context);
void __concds_context_enter(const struct concds_context *context,
			    struct concds_switch *undo);
void __concds_context_leave(const struct concds_switch *undo);

static inline void concds_context_enter(const struct concds_context *context,
					struct concds_switch *undo)
{
	*undo = (struct concds_switch){};
	if (context->scope || context->memcg || context->mm)
		__concds_context_enter(context, undo);
}

static inline void concds_context_leave(const struct concds_switch *undo)
{
	if (undo->scope || undo->has_memcg)
		__concds_context_leave(undo);
}

#endif /* _CONCDS_CONTEXT_H */
