/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Allocation that fails with an error, and has no process killed.
 *
 *   concds_alloc()          the one choice between kmalloc() and vmalloc()
 *   concds_scratch_alloc()  the same, and counted: the memory of one call
 *   lib/budget.h            the same, and counted: the memory of a structure
 *   concds_has_headroom()   the test before what takes no flags from us, such
 *                           as making a thread or a file
 */
#ifndef _CONCDS_ALLOC_H
#define _CONCDS_ALLOC_H

#include <linux/numa.h>
#include <linux/sizes.h>
#include <linux/slab.h>

/*
 * For all that a user can cause. It never calls the OOM killer. With the
 * functions here it also leaves headroom; see headroom.c.
 */
#define GFP_MAY_FAIL (GFP_KERNEL_ACCOUNT | __GFP_NOWARN | __GFP_RETRY_MAYFAIL)

/* What to count for a kernel thread: its stack, and its task with FPU state. */
#define CONCDS_THREAD_BYTES (THREAD_SIZE + SZ_16K)

bool concds_has_headroom(size_t size, gfp_t gfp);
bool concds_reclaim(size_t size, gfp_t gfp);

size_t concds_alloc_size(size_t size);
size_t concds_huge_size(size_t size, size_t room);
void *concds_alloc_node(size_t size, gfp_t gfp, int node);

static inline void *concds_alloc(size_t size, gfp_t gfp)
{
	return concds_alloc_node(size, gfp, NUMA_NO_NODE);
}

/* Up to a page, kfree() will do to free it. */
static inline void *concds_zalloc(size_t size)
{
	return concds_alloc(size, GFP_MAY_FAIL | __GFP_ZERO);
}

void *concds_scratch_alloc(size_t size, gfp_t gfp);
void concds_scratch_free(void *data);

#endif /* _CONCDS_ALLOC_H */
