// SPDX-License-Identifier: GPL-2.0-only
/* Taking over a caller's reclaim scope, memory cgroup and address space. */
#include <linux/kthread.h>

#include "pool/context.h"

/* The context of a caller that does not wait. An interrupt has none. */
void concds_context_get(struct concds_context *context)
{
	*context = (struct concds_context){};
	if (!in_task())
		return;
	context->scope = current->flags & CONCDS_SCOPE_FLAGS;
	if (concds_active_memcg() || current->mm)
		context->memcg = get_mem_cgroup_from_mm(NULL);
}

void concds_context_put(const struct concds_context *context)
{
	mem_cgroup_put(context->memcg);
}

/* Scopes only add to those that the thread is in already. */
void __concds_context_enter(const struct concds_context *context,
			    struct concds_switch *undo)
{
	struct mem_cgroup *memcg = context->memcg;
	unsigned int scope = context->scope;

	/* Work for reclaim must start no I/O, but gets none of its reserves. */
	if (scope & PF_MEMALLOC)
		scope = (scope & ~PF_MEMALLOC) | PF_MEMALLOC_NOIO;
	undo->scope = scope & ~current->flags;
	current->flags |= undo->scope;

	if (!memcg && !context->mm)
		return;
	if (!memcg) {
		memcg = get_mem_cgroup_from_mm(context->mm);
		undo->memcg_to_put = memcg;
	}
	undo->former_memcg = set_active_memcg(memcg);
	undo->has_memcg = true;

	/* A joiner that has an address space has this one: see guest.c. */
	if (context->use_mm && !current->mm) {
		kthread_use_mm(context->mm);
		undo->uses_mm = true;
	}
}

void __concds_context_leave(const struct concds_switch *undo)
{
	if (undo->uses_mm)
		kthread_unuse_mm(current->mm);
	if (undo->has_memcg)
		set_active_memcg(undo->former_memcg);
	mem_cgroup_put(undo->memcg_to_put);
	current->flags &= ~undo->scope;
}
