// SPDX-License-Identifier: GPL-2.0-only
#include <linux/cache.h>
#include <linux/log2.h>
#include <linux/mm.h>
#include <linux/overflow.h>
#include <linux/vmalloc.h>

#include "lib/account.h"
#include "lib/alloc.h"
#include "lib/export.h"

/* Rounding up to huge pages may use one part in this many of a limit's room. */
#define HUGE_WASTE_SHARE 16

struct scratch {
	struct concds_account *account;
	size_t bytes;
	u8 data[] __aligned(L1_CACHE_BYTES);
};

/* The memory that concds_alloc() takes for @size bytes. */
size_t concds_alloc_size(size_t size)
{
	if (size <= PAGE_SIZE)
		return kmalloc_size_roundup(size);
	return size > LONG_MAX ? size : PAGE_ALIGN(size);
}

/*
 * The same, but rounded up to whole huge pages if the array is large, and if
 * that hardly matters to a limit that has @room left. Allocate the result.
 */
size_t concds_huge_size(size_t size, size_t room)
{
	size_t waste = -size % PMD_SIZE;

	if (IS_ENABLED(CONFIG_HAVE_ARCH_HUGE_VMALLOC) && size >= 2 * PMD_SIZE &&
	    size <= min_t(size_t, room, LONG_MAX) &&
	    waste <= (room - size) / HUGE_WASTE_SHARE)
		return size + waste;
	return concds_alloc_size(size);
}

static void *map_pages(size_t size, gfp_t gfp)
{
	return size % PMD_SIZE ? __vmalloc(size, gfp) : vmalloc_huge(size, gfp);
}

/*
 * Some kernels warn if vmalloc() gets __GFP_RETRY_MAYFAIL. __GFP_NORETRY keeps
 * the OOM killer away too, but gives up early, so we reclaim and try again.
 */
static void *map_pages_or_fail(size_t size, gfp_t gfp)
{
	gfp_t once = (gfp & ~__GFP_RETRY_MAYFAIL) | __GFP_NORETRY;
	void *data = map_pages(size, once);

	if (!data && concds_reclaim(size, gfp))
		data = map_pages(size, once);
	return data;
}

/*
 * Take concds_alloc_size(@size) bytes, to be freed with kvfree(). Above a page,
 * only a power of two is placed on @node, or takes no more than that if @gfp
 * forbids sleep.
 */
void *concds_alloc_node(size_t size, gfp_t gfp, int node)
{
	bool may_fail = gfp & __GFP_RETRY_MAYFAIL;

	if (may_fail && !concds_has_headroom(size, gfp))
		return NULL;
	if (size <= PAGE_SIZE || !gfpflags_allow_blocking(gfp))
		return kmalloc_node(size, gfp, node);
	if (is_power_of_2(size) && size <= INT_MAX)
		return kvmalloc_node(size, gfp, node);
	return may_fail ? map_pages_or_fail(size, gfp) : map_pages(size, gfp);
}
EXPORT_SYMBOL_FOR_TESTS(concds_alloc_node);

/*
 * Memory that is aligned to a cache line, and counts toward the calling task's
 * account, if it has one. Any task may free it.
 */
void *concds_scratch_alloc(size_t size, gfp_t gfp)
{
	struct concds_account *account = concds_account_get_current();
	struct scratch *scratch;

	size = size_add(sizeof(*scratch), size);
	/* A power of two is aligned. Unlike vmalloc(), it is quick too. */
	if (size <= SZ_1M)
		size = roundup_pow_of_two(size);
	else
		size = concds_huge_size(size, concds_account_room(account));
	if (!concds_account_charge(account, size, gfp))
		goto put_account;
	scratch = concds_alloc(size, gfp);
	if (!scratch)
		goto cancel_charge;
	scratch->account = account;
	scratch->bytes = size;
	return scratch->data;

cancel_charge:
	concds_account_cancel(account, size);
put_account:
	concds_account_put(account);
	return NULL;
}

void concds_scratch_free(void *data)
{
	struct concds_account *account;
	struct scratch *scratch;
	size_t bytes;

	if (!data)
		return;
	scratch = data - offsetof(struct scratch, data);
	account = scratch->account;
	bytes = scratch->bytes;
	kvfree(scratch);
	concds_account_uncharge(account, bytes);
	concds_account_put(account);
}
