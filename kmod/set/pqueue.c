// SPDX-License-Identifier: GPL-2.0-only
#include <linux/log2.h>
#include <linux/minmax.h>
#include <linux/slab.h>

#include "lib/alloc.h"
#include "lib/export.h"
#include "set/pqueue.h"
#include "sync/spin.h"

static struct pqueue_call *to_call(struct batch_request *request)
{
	return container_of(request, struct pqueue_call, request);
}

static bool await_unflagged(const struct heap *heap, unsigned int node)
{
	u64 start = 0;

	/* Pairs with the release in sift_down(). */
	while (smp_load_acquire(heap_flag(heap, node)))
		if (!batch_spin(&start))
			return false;
	return true;
}

/*
 * Hand over hand: a node that is not flagged has the least key of its subtree.
 * If the sift below is held up, this one stops where it is, and the combiner
 * finishes it. So no one sleeps on a flag, and clearing one needs no barrier.
 */
static void sift_down(struct batch_part *part)
{
	struct pqueue_sift *sift = container_of(part, typeof(*sift), part);
	const struct heap *heap = sift->heap;
	unsigned int node = sift->node;

	while (node) {
		struct concds_pqueue_entry *entry = heap_entry(heap, node);
		unsigned int child, last = min(2 * node + 1, heap->size);
		unsigned int next = 0;
		u64 least = entry->key;

		for (child = 2 * node; child <= last; child++) {
			if (!await_unflagged(heap, child))
				goto out;
			if (heap_entry(heap, child)->key < least) {
				least = heap_entry(heap, child)->key;
				next = child;
			}
		}
		if (next) {
			swap(*entry, *heap_entry(heap, next));
			WRITE_ONCE(*heap_flag(heap, next), true);
		}
		/* Pairs with the acquire in await_unflagged(). */
		smp_store_release(heap_flag(heap, node), false);
		node = next;
	}
out:
	sift->node = node;
}

/* Remove the node with the least key from @nodes, and return it. */
static unsigned int pick_least(const struct heap *heap, unsigned int *nodes,
			       unsigned int *count)
{
	unsigned int i, last = --*count;

	for (i = 0; i < last; i++)
		if (heap_entry(heap, nodes[i])->key <
		    heap_entry(heap, nodes[last])->key)
			swap(nodes[i], nodes[last]);
	return nodes[last];
}

/* Answer the extracts, and list the nodes that they empty in rising order. */
static void take_least(struct concds_pqueue *queue,
		       struct batch_request **extracts, unsigned int count)
{
	unsigned int frontier[BATCH_MAX + 1] = { 1 }, width = 1, i, at;
	struct pqueue_sift *sifts = queue->sifts;
	struct heap *heap = &queue->heap;

	for (i = 0; i < count; i++) {
		unsigned int node = pick_least(heap, frontier, &width);

		to_call(extracts[i])->entry = *heap_entry(heap, node);
		to_call(extracts[i])->result = true;
		if (2 * node <= heap->size)
			frontier[width++] = 2 * node;
		if (2 * node < heap->size)
			frontier[width++] = 2 * node + 1;

		for (at = i; at && sifts[at - 1].node > node; at--)
			sifts[at].node = sifts[at - 1].node;
		sifts[at].node = node;
	}
}

/*
 * Fill the emptied nodes with the entries of @paired inserts, and the rest from
 * the end of the heap. Return how many of them are still in the heap.
 *
 * The thesis overlooks that the last node may itself be empty. Going down from
 * the highest number, it can only be the very node that is being filled.
 */
static unsigned int refill(struct concds_pqueue *queue, unsigned int count,
			   struct batch_request **inserts, unsigned int paired)
{
	struct heap *heap = &queue->heap;
	unsigned int i, size = heap->size;

