// SPDX-License-Identifier: GPL-2.0-only
/*
 * It is not enough that our own allocations avoid the OOM killer. If we took
 * the last page of the machine or of a cgroup, anyone's next page fault would
 * call it. Nor do our flags reach the page tables of vmalloc() or the stack of
 * a new thread. So an allocation that may fail is refused while there is still
 * a little room.
 */
#include <linux/list.h>
#include <linux/mm.h>
#include <linux/sched/signal.h>
#include <linux/swap.h>
#include <linux/vmstat.h>

#include "compat/memcg.h"
#include "lib/alloc.h"

#define MACHINE_SHARE	64
#define SLAB_SHARE	16
#define MACHINE_MAX	SZ_128M
#define CGROUP_HEADROOM	SZ_512K
#define PAGES_PER_CHECK	(CGROUP_HEADROOM / 4 / PAGE_SIZE)

/*
 * The kernel's estimate takes all reclaimable slab to be free. Some of that is
 * always in use, such as the inodes of sysfs, which grow with the CPUs.
 */
static long pages_available(void)
{
	unsigned long most = min_t(unsigned long, totalram_pages() / SLAB_SHARE,
				   MACHINE_MAX / PAGE_SIZE);
	long slab = global_node_page_state_pages(NR_SLAB_RECLAIMABLE_B);

	return max(si_mem_available() - min_t(long, slab, most), 0L);
}

/* By the kernel's estimate of what it can free, and of what it can swap out. */
static bool machine_has_room(unsigned long pages)
{
	long available = pages_available();
	long anonymous;

	pages += min_t(unsigned long, totalram_pages() / MACHINE_SHARE,
		       MACHINE_MAX / PAGE_SIZE);
	if (likely(pages <= available))
		return true;
	anonymous = global_node_page_state(NR_ACTIVE_ANON) +
		    global_node_page_state(NR_INACTIVE_ANON);
	return pages <= available + clamp_t(long, get_nr_swap_pages(), 0,
					    anonymous);
}

/* Whether the cgroup is that far below its limit, with nothing reclaimed. */
static bool cgroup_has_room(unsigned long pages, gfp_t gfp)
{
	return !(gfp & __GFP_ACCOUNT) ||
	       concds_memcg_margin() >= pages + CGROUP_HEADROOM / PAGE_SIZE;
}

static bool can_allocate(unsigned int order, gfp_t gfp)
{
	struct page *page = alloc_pages(gfp, order);

	if (page)
		__free_pages(page, order);
	return page;
}

/*
 * A cgroup at its limit may be full of page cache, and a module can make it
 * reclaim only by charging it. One large charge succeeds or fails as a whole,
 * so it never holds the last page while it waits. Asking for twice the headroom
 * makes this rare. If the machine has no block of that size, we learn nothing,
 * and leave the decision to the allocation itself.
 */
static bool cgroup_can_reclaim(gfp_t gfp)
{
	unsigned int order = get_order(2 * CGROUP_HEADROOM);

	return can_allocate(order, gfp) ||
	       !can_allocate(order, gfp & ~__GFP_ACCOUNT);
}

static bool take_pages(unsigned long pages, gfp_t gfp, struct list_head *taken)
{
	unsigned long i;

	for (i = 0;; i++) {
		struct page *page;

		if ((i % PAGES_PER_CHECK == 0 || i == pages) &&
		    !cgroup_has_room(0, gfp) && !cgroup_can_reclaim(gfp))
			return false;
		if (i == pages)
			return true;
		if (fatal_signal_pending(current) || !machine_has_room(1))
			return false;
		page = alloc_pages(gfp, 0);
		if (!page)
			return false;
		list_add_tail(&page->lru, taken);
		cond_resched();
	}
}

/* Make @size bytes free, by taking pages while there is headroom. Sleeps. */
bool concds_reclaim(size_t size, gfp_t gfp)
{
	struct page *page, *next;
	LIST_HEAD(taken);
	bool enough;

	enough = take_pages(size / PAGE_SIZE, gfp & ~__GFP_ZERO, &taken);
	list_for_each_entry_safe(page, next, &taken, lru) {
		list_del(&page->lru);
		__free_pages(page, 0);
		cond_resched();
	}
	return enough;
}

/*
 * Whether @size more bytes would leave headroom in the machine and, with
 * __GFP_ACCOUNT, in the active cgroup. @gfp has __GFP_RETRY_MAYFAIL. Callers
 * that overlap may be promised the same room, and their flags then decide.
 */
bool concds_has_headroom(size_t size, gfp_t gfp)
{
	unsigned long pages = size / PAGE_SIZE;

	if (!machine_has_room(pages))
		return false;
	if (likely(cgroup_has_room(pages, gfp)))
		return true;
	return gfpflags_allow_blocking(gfp) && concds_reclaim(size, gfp);
}
