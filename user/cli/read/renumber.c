// SPDX-License-Identifier: GPL-2.0-only
/*
 * Give the ids of an edge list numbers from 0, in linear time. Ids that lie
 * close together are ranked in a bitmap, which mostly stays in the cache. Any
 * others go through a hash table.
 */
#include <stdlib.h>
#include <sys/random.h>

#include "formats.h"
#include "graph/mix.h"

/* A bitmap may have this many bits for each id in the list. */
#define BITS_PER_ID	16
/* How many ids ahead to prefetch. */
#define AHEAD		16

/* Which of 64 ids occur, and how many smaller ones do. */
struct word {
	uint64_t bits;
	uint64_t below;
};

struct slot {
	uint64_t id;
	uint32_t number;
	bool used;
};

/* @seed is random, so that no file can make its ids collide. */
struct table {
	struct slot *slots;
	size_t size;
	size_t used;
	uint64_t seed;
};

static int make_ids(struct text *text, struct draft *draft, uint64_t count)
{
	if (draft_set_vertices(text, draft, count))
		return -1;
	draft->ids = calloc(count, sizeof(*draft->ids));
	return draft->ids ? 0 : text_fail(text, "out of memory");
}

static int by_bitmap(struct text *text, struct draft *draft, uint64_t *ids,
		     size_t count, uint64_t low, uint64_t high)
{
	size_t i, size = (high - low) / 64 + 1;
	struct word *words = calloc(size, sizeof(*words));
	uint64_t bits, distinct = 0;
	int err;

	if (!words)
		return text_fail(text, "out of memory");
	for (i = 0; i < count; i++) {
		ids[i] -= low;
		words[ids[i] / 64].bits |= 1ULL << (ids[i] % 64);
	}
	for (i = 0; i < size; i++) {
		words[i].below = distinct;
		distinct += __builtin_popcountll(words[i].bits);
	}
	for (i = 0; i < count; i++) {
		const struct word *word = &words[ids[i] / 64];

		bits = word->bits & ((1ULL << (ids[i] % 64)) - 1);
		ids[i] = word->below + __builtin_popcountll(bits);
	}

	err = make_ids(text, draft, distinct);
	for (i = 0, ids = draft->ids; i < size && !err; i++)
		for (bits = words[i].bits; bits; bits &= bits - 1)
			*ids++ = low + 64 * i + __builtin_ctzll(bits);
	free(words);
	return err;
}

static size_t home_of(const struct table *table, uint64_t id)
{
	return mix64(id ^ table->seed) & (table->size - 1);
}

/* The slot that holds @id, or else the one that should. */
static struct slot *find(const struct table *table, uint64_t id)
{
	size_t i = home_of(table, id);

	while (table->slots[i].used && table->slots[i].id != id)
		i = (i + 1) & (table->size - 1);
	return &table->slots[i];
}

/* Find the first of @left @ids. Each misses the cache, so fetch a later one. */
static struct slot *find_next(const struct table *table, const uint64_t *ids,
			      size_t left)
{
	if (left > AHEAD)
		__builtin_prefetch(table->slots + home_of(table, ids[AHEAD]));
	return find(table, *ids);
}

static int grow(struct table *table)
{
	struct table larger = *table;
	size_t i;

	larger.size = table->size ? 2 * table->size : 1024;
	larger.slots = calloc(larger.size, sizeof(*larger.slots));
	if (!larger.slots)
		return -ENOMEM;
	for (i = 0; i < table->size; i++)
		if (table->slots[i].used)
			*find(&larger, table->slots[i].id) = table->slots[i];
	free(table->slots);
	*table = larger;
	return 0;
}

static int insert_all(struct table *table, const uint64_t *ids, size_t count)
{
	struct slot *slot;
	size_t i;

	for (i = 0; i < count; i++) {
		if (2 * table->used >= table->size && grow(table))
			return -ENOMEM;
		slot = find_next(table, ids + i, count - i);
		if (slot->used)
			continue;
		*slot = (struct slot){ .id = ids[i], .used = true };
		table->used++;
	}
	return 0;
}

static void sort_by_byte(uint64_t *to, const uint64_t *from, size_t count,
			 unsigned int shift)
{
	size_t i, starts[257] = {};

	for (i = 0; i < count; i++)
		starts[(from[i] >> shift & 0xff) + 1]++;
	for (i = 0; i < 256; i++)
		starts[i + 1] += starts[i];
	for (i = 0; i < count; i++)
		to[starts[from[i] >> shift & 0xff]++] = from[i];
}

static int radix_sort(uint64_t *ids, size_t count)
{
	uint64_t *spare = calloc(count, sizeof(*spare));
	unsigned int shift;

	if (!spare)
		return -ENOMEM;
	for (shift = 0; shift < 64; shift += 16) {
		sort_by_byte(spare, ids, count, shift);
		sort_by_byte(ids, spare, count, shift + 8);
	}
	free(spare);
	return 0;
}

static int by_table(struct text *text, struct draft *draft, uint64_t *ids,
		    size_t count, struct table *table)
{
	size_t i, listed = 0;

	if (getrandom(&table->seed, sizeof(table->seed), GRND_NONBLOCK) < 0)
		table->seed = (uintptr_t)table;
	if (insert_all(table, ids, count))
		return text_fail(text, "out of memory");
	if (make_ids(text, draft, table->used))
		return -1;

	for (i = 0; i < table->size; i++)
		if (table->slots[i].used)
			draft->ids[listed++] = table->slots[i].id;
	if (radix_sort(draft->ids, listed))
		return text_fail(text, "out of memory");
	for (i = 0; i < listed; i++)
		find_next(table, draft->ids + i, listed - i)->number = i;
	for (i = 0; i < count; i++)
		ids[i] = find_next(table, ids + i, count - i)->number;
	return 0;
}

int renumber(struct text *text, struct draft *draft, uint64_t *ids,
	     size_t count)
{
	uint64_t low = UINT64_MAX, high = 0;
	struct table table = {};
	size_t i;
	int err;

	for (i = 0; i < count; i++) {
		low = ids[i] < low ? ids[i] : low;
		high = ids[i] > high ? ids[i] : high;
	}
	if ((high - low) / BITS_PER_ID <= count)
		return by_bitmap(text, draft, ids, count, low, high);

	err = by_table(text, draft, ids, count, &table);
	free(table.slots);
	return err;
}
