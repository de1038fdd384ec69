// SPDX-License-Identifier: GPL-2.0-only
/* The bare split deque, with its requests and its forced exposure. */
#include "deque/split.h"
#include "sketch.h"

#define ENTRIES 32

struct bare {
	struct concds_split deque;
	u64 entries[ENTRIES];
};

static void *bare_build(struct subject *subject, const struct plan *plan,
			size_t granule)
{
	struct bare *bare = kmalloc(sizeof(*bare), GFP_KERNEL);

	concds_split_init(&bare->deque, bare->entries, sizeof(u64), ENTRIES);
	RCU_INIT_POINTER(bare->deque.owner, current);
	return bare;
}

static void bare_destroy(struct subject *subject)
{
	kfree(subject->structure);
}

/* A batch is exposed as far as it can be, as if by many requests. */
static int bare_put(struct subject *subject, const u64 *items,
		    unsigned int count)
{
	struct concds_split *deque = subject->structure;

	for (unsigned int i = 0; i < count; i++) {
		unsigned long entry = concds_split_bottom(deque);
		bool fast = concds_split_can_push(deque, entry);

		WRITE_ONCE(*(u64 *)entry, items[i]);
		concds_split_push(deque, entry, sizeof(u64));
		if (count > 1)
			concds_split_request(deque);
		if (count > 1 || !fast)
			concds_split_expose(deque);
	}
	return count;
}

static int take(struct concds_split *deque, u64 *item)
{
	unsigned long entry = concds_split_bottom(deque) - sizeof(u64);

	if (entry < deque->base)
		return 0;
	if (!concds_split_pop(deque, entry)) {
		if (!concds_split_pop_slow(deque, entry)) {
			concds_split_rewind(deque, deque->base);
			return 0;
		}
		concds_split_expose(deque);
	}
	*item = READ_ONCE(*(u64 *)entry);
	return 1;
}

/*
 * It never gets more than one item; a thief that asks for a batch uses force.
 */
static int bare_get(struct subject *subject, unsigned int actor, u64 *items,
		    unsigned int max)
{
	struct concds_split *deque = subject->structure;
	struct concds_split_peek peek;

	if (!actor)
		return take(deque, items);
	if (max > 1)
		concds_split_force(deque);
	if (!concds_split_peek(deque, &peek))
		return 0;
	items[0] = READ_ONCE(*(u64 *)peek.entry);
	return concds_split_steal(deque, &peek) ? 1 : -EAGAIN;
}

static const struct family bare_family = {
	.name = "split",
	.owned = true,
	.build = bare_build,
	.destroy = bare_destroy,
	.put = bare_put,
	.get = bare_get,
};

static const struct promise promise = {
	.family = &bare_family,
	.kind = "bare",
	.takes = NEWEST_FIRST,
};

static const struct sketch sketches[] = {
	{ "request", { 0, "", { "ppg", "gg" } } },
	{ "public", { 0, "P", { "gg", "gg", "g" } } },
	{ "public-two", { 0, "P", { "g", "g", "gg" } } },
	{ "lower", { 0, "", { "Pg", "g" } } },
	{ "rewind", { 0, "P", { "gggpg", "gg", "gg" } } },
	{ "rewind-one", { 0, "p", { "gpg", "G", "Gg" } } },
	{ "force", { 0, "p", { "gp", "G" } } },
	{ "force-two", { 0, "p", { "pgg", "G", "G" } } },
	{ "force-for-other", { 0, "p", { "pp", "G", "gg" } } },
	{ "force-in-pop", { 0, "p", { "pppg", "Gg" } } },
	{ "force-late", { 0, "", { "ppgp", "GG" } } },
};

MODEL_SCENARIOS(add_split)
{
	add_sketches(&promise, sketches, ARRAY_SIZE(sketches));
}
