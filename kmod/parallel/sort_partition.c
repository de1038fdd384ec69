// SPDX-License-Identifier: GPL-2.0-only
/*
 * Divide keys into buckets of equal width, in place and in parallel.
 *
 * 1. Each lane deals its stripe of the array into a buffer for each bucket, and
 *    writes full buffers back, as blocks, over the keys that it has read.
 * 2. The lanes move the blocks to their buckets.
 * 3. What is left in the buffers fills the gaps.
 *
 * The outline is that of Axtmann, Witt, Ferizovic and Sanders's in-place sorts.
 * Step 2 differs: a thread may be preempted, so no lane waits for another.
 */
#include <linux/atomic.h>
#include <linux/bitops.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "parallel/sort_keys.h"

#define BLOCK_BYTES	(BLOCK_KEYS * sizeof(u64))
#define NO_SLOT		U32_MAX
#define NO_BUCKET	U32_MAX
/* A bucket is found from this many leading bits, in 32.32 fixed point. */
#define LEAD_BITS	24

struct spread {
	const struct key_team *team;
	struct key_range range;
	struct key_slot *slots;
	size_t nr_slots;
	size_t *bounds;
	unsigned int buckets;
	unsigned int shift;
	u64 scale;
};

static u64 *block_at(const struct spread *spread, size_t slot)
{
	return spread->range.keys + slot * BLOCK_KEYS;
}

/* Until the moves are planned, a slot's moved_to holds its block's bucket. */
static noinline void write_back(const struct spread *spread,
				struct key_lane *lane, unsigned int bucket)
{
	memcpy(block_at(spread, lane->written), lane->buffers[bucket],
	       BLOCK_BYTES);
	spread->slots[lane->written++].moved_to = bucket;
	lane->blocks[bucket]++;
	lane->buffered[bucket] = 0;
}

static void deal(const struct spread *spread, struct key_lane *lane,
		 const u64 *next, const u64 *end)
{
	u64 origin = spread->range.origin, scale = spread->scale;
	unsigned int shift = spread->shift;

	while (next < end) {
		u64 key = *next++;
		size_t bucket = ((key - origin) >> shift) * scale >> 32;
		u32 count = lane->buffered[bucket];

		lane->buffers[bucket][count++] = key;
		lane->buffered[bucket] = count;
		if (unlikely(count == BLOCK_KEYS))
			write_back(spread, lane, bucket);
	}
}

static int deal_stripe(unsigned int id, void *arg)
{
	const struct spread *spread = arg;
	const struct key_team *team = spread->team;
	struct key_lane *lane = &team->lanes[id];
	size_t first = team_share(team, spread->nr_slots, id);
	size_t last = team_share(team, spread->nr_slots, id + 1);
	size_t slot, at, end = last * BLOCK_KEYS;

	if (id + 1 == team->size)
		end = spread->range.num;
	memset(lane->blocks, 0, sizeof(lane->blocks));
	memset(lane->buffered, 0, sizeof(lane->buffered));
	lane->written = first;
	for (slot = first; slot < last; slot++)
		spread->slots[slot] = (struct key_slot){ NO_SLOT, NO_BUCKET };

	for (at = first * BLOCK_KEYS; at < end; at += LEAF_KEYS) {
		deal(spread, lane, spread->range.keys + at,
		     spread->range.keys + min(at + LEAF_KEYS, end));
		if (team_pause(team))
			return -ECANCELED;
	}
	return 0;
}

/* Add up the lanes' counts, the blocks' into the first lane. */
static void find_bounds(const struct spread *spread)
{
	struct key_lane *lanes = spread->team->lanes;
	unsigned int bucket, id;
	size_t sum = 0;

	for (bucket = 0; bucket < spread->buckets; bucket++) {
		u32 blocks = 0;

		spread->bounds[bucket] = sum;
		for (id = 0; id < spread->team->size; id++) {
			blocks += lanes[id].blocks[bucket];
			sum += lanes[id].buffered[bucket];
		}
		lanes->blocks[bucket] = blocks;
		sum += blocks * BLOCK_KEYS;
	}
	spread->bounds[bucket] = sum;
}

static size_t first_slot(const struct spread *spread, unsigned int bucket)
{
	return spread->bounds[bucket] / BLOCK_KEYS;
}

/* For loops that do little for each slot. */
static void relax_at(size_t slot)
{
	if (slot % LEAF_KEYS == LEAF_KEYS - 1)
		cond_resched();
}

/*
 * A bucket's blocks go side by side, from the slot in which it starts. Slots
 * that hold no block go to those that get none, which makes a permutation.
 */
static void plan_moves(const struct spread *spread)
{
	u64 *next = spread->team->lanes->spare;
	struct key_slot *slots = spread->slots;
	size_t slot, gap = 0;
	unsigned int bucket;

	BUILD_BUG_ON(MAX_BUCKETS > BLOCK_KEYS);
	for (bucket = 0; bucket < spread->buckets; bucket++)
		next[bucket] = first_slot(spread, bucket);
	for (slot = 0; slot < spread->nr_slots; relax_at(slot++))
		if (slots[slot].moved_to != NO_BUCKET)
			slots[next[slots[slot].moved_to]++].from = slot;

	for (slot = 0; slot < spread->nr_slots; relax_at(slot++)) {
		if (slots[slot].moved_to == NO_BUCKET) {
			while (slots[gap].from != NO_SLOT)
				relax_at(gap++);
			slots[gap].from = slot;
		}
		slots[slot].moved_to = NO_SLOT;
	}
}

