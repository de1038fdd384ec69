// SPDX-License-Identifier: GPL-2.0-only
#include <linux/err.h>

#include <concds/pqueue.h>

#include "dev/structure.h"

static_assert(sizeof(struct concds_entry) ==
	      sizeof(struct concds_pqueue_entry));
static_assert(offsetof(struct concds_entry, key) ==
	      offsetof(struct concds_pqueue_entry, key));

static void *pqueue_create(struct concds_call *call,
			   struct concds_structure *structure, const char *kind)
{
	struct concds_pqueue_attr attr = {};
	int err = concds_structure_params(call, NULL, 0);

	if (err)
		return ERR_PTR(err);
	attr.max_bytes = structure->max_bytes;
	return concds_pqueue_create(&attr);
}

static void pqueue_destroy(void *queue)
{
	concds_pqueue_destroy(queue);
}

static int pqueue_put(void *queue, const void *items, unsigned int count)
{
	const struct concds_pqueue_entry *entries = items;
	int i, err;

	for (i = 0; i < count; i++) {
		err = concds_pqueue_insert(queue, &entries[i]);
		if (err)
			return i ?: err;
	}
	return count;
}

static int pqueue_get(struct concds_handle *handle, void *items,
		      unsigned int max)
{
	struct concds_pqueue *queue = handle->structure->state;
	struct concds_pqueue_entry *entries = items;
	int count = 0;

	while (count < max && concds_pqueue_extract(queue, &entries[count]))
		count++;
	return count;
}

const struct concds_family concds_pqueue_family = {
	.name = "priority queue",
	.ops = CONCDS_QUEUE_OPS,
	.item_size = sizeof(struct concds_entry),
	.full = "a priority queue holds fewer than 2^27 entries",
	.create = pqueue_create,
	.destroy = pqueue_destroy,
	.put = pqueue_put,
	.get = pqueue_get,
};
