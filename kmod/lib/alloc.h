/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _CONCDS_ALLOC_H
#define _CONCDS_ALLOC_H

#include <linux/slab.h>
#include <linux/vmalloc.h>

/* A caller's big request should fail quietly, and kill no one. */
#define GFP_POLITE (GFP_KERNEL_ACCOUNT | __GFP_NOWARN | __GFP_RETRY_MAYFAIL)

/* Like kvmalloc(), but past INT_MAX too. Free it with kvfree(). */
static inline void *concds_alloc_large(size_t size)
{
	return size > INT_MAX ? __vmalloc(size, GFP_POLITE) :
				kvmalloc(size, GFP_POLITE);
}

#endif /* _CONCDS_ALLOC_H */