/* No ordering: until the lanes are joined only the winner touches the block. */
static bool claim(struct key_slot *slot, u32 to)
{
	return READ_ONCE(slot->moved_to) == NO_SLOT &&
	       cmpxchg_relaxed(&slot->moved_to, NO_SLOT, to) == NO_SLOT;
}

/*
 * Pull blocks along the cycle through @first, up to a slot that is claimed. If
 * that is not @first, another lane began there, and one block ends up astray.
 */
static int move_cycle(const struct spread *spread, u32 first, u64 *spare)
{
	struct key_slot *slots = spread->slots;
	unsigned int moves = 0;
	u32 hole = first;

	if (!claim(&slots[first], first) || slots[first].from == first)
		return 0;
	memcpy(spare, block_at(spread, first), BLOCK_BYTES);
	while (claim(&slots[slots[hole].from], hole)) {
		u32 next = slots[hole].from;

		memcpy(block_at(spread, hole), block_at(spread, next),
		       BLOCK_BYTES);
		hole = next;
		if (moves++ % (LEAF_KEYS / BLOCK_KEYS) == 0 &&
		    team_pause(spread->team))
			return -ECANCELED;
	}
	memcpy(block_at(spread, hole), spare, BLOCK_BYTES);
	WRITE_ONCE(slots[first].moved_to, hole);
	return 0;
}

static int move_stripe(unsigned int id, void *arg)
{
	const struct spread *spread = arg;
	const struct key_team *team = spread->team;
	size_t slot = team_share(team, spread->nr_slots, id);
	size_t last = team_share(team, spread->nr_slots, id + 1);
	int err = 0;

	for (; !err && slot < last; relax_at(slot++))
		err = move_cycle(spread, slot, team->lanes[id].spare);
	return err;
}

/* The few blocks that went astray are a permutation too; one lane does it. */
static int move_strays(const struct spread *spread)
{
	struct key_slot *slots = spread->slots;
	size_t slot;
	int err = 0;

	for (slot = 0; slot < spread->nr_slots; relax_at(slot++))
		slots[slot].from = slots[slots[slot].from].moved_to;
	for (slot = 0; slot < spread->nr_slots; relax_at(slot++))
		slots[slot].moved_to =
			slots[slot].from == slot ? slot : NO_SLOT;
	for (slot = 0; !err && slot < spread->nr_slots; relax_at(slot++))
		err = move_cycle(spread, slot, spread->team->lanes->spare);
	return err;
}

/* A first block juts out into lower buckets, so the highest goes first. */
static void fill_gaps(const struct spread *spread)
{
	const struct key_lane *lanes = spread->team->lanes;
	unsigned int bucket = spread->buckets, id;

	while (bucket--) {
		u64 *first = block_at(spread, first_slot(spread, bucket));
		u64 *start = spread->range.keys + spread->bounds[bucket];
		size_t in_blocks = lanes->blocks[bucket] * BLOCK_KEYS;
		u64 *gap = start + in_blocks;

		if (in_blocks)
			memcpy(first + in_blocks, first,
			       (start - first) * sizeof(u64));
		for (id = 0; id < spread->team->size; id++) {
			memcpy(gap, lanes[id].buffers[bucket],
			       lanes[id].buffered[bucket] * sizeof(u64));
			gap += lanes[id].buffered[bucket];
		}
		cond_resched();
	}
}

/*
 * The keys lie from the origin to @high above it. Return the number of buckets,
 * with their starts and the last one's end in @bounds, or -ECANCELED.
 */
int concds_spread_keys(const struct key_team *team, struct key_range range,
		       u64 high, size_t *bounds)
{
	struct spread spread = {
		.team = team,
		.range = range,
		/* Ranges that do not overlap get slots that do not. */
		.slots = team->slots +
			 (range.keys - team->sort->keys) / BLOCK_KEYS,
		.nr_slots = range.num / BLOCK_KEYS,
		.bounds = bounds,
		/* Several blocks a bucket, or most moves would be of gaps. */
		.buckets = clamp(range.num / (8 * BLOCK_KEYS), MIN_BUCKETS,
				 MAX_BUCKETS),
		.shift = fls64(high >> LEAD_BITS),
	};
	int err;

	spread.scale = ((u64)spread.buckets << 32) /
		       ((high >> spread.shift) + 1);
	err = concds_team_run(team, deal_stripe, &spread);
	if (err)
		return err;
	find_bounds(&spread);
	plan_moves(&spread);
	err = concds_team_run(team, move_stripe, &spread);
	if (!err && team->size > 1)
		err = move_strays(&spread);
	if (err)
		return err;
	fill_gaps(&spread);
	return spread.buckets;
}
