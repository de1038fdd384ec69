// SPDX-License-Identifier: GPL-2.0-only
/* The one interface in front of every kind of deque. */
#include <linux/cache.h>
#include <linux/err.h>
#include <linux/kernel.h>
#include <linux/log2.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "deque/kind.h"
#include "lib/alloc.h"
#include "lib/export.h"
#include "lib/items.h"

#define KIND_ADDRESS(x) &concds_##x##_kind,

static const struct concds_deque_kind *const kinds[] = {
	DEQUE_KINDS(KIND_ADDRESS)
#ifdef CONFIG_CONCDS_COMPARISON
	DEQUE_COMPARISON_KINDS(KIND_ADDRESS)
#endif
};

struct concds_deque {
	const struct concds_deque_kind *kind;
	struct concds_budget *own_budget;
	u8 state[] ____cacheline_aligned;
};

struct concds_thief {
	struct concds_deque *deque;
	unsigned long state[];
};

const char *concds_deque_kind(unsigned int index)
{
	return index < ARRAY_SIZE(kinds) ? kinds[index]->name : NULL;
}
EXPORT_SYMBOL_GPL(concds_deque_kind);

const struct concds_deque_kind *concds_deque_find(const char *name,
						  bool repeats_ok)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(kinds); i++) {
		bool fits = repeats_ok || !kinds[i]->repeats;

		if (name ? !strcmp(name, kinds[i]->name) : fits)
			return fits ? kinds[i] : ERR_PTR(-EINVAL);
	}
	return ERR_PTR(-ENOENT);
}
EXPORT_SYMBOL_FOR_TESTS(concds_deque_find);

struct concds_deque *
concds_deque_build(const struct concds_deque_kind *kind,
		   const struct concds_deque_config *config)
{
	struct concds_deque *deque;
	int err;

	deque = concds_budget_zalloc_fixed(config->budget,
					   sizeof(*deque) + kind->size,
					   NUMA_NO_NODE);
	if (!deque)
		return ERR_PTR(-ENOMEM);
	deque->kind = kind;
	err = kind->init(deque->state, config);
	if (err) {
		kvfree(deque);
		return ERR_PTR(err);
	}
	return deque;
}
EXPORT_SYMBOL_FOR_TESTS(concds_deque_build);

struct concds_deque *concds_deque_create(const struct concds_deque_attr *attr)
{
	static const struct concds_deque_attr defaults;
	struct concds_deque_config config = {};
	const struct concds_deque_kind *kind;
	struct concds_deque *deque;

	attr = attr ?: &defaults;
	config.initial_size = attr->initial_size;
	kind = concds_deque_find(attr->kind, attr->repeats_ok);
	if (IS_ERR(kind))
		return ERR_CAST(kind);
	if (attr->initial_size > CONCDS_DEQUE_MAX_INITIAL)
		return ERR_PTR(-EINVAL);

	config.budget = concds_budget_create(attr->max_bytes, true);
	if (!config.budget)
		return ERR_PTR(-ENOMEM);
	deque = concds_deque_build(kind, &config);
	if (IS_ERR(deque))
		concds_budget_release(config.budget);
	else
		deque->own_budget = config.budget;
	return deque;
}
EXPORT_SYMBOL_GPL(concds_deque_create);

void concds_deque_destroy(struct concds_deque *deque)
{
	if (!deque)
		return;
	deque->kind->destroy(deque->state);
	if (deque->own_budget)
		concds_budget_release(deque->own_budget);
	kvfree(deque);
}
EXPORT_SYMBOL_GPL(concds_deque_destroy);

int concds_deque_put(struct concds_deque *deque, const u64 *items,
		     unsigned int count, gfp_t gfp)
{
	unsigned int valid = concds_valid_items(items, count);
	unsigned int done = 0;

	if (count && !valid)
		return -EINVAL;
	while (done < valid) {
		int ret = deque->kind->put(deque->state, items + done,
					   valid - done, gfp);

		if (ret < 0)
			return done ?: ret;
		done += ret;
	}
	return done;
}
EXPORT_SYMBOL_GPL(concds_deque_put);

int concds_deque_take(struct concds_deque *deque, u64 *items, unsigned int max)
{
	return deque->kind->take(deque->state, items, max);
}
EXPORT_SYMBOL_GPL(concds_deque_take);

bool concds_deque_empty(struct concds_deque *deque)
{
	return deque->kind->empty(deque->state);
}

void *concds_deque_state(struct concds_deque *deque)
{
	return deque->state;
}
EXPORT_SYMBOL_FOR_TESTS(concds_deque_state);

void *concds_thief_state(struct concds_thief *thief)
{
	return thief->state;
}
EXPORT_SYMBOL_FOR_TESTS(concds_thief_state);

/* A line of its own: a thief writes to its handle on every steal. */
static size_t thief_bytes(const struct concds_deque *deque)
{
	return L1_CACHE_ALIGN(sizeof(struct concds_thief) +
			      deque->kind->thief_size);
}

static struct concds_thief *thief_init(struct concds_thief *thief,
				       struct concds_deque *deque)
{
	if (!thief)
		return ERR_PTR(-ENOMEM);
	thief->deque = deque;
	if (deque->kind->thief_init)
		deque->kind->thief_init(thief->state, deque->state);
	return thief;
}

struct concds_thief *concds_thief_build(struct concds_deque *deque,
					struct concds_budget *budget)
{
	return thief_init(concds_budget_zalloc_fixed(budget, thief_bytes(deque),
						     NUMA_NO_NODE), deque);
}

struct concds_thief *concds_thief_create(struct concds_deque *deque)
{
	return thief_init(concds_zalloc(thief_bytes(deque)), deque);
}
EXPORT_SYMBOL_GPL(concds_thief_create);

void concds_thief_destroy(struct concds_thief *thief)
{
	kfree(thief);
}
EXPORT_SYMBOL_GPL(concds_thief_destroy);

int concds_deque_steal(struct concds_thief *thief, u64 *items, unsigned int max)
{
	struct concds_deque *deque = thief->deque;

	return deque->kind->steal(deque->state, thief->state, items, max);
}
EXPORT_SYMBOL_GPL(concds_deque_steal);
