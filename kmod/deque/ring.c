// SPDX-License-Identifier: GPL-2.0-only
/* Growing and shrinking the circular array. */
#include <linux/log2.h>
#include <linux/overflow.h>
#include <linux/preempt.h>
#include <linux/sched.h>
#include <linux/string.h>

#include "deque/ring.h"
#include "lib/alloc.h"
#include "lib/export.h"

#define DEFAULT_SLOTS	256
/*
 * Shrink when less than an eighth is in use, to a size that is at most half
 * full.
 */
#define SPARSE_RATIO	8
/* The most that is copied between two chances to reschedule. */
#define COPY_SLOTS	65536UL

static struct ring_array *array_alloc(struct ring *ring, unsigned long slots,
				      gfp_t gfp)
{
	struct ring_array *array;

	if (slots > RING_MAX_SLOTS)
		return NULL;
	array = concds_block_alloc(ring->budget,
				   struct_size(array, slots, slots), gfp);
	if (array)
		array->mask = slots - 1;
	return array;
}

/* Let puts reuse the slots of the indices below @head. */
static void set_floor(struct ring *ring, unsigned long head)
{
	WRITE_ONCE(ring->floor, head);
	/*
	 * A thief that sees a reused slot, or a new array, also sees the floor
	 * and the owner's own stores to its head. Pairs with the barrier or the
	 * cmpxchg that follows ring_fetch().
	 */
	smp_wmb();
}

static void set_bounds(struct ring *ring, unsigned long head)
{
	unsigned long slots = ring->mask + 1;

	ring->limit = head + slots;
	ring->sparse = slots > ring->least_slots ?
			       DIV_ROUND_UP(slots, SPARSE_RATIO) :
			       0;
}

static void install(struct ring *ring, struct ring_array *array,
		    unsigned long head)
{
	ring->slots = array->slots;
	ring->mask = array->mask;
	set_bounds(ring, head);
	/* Pairs with ring_fetch(). */
	rcu_assign_pointer(ring->array, array);
}

static int resize(struct ring *ring, unsigned long slots, unsigned long head,
		  unsigned long tail, gfp_t gfp)
{
	struct ring_array *old = rcu_dereference_raw(ring->array);
	struct ring_array *new = array_alloc(ring, slots, gfp);
	/* Neither array wraps within an aligned run of this many. */
	unsigned long run = min(min(slots, ring->mask + 1), COPY_SLOTS);
	unsigned long at, count;

	if (!new)
		return -ENOMEM;
	for (at = head; at != tail; at += count) {
		count = min(tail - at, run - (at & (run - 1)));
		memcpy(&new->slots[at & new->mask], &old->slots[at & old->mask],
		       count * sizeof(u64));
		if (gfpflags_allow_blocking(gfp))
			cond_resched();
	}
	install(ring, new, head);
	concds_block_free_rcu(&old->block);
	return 0;
}

static void try_shrink(struct ring *ring, unsigned long head,
		       unsigned long tail, gfp_t gfp)
{
	unsigned long slots = max(2 * (tail - head), ring->least_slots);

	/* If this fails, try again once a smaller array would do. */
	if (resize(ring, roundup_pow_of_two(slots), head, tail, gfp))
		ring->sparse = (tail - head) / 2;
}

/*
 * Return 0 if a put at @tail may go ahead, or -ENOMEM. An owner that never
 * takes comes here once a lap, so this shrinks the array too.
 */
int ring_make_room(struct ring *ring, unsigned long head, unsigned long tail,
		   gfp_t gfp)
{
	set_floor(ring, head);
	set_bounds(ring, head);
	if (tail == ring->limit)
		return resize(ring, 2 * (ring->mask + 1), head, tail, gfp);
	if (tail - head < ring->sparse)
		try_shrink(ring, head, tail, gfp);
	return 0;
}
EXPORT_SYMBOL_FOR_TESTS(ring_make_room);

/* Shrink the array during a take, which must not sleep. */
void ring_shrink(struct ring *ring, unsigned long head, unsigned long tail)
{
	/* On PREEMPT_RT the allocator takes sleeping locks. */
	if (IS_ENABLED(CONFIG_PREEMPT_RT) && !preemptible())
		return;
	set_floor(ring, head);
	try_shrink(ring, head, tail, GFP_NOWAIT);
}
EXPORT_SYMBOL_FOR_TESTS(ring_shrink);

/* Indices begin at @first. The array never shrinks below its initial size. */
int ring_init(struct ring *ring, const struct concds_deque_config *config,
	      unsigned long first)
{
	size_t granule = roundup_pow_of_two(config->granule ?: DEFAULT_SLOTS);
	struct ring_array *array;

	ring->budget = config->budget;
	ring->least_slots =
		roundup_pow_of_two(max(granule, config->initial_size));
	ring->floor = first;
	concds_budget_extend(ring->budget, 1,
			     struct_size(array, slots, granule));
	array = array_alloc(ring, ring->least_slots, GFP_MAY_FAIL);
	if (!array)
		return -ENOMEM;
	install(ring, array, first);
	return 0;
}

/* Serves as the destroy method of a kind whose state begins with its ring. */
void ring_destroy(void *state)
{
	struct ring *ring = state;

	concds_block_free(&rcu_dereference_raw(ring->array)->block);
}
