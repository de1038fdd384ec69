/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the relaxed kinds share: an array of strict queues, called the partials,
 * and each CPU's current choice among them.
 */
#ifndef _CONCDS_PARTIALS_H
#define _CONCDS_PARTIALS_H

#include "queue/kind.h"
#include "queue/plain_array.h"

/* The partial that a CPU is using, for its enqueues or for its dequeues. */
struct pick {
	unsigned int partial;
	/* "relaxed": the items until it chooses again. */
	int left;
	/* "relaxed": the choices so far. "2dd": the window that it was for. */
	unsigned long round;
};

/*
 * Any value that was ever stored here is valid, so callers disable neither
 * preemption nor interrupts.
 */
struct cpu_picks {
	struct pick put;
	struct pick take;
	u64 random;
};

struct partials {
	struct cpu_picks __percpu *picks;
	/* NULL for plain arrays, which are called directly. */
	const struct concds_queue_kind *kind;
	void *queues;
	size_t stride;
	unsigned int count;
	unsigned int stickiness;
	/* The partials are divided among this many CPUs, @share to each. */
	unsigned int homes;
	unsigned int share;
};

int partials_init(struct partials *partials,
		  const struct concds_queue_kind *kind,
		  const struct concds_queue_config *config);
int partials_pass(struct partials *partials, unsigned int *at, u64 *items,
		  unsigned int max, unsigned long limit, unsigned long *marks);

/* These two suit any kind whose state begins with its partials. */
void partials_destroy(void *state);
bool partials_empty(void *state);

static inline void *partials_at(struct partials *partials, unsigned int at)
{
	return partials->queues + at * partials->stride;
}

static inline unsigned int partials_next(struct partials *partials,
					 unsigned int at)
{
	return at + 1 == partials->count ? 0 : at + 1;
}

/* The first of this CPU's own partials. */
static inline unsigned int partials_home(struct partials *partials)
{
	return raw_smp_processor_id() % partials->homes * partials->share;
}

#endif /* _CONCDS_PARTIALS_H */
