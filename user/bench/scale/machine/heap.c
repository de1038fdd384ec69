// SPDX-License-Identifier: GPL-2.0-only
/*
 * kmalloc(), from static memory so that addresses repeat from run to run. A
 * block has its cache lines to itself, and the allocator is never contended.
 */
#include "inside.h"

#define HEAP_BYTES	(1UL << 30)
#define NR_ORDERS	30

/* The line before a block. */
struct header {
	struct header *next_free;
	unsigned int order;
} ____cacheline_aligned;

static char heap[HEAP_BYTES] ____cacheline_aligned;
static size_t used;
static struct header *free_blocks[NR_ORDERS];

void *kmalloc(size_t size, gfp_t gfp)
{
	unsigned int order = fls64(max_t(size_t, size, L1_CACHE_BYTES) - 1);
	struct header *header;

	self->now += costs.alloc;
	if (order >= NR_ORDERS)
		return NULL;
	header = free_blocks[order];
	if (header) {
		free_blocks[order] = header->next_free;
		lines_forget(header + 1, BIT(order));
		return memset(header + 1, 0, size);
	}
	if (sizeof(*header) + BIT(order) > HEAP_BYTES - used)
		return NULL;
	header = (struct header *)(heap + used);
	header->order = order;
	used += sizeof(*header) + BIT(order);
	return header + 1;
}

void kfree(const void *block)
{
	struct header *header = (struct header *)block - 1;

	if (!block)
		return;
	self->now += costs.alloc;
	header->next_free = free_blocks[header->order];
	free_blocks[header->order] = header;
}
