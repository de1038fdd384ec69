// SPDX-License-Identifier: GPL-2.0-only
#include <linux/build_bug.h>

#include "lib/alloc.h"
#include "lib/export.h"
#include "set/heap.h"

/* The first levels are too small to be worth freeing. */
#define KEPT_LEVELS 6

/* Make room for @size entries in all. */
int concds_heap_reserve(struct heap *heap, unsigned int size)
{
	BUILD_BUG_ON(BIT(HEAP_LEVELS) - 1 != CONCDS_PQUEUE_MAX_ENTRIES);
	if (size > CONCDS_PQUEUE_MAX_ENTRIES)
		return -ENOSPC;
	while (size >> heap->nr_levels) {
		struct heap_level *level;
		size_t bytes = sizeof(level->entries[0]) + sizeof(bool);

		bytes = sizeof(*level) + (bytes << heap->nr_levels);
		level = concds_block_alloc(heap->budget, bytes, GFP_MAY_FAIL);
		if (!level)
			return -ENOMEM;
		heap->levels[heap->nr_levels++] = level;
	}
	return 0;
}

static void drop_level(struct heap *heap)
{
	concds_block_free(&heap->levels[--heap->nr_levels]->block);
}

/* Within the room that is reserved. New nodes are the caller's to fill. */
void concds_heap_resize(struct heap *heap, unsigned int size)
{
	unsigned int node;

	for (node = heap->size + 1; node <= size; node++)
		*heap_flag(heap, node) = false;
	/* One empty level stays, so that a steady size allocates nothing. */
	if (size < heap->size)
		while (heap->nr_levels > KEPT_LEVELS &&
		       !(size >> (heap->nr_levels - 2)))
			drop_level(heap);
	WRITE_ONCE(heap->size, size);
}

int concds_heap_insert(struct heap *heap,
		       const struct concds_pqueue_entry *entry)
{
	unsigned int node = heap->size + 1;
	struct concds_pqueue_entry *hole;
	int err = concds_heap_reserve(heap, node);

	if (err)
		return err;
	concds_heap_resize(heap, node);
	hole = heap_entry(heap, node);
	while (node /= 2) {
		struct concds_pqueue_entry *parent = heap_entry(heap, node);

		if (parent->key <= entry->key)
			break;
		*hole = *parent;
		hole = parent;
	}
	*hole = *entry;
	return 0;
}
EXPORT_SYMBOL_FOR_TESTS(concds_heap_insert);

bool concds_heap_extract(struct heap *heap, struct concds_pqueue_entry *entry)
{
	unsigned int size = heap->size, node, level = 1;
	struct concds_pqueue_entry *hole, last;

	if (!size)
		return false;
	hole = heap_entry(heap, 1);
	*entry = *hole;
	last = *heap_entry(heap, size);
	/* The last node may be a right child here; it then ends the loop. */
	for (node = 2; node < size; node *= 2) {
		struct concds_pqueue_entry *child =
			heap_entry_on(heap, level++, node);
		bool right = child[1].key < child[0].key;

		node += right;
		child += right;
		if (last.key <= child->key)
			break;
		*hole = *child;
		hole = child;
	}
	*hole = last;
	concds_heap_resize(heap, size - 1);
	return true;
}

void concds_heap_destroy(struct heap *heap)
{
	while (heap->nr_levels)
		drop_level(heap);
}
