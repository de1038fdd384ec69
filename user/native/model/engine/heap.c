// SPDX-License-Identifier: GPL-2.0-only
/* No address is used twice in a schedule, so a touch of freed memory shows. */
#include "engine.h"

#define ARENA_BYTES	(4 << 20)
#define UNINITIALIZED	0xa5

enum { UNUSED, LIVE, FREED };

/* It lies in the gap before its block. */
struct header {
	size_t size;
	const void *pc;
};

static char arena[ARENA_BYTES] ____cacheline_aligned;
/* For each word of the arena. */
static u8 states[ARENA_BYTES / sizeof(u64)];
static size_t used;
static unsigned int nr_live;
static enum model_memory memory;

static u8 *state_of(const void *p)
{
	size_t offset = (const char *)p - arena;

	return offset < ARENA_BYTES ? &states[offset / sizeof(u64)] : NULL;
}

static void mark(const void *block, size_t size, u8 state)
{
	memset(state_of(block), state, DIV_ROUND_UP(size, sizeof(u64)));
}

static struct header *header_of(const void *block)
{
	return (struct header *)(block - L1_CACHE_BYTES);
}

void heap_reset(void)
{
	mark(arena, used, UNUSED);
	used = 0;
	nr_live = 0;
	memory = MEMORY_AMPLE;
}

void model_memory(enum model_memory to)
{
	memory = to;
}

void *heap_alloc(size_t size, const void *pc)
{
	char *block = arena + used + L1_CACHE_BYTES;

	used += L1_CACHE_BYTES + L1_CACHE_ALIGN(size);
	if (size > ARENA_BYTES || used > ARENA_BYTES)
		runner_fail("the scenario allocates too much");
	*header_of(block) = (struct header){ size, pc };
	mark(block, size, LIVE);
	nr_live++;
	trace("allocate", SHIM_RELAXED, block, size, pc);
	return block;
}

void *kmalloc(size_t size, gfp_t gfp)
{
	if (memory == MEMORY_GONE ||
	    (memory == MEMORY_SCARCE && explore_mishap())) {
		trace_note("fail to allocate", CALLER);
		return NULL;
	}
	size = size ?: 1;
	return memset(heap_alloc(size, CALLER),
		      gfp & __GFP_ZERO ? 0 : UNINITIALIZED, size);
}

void kfree(const void *block)
{
	if (!block)
		return;
	trace("free", SHIM_RELAXED, block, 0, CALLER);
	if (!state_of(block) || *state_of(block) != LIVE ||
	    state_of(block)[-1] != UNUSED)
		runner_fail("free of what is not an allocated block");
	races_free(block, header_of(block)->size, CALLER);
	mark(block, header_of(block)->size, FREED);
	nr_live--;
}

void heap_check(const void *p, const void *pc)
{
	const u8 *state = state_of(p);

	if (!state || *state == LIVE)
		return;
	trace("access", SHIM_RELAXED, p, 0, pc);
	runner_fail(*state == FREED ? "use after free" :
				      "access out of bounds");
}

void heap_check_leaks(void)
{
	const char *block = arena + L1_CACHE_BYTES;

	if (!nr_live)
		return;
	while (*state_of(block) != LIVE)
		block +=
			L1_CACHE_ALIGN(header_of(block)->size) + L1_CACHE_BYTES;
	trace("never freed", SHIM_RELAXED, block, 0, header_of(block)->pc);
	runner_fail("memory leak");
}
