/* SPDX-License-Identifier: GPL-2.0-only */
/* Threads, each bound to a CPU, that start and stop together. */
#ifndef _CONCDS_BENCH_TEAM_H
#define _CONCDS_BENCH_TEAM_H

#include <linux/atomic.h>
#include <linux/cache.h>
#include <linux/wait.h>

enum team_phase { TEAM_START, TEAM_STOP };

struct bench_team {
	unsigned int threads;
	int (*fn)(struct bench_team *team, unsigned int thread);
	/* private: */
	u64 deadline;
	int err;
	u64 reached_at[TEAM_STOP + 1];
	atomic_t arrivals ____cacheline_aligned;
	atomic_t running;
	wait_queue_head_t finished;
};

s64 team_run(struct bench_team *team);
int team_barrier(struct bench_team *team, enum team_phase phase);
int team_yield(struct bench_team *team);
int team_wait(struct bench_team *team);

/* A thread's part of @total, if @threads share it. */
static inline u32 team_share(u32 total, unsigned int thread,
			     unsigned int threads)
{
	return total / threads + (thread < total % threads);
}

/* Spin for under @most steps, of about a cycle each. */
static inline void team_work(u32 *seed, u32 most)
{
	u32 steps;

	*seed = *seed * 1664525 + 1013904223;
	for (steps = (u64)*seed * most >> 32; steps; steps--)
		barrier();
}

#endif /* _CONCDS_BENCH_TEAM_H */
