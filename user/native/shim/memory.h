/* SPDX-License-Identifier: GPL-2.0-only */
/* Allocation. There are no cgroups and no nodes. */
#ifndef SHIM_MEMORY_H
#define SHIM_MEMORY_H

typedef unsigned int gfp_t;

#define __GFP_DIRECT_RECLAIM	1U
#define __GFP_ZERO		2U
#define __GFP_ACCOUNT		0U
#define __GFP_NOWARN		0U
#define __GFP_NORETRY		0U
#define __GFP_RETRY_MAYFAIL	0U
#define GFP_NOWAIT		0U
#define GFP_ATOMIC		0U
#define GFP_KERNEL		__GFP_DIRECT_RECLAIM
#define GFP_KERNEL_ACCOUNT	GFP_KERNEL
#define gfpflags_allow_blocking(gfp) ((gfp) & __GFP_DIRECT_RECLAIM)

/* Aligned to a cache line, or if it is smaller, to half of one. */
void *kmalloc(size_t size, gfp_t gfp);
void kfree(const void *block);

#define kmalloc_size_roundup(size)	(size)
#define kzalloc(size, gfp)		kmalloc(size, (gfp) | __GFP_ZERO)
#define kcalloc(count, size, gfp)	kzalloc(size_mul(count, size), gfp)
#define kvmalloc_array(count, size, gfp) kmalloc(size_mul(count, size), gfp)
#define kzalloc_node(size, gfp, node)	kzalloc(size, gfp)
#define kmalloc_node(size, gfp, node)	kmalloc(size, gfp)
#define kvzalloc_node			kzalloc_node
#define kvmalloc_node			kmalloc_node
#define vmalloc_huge			kmalloc
#define kvmalloc			kmalloc
#define __vmalloc			kmalloc
#define kvzalloc			kzalloc
#define kvcalloc			kcalloc
#define kvfree				kfree

#define SZ_16K			(16UL << 10)
#define SZ_512K			(512UL << 10)
#define SZ_1M			(1UL << 20)
#define SZ_128M			(128UL << 20)
#define THREAD_SIZE		SZ_16K
#define PMD_SIZE		(2 * SZ_1M)
#define KMALLOC_MAX_SIZE	(4 * SZ_1M)
#define PAGE_ALIGN(size)	ALIGN(size, PAGE_SIZE)

/* Without __GFP_RETRY_MAYFAIL, no one needs to look for headroom or pages. */
struct page {
	struct list_head lru;
};

#define alloc_pages(gfp, order)		((void)(order), NULL)
#define __free_pages(page, order)	((void)(page))
#define get_order(size)			0
#define totalram_pages()		0
#define si_mem_available()		LONG_MAX
#define get_nr_swap_pages()		0
#define global_node_page_state(item)	0
#define global_node_page_state_pages(item) 0

struct mem_cgroup;
#define get_mem_cgroup_from_mm(mm)	NULL
#define mem_cgroup_put(memcg)		((void)(memcg))

static inline struct mem_cgroup *set_active_memcg(struct mem_cgroup *memcg)
{
	return NULL;
}

#endif /* SHIM_MEMORY_H */