	for (i = 0; i < paired; i++)
		*heap_entry(heap, queue->sifts[i].node) =
			to_call(inserts[i])->entry;
	for (i = count; i-- > paired;)
		*heap_entry(heap, queue->sifts[i].node) =
			*heap_entry(heap, size--);
	concds_heap_resize(heap, size);
	while (count && queue->sifts[count - 1].node > size)
		count--;
	return count;
}

static void sift_all(struct concds_pqueue *queue,
		     struct batch_request **helpers, unsigned int count)
{
	struct pqueue_sift *sift, *end = queue->sifts + count;

	for (sift = queue->sifts; sift < end; sift++) {
		sift->part.run = sift_down;
		sift->heap = &queue->heap;
		*heap_flag(sift->heap, sift->node) = true;
	}
	/*
	 * We run the deepest sift ourselves, in place of the first helper,
	 * which may be this thread.
	 */
	for (sift = queue->sifts; sift < end; sift++)
		batch_fork(&sift->part, --count ? helpers[count] : NULL);
	/* A sift waits only for deeper ones, so in this order we never wait. */
	while (sift-- > queue->sifts) {
		batch_join(&sift->part);
		sift_down(&sift->part);
	}
}

/**
 * struct descent - entries on their way to consecutive new leaves of one level
 * @part: for a fork
 * @heap: the heap
 * @entries: sorted by key. The thesis keeps two lists, to save shifting them,
 *           which a batch is too small to gain from.
 * @helpers: a request for each entry
 * @count: of entries, and of leaves
 * @leaf: the first of the leaves
 * @height: how far above them the entries are
 */
struct descent {
	struct batch_part part;
	const struct heap *heap;
	struct concds_pqueue_entry *entries;
	struct batch_request **helpers;
	unsigned int count;
	unsigned int leaf;
	unsigned int height;
};

/* Leave the least in @node, and carry its entry on instead. */
static void pass_through(struct concds_pqueue_entry *node,
			 struct concds_pqueue_entry *entries,
			 unsigned int count)
{
	unsigned int i;

	if (node->key <= entries[0].key)
		return;
	swap(*node, entries[0]);
	for (i = 1; i < count && entries[i].key < entries[i - 1].key; i++)
		swap(entries[i], entries[i - 1]);
}

/* Consecutive leaves split at most 1 + log2(BATCH_MAX) deep; so does this. */
static void descend(struct batch_part *part)
{
	struct descent *left = container_of(part, struct descent, part), right;

	while (left->height) {
		unsigned int node = left->leaf >> left->height--;
		unsigned int middle = (2 * node + 1) << left->height;

		pass_through(heap_entry(left->heap, node), left->entries,
			     left->count);
		if (middle <= left->leaf || middle >= left->leaf + left->count)
			continue;

		right = *left;
		left->count = middle - left->leaf;
		right.entries += left->count;
		right.helpers += left->count;
		right.count -= left->count;
		right.leaf = middle;
		batch_fork(&right.part, right.helpers[0]);
		descend(&left->part);
		batch_join(&right.part);
		return;
	}
	*heap_entry(left->heap, left->leaf) = left->entries[0];
}

static void add_sorted(struct concds_pqueue_entry *entries, unsigned int count,
		       struct concds_pqueue_entry entry)
{
	for (; count && entries[count - 1].key > entry.key; count--)
		entries[count] = entries[count - 1];
	entries[count] = entry;
}

/* A level at a time: the thesis assumes that all new leaves are on one. */
static void insert_all(struct concds_pqueue *queue,
		       struct batch_request **inserts, unsigned int count)
{
	struct concds_pqueue_entry *entries = queue->incoming;

	while (count) {
		unsigned int leaf = queue->heap.size + 1, i;
		unsigned int height = __fls(leaf);
		unsigned int now = min(count, (2U << height) - leaf);
		struct descent all = {
			.part.run = descend,
			.heap = &queue->heap,
			.entries = entries,
			.helpers = inserts,
			.count = now,
			.leaf = leaf,
			.height = height,
		};

		for (i = 0; i < now; i++)
			add_sorted(entries, i, to_call(inserts[i])->entry);
		concds_heap_resize(&queue->heap, leaf + now - 1);
		descend(&all.part);
		inserts += now;
		count -= now;
	}
}

