// SPDX-License-Identifier: GPL-2.0-only
/* The bitmaps that join the shards. idle.c says how they are used. */
#include <linux/bitops.h>

#include "pool/pool.h"

static atomic_long_t *summary_word(struct concds_shard *shard,
				   enum concds_summary which)
{
	return &shard->pool->summaries[which][shard->index / BITS_PER_LONG];
}

static unsigned long summary_bit(struct concds_shard *shard)
{
	return BIT(shard->index % BITS_PER_LONG);
}

/*
 * The caller has passed a full barrier since it made the condition true. That
 * pairs with concds_summary_clear(), so the bit stays or its clearer sets it.
 */
void concds_summary_set(struct concds_shard *shard, enum concds_summary which)
{
	atomic_long_t *word = summary_word(shard, which);

	if (shard->pool->nr_shards == 1 ||
	    atomic_long_read(word) & summary_bit(shard))
		return;
	/* Fully ordered. Pairs with itself, for the opposite summary. */
	atomic_long_fetch_or(summary_bit(shard), word);
}

/* Return false if another was first, who then tests the condition again. */
bool concds_summary_clear(struct concds_shard *shard, enum concds_summary which)
{
	atomic_long_t *word = summary_word(shard, which);

	if (!(atomic_long_read(word) & summary_bit(shard)))
		return false;
	/* Fully ordered. Pairs with the barrier before concds_summary_set(). */
	atomic_long_fetch_andnot(summary_bit(shard), word);
	return true;
}

/* The first bit that is set from @start to below @end, or else @end. */
static unsigned int summary_next(const atomic_long_t *summary,
				 unsigned int start, unsigned int end)
{
	while (start < end) {
		unsigned long word =
			atomic_long_read(&summary[start / BITS_PER_LONG]);

		word >>= start % BITS_PER_LONG;
		if (word)
			return min_t(unsigned int, start + __ffs64(word), end);
		start = ALIGN(start + 1, BITS_PER_LONG);
	}
	return end;
}

/*
 * With @near_first the shards of @from's node come first. The walk starts about
 * @offset shards after @from, so that callers spread out.
 */
void concds_walk_start(struct concds_walk *walk, struct concds_shard *from,
		       enum concds_summary which, unsigned int offset,
		       bool near_first)
{
	unsigned int all = from->pool->nr_shards;
	unsigned int start = near_first ? from->node_start : 0;
	unsigned int end = near_first ? from->node_end : all;
	unsigned int first = start + (from->index - start + offset) %
					     (end - start);

	*walk = (struct concds_walk){
		.from = from,
		.summary = from->pool->summaries[which],
		.ranges = { { 0, start }, { end, all },
			    { start, first }, { first, end } },
		.nr_ranges = ARRAY_SIZE(walk->ranges),
	};
}

struct concds_shard *concds_walk_next(struct concds_walk *walk)
{
	while (walk->nr_ranges) {
		unsigned int *start = &walk->ranges[walk->nr_ranges - 1].start;
		unsigned int end = walk->ranges[walk->nr_ranges - 1].end;
		unsigned int index = summary_next(walk->summary, *start, end);

		*start = index + 1;
		if (index == end)
			walk->nr_ranges--;
		else if (index != walk->from->index)
			return walk->from->pool->shards[index];
	}
	return NULL;
}

/* Whether any shard but @shard is in a summary. */
bool concds_summary_has_other(struct concds_shard *shard,
			      enum concds_summary which)
{
	struct concds_walk walk;

	if (shard->pool->nr_shards == 1)
		return false;
	concds_walk_start(&walk, shard, which, 0, false);
	return concds_walk_next(&walk);
}
