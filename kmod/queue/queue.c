// SPDX-License-Identifier: GPL-2.0-only
/* The one interface in front of every kind of queue. */
#include <linux/cache.h>
#include <linux/err.h>
#include <linux/kernel.h>
#include <linux/log2.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "lib/export.h"
#include "lib/items.h"
#include "queue/kind.h"

/* The first is the default. */
static const struct concds_queue_kind *const kinds[] = {
	&concds_basket_kind,
};

struct concds_queue {
	const struct concds_queue_kind *kind;
	struct concds_budget *own_budget;
	u8 state[] ____cacheline_aligned;
};

const char *concds_queue_kind(unsigned int index)
{
	return index < ARRAY_SIZE(kinds) ? kinds[index]->name : NULL;
}
EXPORT_SYMBOL_GPL(concds_queue_kind);

const struct concds_queue_kind *concds_queue_find(const char *name)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(kinds); i++)
		if (!name || !strcmp(name, kinds[i]->name))
			return kinds[i];
	return ERR_PTR(-ENOENT);
}
EXPORT_SYMBOL_FOR_TESTS(concds_queue_find);

struct concds_queue *
concds_queue_build(const struct concds_queue_kind *kind,
		   const struct concds_queue_config *config)
{
	size_t size = sizeof(struct concds_queue) + kind->size;
	struct concds_queue *queue;
	int err;

	/* kmalloc() aligns powers of two, which keeps the lines apart. */
	queue = kzalloc(roundup_pow_of_two(size), GFP_KERNEL_ACCOUNT);
	if (!queue)
		return ERR_PTR(-ENOMEM);
	queue->kind = kind;
	err = kind->init(queue->state, config);
	if (err) {
		kfree(queue);
		return ERR_PTR(err);
	}
	return queue;
}
EXPORT_SYMBOL_FOR_TESTS(concds_queue_build);

struct concds_queue *concds_queue_create(const struct concds_queue_attr *attr)
{
	static const struct concds_queue_attr defaults;
	struct concds_queue_config config = {};
	const struct concds_queue_kind *kind;
	struct concds_queue *queue;

	attr = attr ?: &defaults;
	kind = concds_queue_find(attr->kind);
	if (IS_ERR(kind))
		return ERR_CAST(kind);

	config.budget = concds_budget_create(attr->max_bytes, true);
	if (!config.budget)
		return ERR_PTR(-ENOMEM);
	queue = concds_queue_build(kind, &config);
	if (IS_ERR(queue))
		concds_budget_release(config.budget);
	else
		queue->own_budget = config.budget;
	return queue;
}
EXPORT_SYMBOL_GPL(concds_queue_create);

void concds_queue_destroy(struct concds_queue *queue)
{
	if (!queue)
		return;
	queue->kind->destroy(queue->state);
	if (queue->own_budget)
		concds_budget_release(queue->own_budget);
	kfree(queue);
}
EXPORT_SYMBOL_GPL(concds_queue_destroy);

int concds_enqueue(struct concds_queue *queue, const u64 *items,
		   unsigned int count, gfp_t gfp)
{
	unsigned int valid = concds_valid_items(items, count);

	if (!valid)
		return count ? -EINVAL : 0;
	return queue->kind->enqueue(queue->state, items, valid, gfp);
}
EXPORT_SYMBOL_GPL(concds_enqueue);

int concds_dequeue(struct concds_queue *queue, u64 *items, unsigned int max)
{
	return queue->kind->dequeue(queue->state, items, max);
}
EXPORT_SYMBOL_GPL(concds_dequeue);

bool concds_queue_empty(struct concds_queue *queue)
{
	return queue->kind->empty(queue->state);
}
