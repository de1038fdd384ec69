/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the relaxed kinds share: a row of strict queues, the partials, and each
 * CPU's place in that row.
 */
#ifndef _CONCDS_SPREAD_H
#define _CONCDS_SPREAD_H

#include "queue/kind.h"
#include "queue/plain_array.h"

/* A CPU's stay at one partial, to enqueue or to dequeue. */
struct stint {
	unsigned int partial;
	/* "relaxed": the items until it chooses again. */
	int left;
	/* "relaxed": the choices so far. "2dd": the window that it was for. */
	unsigned long round;
};

/*
 * Any value that was ever stored here is good enough, so callers neither pin
 * themselves to the CPU nor keep interrupts out.
 */
struct seat {
	struct stint put;
	struct stint take;
	u64 random;
};

struct spread {
	struct seat __percpu *seats;
	/* NULL for strands, which are called directly. */
	const struct concds_queue_kind *kind;
	void *partials;
	size_t stride;
	unsigned int count;
	unsigned int stickiness;
	/* The row is dealt out to this many CPUs, in runs of @share. */
	unsigned int homes;
	unsigned int share;
};

int spread_init(struct spread *spread, const struct concds_queue_kind *kind,
		const struct concds_queue_config *config);
int spread_pass(struct spread *spread, unsigned int *at, u64 *items,
		unsigned int max, unsigned long limit, unsigned long *marks);

/* These two suit any kind whose state begins with its spread. */
void spread_destroy(void *state);
bool spread_empty(void *state);

static inline void *spread_partial(struct spread *spread, unsigned int at)
{
	return spread->partials + at * spread->stride;
}

static inline unsigned int spread_next(struct spread *spread, unsigned int at)
{
	return at + 1 == spread->count ? 0 : at + 1;
}

/* The first of this CPU's own partials. */
static inline unsigned int spread_home(struct spread *spread)
{
	return raw_smp_processor_id() % spread->homes * spread->share;
}

#endif /* _CONCDS_SPREAD_H */
