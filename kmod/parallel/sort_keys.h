/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The parts of the radix sort: sort_keys.c directs, sort_partition.c divides
 * keys into buckets in place, and sort_leaf.c sorts a bucket that fits the
 * cache.
 */
#ifndef _CONCDS_SORT_KEYS_H
#define _CONCDS_SORT_KEYS_H

#include <linux/cache.h>
#include <linux/sched.h>

#include <concds/sort.h>

#define LEAF_KEYS	65536UL	/* the most in a leaf, and between pauses */
#define LEAF_BITS	10	/* the widest digit in a leaf */
#define FEW_KEYS	24	/* need no room to be sorted */
#define BLOCK_KEYS	256UL
#define MIN_BUCKETS	32UL
#define MAX_BUCKETS	256UL
/* A bucket is at most a 31st as wide as its parent, and 31^13 > 2^64. */
#define MAX_LEVELS	13

/*
 * Keys are ordered by their distance above an origin, modulo 2^64. That serves
 * signed keys too, and any origin up to the least key gives the same order.
 */
struct key_range {
	u64 *keys;
	size_t num;
	u64 origin;
};

/* What one look at some keys shows; @low and @high are from the origin. */
struct key_survey {
	u64 low, high;
	bool rises, falls;
};

struct leaf_room {
	u32 counts[2][1 << LEAF_BITS];
	u64 keys[];
};

/* Where a block's worth of the array is to come from, and where it went. */
struct key_slot {
	u32 from;
	u32 moved_to;
};

/* One thread's workspace. */
struct key_member {
	struct key_survey survey;
	/* Where each bucket starts, for each level of the recursion. */
	size_t bounds[MAX_LEVELS][MAX_BUCKETS + 1];
	/* For each bucket: blocks written back, and keys still buffered. */
	u32 blocks[MAX_BUCKETS];
	u32 buffered[MAX_BUCKETS];
	size_t written;
	u64 spare[BLOCK_KEYS];
	/* Staggered, or evenly filled buffers would share a few cache sets. */
	u64 buffers[MAX_BUCKETS][BLOCK_KEYS + 8] ____cacheline_aligned;
};

/* Members that work on one range together. */
struct key_team {
	const struct concds_keys *sort;
	/* One for each whole block of the caller's array. */
	struct key_slot *slots;
	struct key_member *members;
	unsigned int size;
};

/* Let others run, and learn whether to go on. */
static inline int team_pause(const struct key_team *team)
{
	const bool *stop = team->sort->stop;

	cond_resched();
	return stop && READ_ONCE(*stop) ? -ECANCELED : 0;
}

/*
 * Where a member's part of @num things starts; the last member gets the rest.
 */
static inline size_t team_share(const struct key_team *team, size_t num,
				unsigned int member)
{
	return member == team->size ? num : num / team->size * member;
}

/* sort_keys.c */
int concds_team_run(const struct key_team *team,
		    int (*fn)(unsigned int member, void *arg), void *arg);

/* sort_partition.c */
int concds_partition_keys(const struct key_team *team, struct key_range range,
			  u64 high, size_t *bounds);

/* sort_leaf.c */
struct key_survey concds_survey_keys(struct key_range range);
void concds_sort_leaf(struct key_range range, struct leaf_room *room);

#endif /* _CONCDS_SORT_KEYS_H */
