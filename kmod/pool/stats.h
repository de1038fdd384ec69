/* SPDX-License-Identifier: GPL-2.0-only */
/* What each thread of a pool counts. None of it is on a fork's fast path. */
#ifndef _CONCDS_STATS_H
#define _CONCDS_STATS_H

#include <concds/pool.h>

/* The device reports them in this order, so only ever add at the end. */
enum concds_counter {
	CONCDS_TASKS,
	CONCDS_STEALS,
	CONCDS_FAILED_STEALS,
	CONCDS_EXPOSURES,
	CONCDS_FORCED_EXPOSURES,
	CONCDS_SLEEPS,
	CONCDS_WAKEUPS,
	CONCDS_DEQUE_FULL,
	CONCDS_HELP_TOO_DEEP,
	CONCDS_OVER_GUEST_LIMIT,
	CONCDS_REMOTE_STEALS,
	CONCDS_TAKEOVERS,
	CONCDS_SPARES_MADE,
	CONCDS_SPARES_RETIRED,
	CONCDS_OVER_MAX_SPARES,
	CONCDS_SPARE_FAILURES,
	CONCDS_NR_COUNTERS
};

/* In place of a CPU: the sum over the callers that have taken part. */
#define CONCDS_GUESTS (-1)

extern const char *const concds_counter_names[CONCDS_NR_COUNTERS];

bool concds_pool_counters(struct concds_pool *pool, int id,
			  u64 counters[CONCDS_NR_COUNTERS]);

void concds_debugfs_init(void);
void concds_debugfs_exit(void);

#endif /* _CONCDS_STATS_H */
