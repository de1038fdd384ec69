/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef DAGS_SIMULATE_H
#define DAGS_SIMULATE_H

#define MAX_SPAN 1023

enum dag_deque { ON_SPLIT, ON_CHASE_LEV };

/* A tree of instructions, @span deep. If it is regular, each of them forks. */
struct dag {
	bool regular;
	unsigned int span;
};

struct dag_counts {
	u64 nodes;
	u64 steps;
	u64 steals;
	u64 atomics;
	u64 fences;
	u64 notifications;
};

/* The same arguments always give the same counts. Exits on failure. */
struct dag_counts simulate(struct dag dag, enum dag_deque deque,
			   unsigned int processors);

static inline u64 dag_costs(struct dag_counts counts)
{
	return counts.atomics + counts.fences + counts.notifications;
}

#endif /* DAGS_SIMULATE_H */
