/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Rank error by sequential simulation: Hermansson and Johansson,
 * "Progress-Based Distributed Queues", section 4.1.5. One thread drives the
 * real queue, so the order of its calls is known exactly.
 */
#ifndef RANKS_SIMULATE_H
#define RANKS_SIMULATE_H

#include <concds/queue.h>

/* Put @held items, and then enqueue and dequeue by turns. */
struct setting {
	struct concds_queue_attr attr;
	unsigned long held;
	/* Each pair of calls is made as one of this many CPUs; 0 is 1. */
	unsigned int cpus;
};

/* Of how many older items each item overtook. */
struct rank_error {
	double mean;
	unsigned long max;
};

/* Follows shim_boot(). The same setting always gives the same result. */
struct rank_error simulate(const struct setting *setting);

#endif /* RANKS_SIMULATE_H */