/* Return false, with nothing done, if there are too few entries or no room. */
static bool apply_together(struct concds_pqueue *queue,
			   struct batch_request **batch, unsigned int count)
{
	unsigned int i, extracts = 0, inserts, paired;
	struct heap *heap = &queue->heap;

	for (i = 0; i < count; i++) {
		if (to_call(batch[i])->insert)
			continue;
		swap(batch[i], batch[extracts]);
		extracts++;
	}
	inserts = count - extracts;
	if (extracts > heap->size ||
	    concds_heap_reserve(heap, heap->size - extracts + inserts))
		return false;

	paired = min(extracts, inserts);
	take_least(queue, batch, extracts);
	sift_all(queue, batch,
		 refill(queue, extracts, batch + extracts, paired));
	insert_all(queue, batch + extracts + paired, inserts - paired);
	return true;
}

static void apply_alone(struct heap *heap, struct pqueue_call *call)
{
	if (call->insert)
		call->result = concds_heap_insert(heap, &call->entry);
	else
		call->result = concds_heap_extract(heap, &call->entry);
}

void pqueue_serve(struct batcher *batcher, struct batch_request **batch,
		  unsigned int count)
{
	struct concds_pqueue *queue =
		container_of(batcher, struct concds_pqueue, batcher);
	bool applied = count > 1 && apply_together(queue, batch, count);
	unsigned int i;

	for (i = 0; i < count; i++) {
		if (!applied)
			apply_alone(&queue->heap, to_call(batch[i]));
		batch_complete(batch[i]);
	}
}
EXPORT_SYMBOL_FOR_TESTS(pqueue_serve);

int concds_pqueue_insert(struct concds_pqueue *queue,
			 const struct concds_pqueue_entry *entry)
{
	struct pqueue_call call = { .entry = *entry, .insert = true };

	batch_submit(&queue->batcher, &call.request, pqueue_serve);
	return call.result;
}
EXPORT_SYMBOL_GPL(concds_pqueue_insert);

bool concds_pqueue_extract(struct concds_pqueue *queue,
			   struct concds_pqueue_entry *entry)
{
	struct pqueue_call call = {};

	batch_submit(&queue->batcher, &call.request, pqueue_serve);
	if (call.result)
		*entry = call.entry;
	return call.result;
}
EXPORT_SYMBOL_GPL(concds_pqueue_extract);

size_t concds_pqueue_size(const struct concds_pqueue *queue)
{
	return READ_ONCE(queue->heap.size);
}
EXPORT_SYMBOL_GPL(concds_pqueue_size);

struct concds_pqueue *
concds_pqueue_create(const struct concds_pqueue_attr *attr)
{
	static struct lock_class_key key;
	struct concds_pqueue *queue;

	/* kmalloc() aligns powers of two, which keeps the lines apart. */
	queue = concds_zalloc(roundup_pow_of_two(sizeof(*queue)));
	if (!queue)
		return ERR_PTR(-ENOMEM);
	queue->heap.budget =
		concds_budget_create(attr ? attr->max_bytes : 0, true);
	if (!queue->heap.budget) {
		kfree(queue);
		return ERR_PTR(-ENOMEM);
	}
	batcher_init(&queue->batcher, "concds_pqueue", &key);
	return queue;
}
EXPORT_SYMBOL_GPL(concds_pqueue_create);

void concds_pqueue_destroy(struct concds_pqueue *queue)
{
	if (!queue)
		return;
	concds_heap_destroy(&queue->heap);
	concds_budget_release(queue->heap.budget);
	kfree(queue);
}
EXPORT_SYMBOL_GPL(concds_pqueue_destroy);
