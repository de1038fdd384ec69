// SPDX-License-Identifier: GPL-2.0-only
#include <linux/string.h>

#include "lib/export.h"
#include "pool/pool.h"

#define CREATE_TRACE_POINTS
#include "pool/trace.h"

const char *const concds_counter_names[CONCDS_NR_COUNTERS] = {
	[CONCDS_TASKS] = "tasks",
	[CONCDS_STEALS] = "steals",
	[CONCDS_FAILED_STEALS] = "failed_steals",
	[CONCDS_EXPOSURES] = "exposures",
	[CONCDS_FORCED_EXPOSURES] = "forced_exposures",
	[CONCDS_SLEEPS] = "sleeps",
	[CONCDS_WAKEUPS] = "wakeups",
	[CONCDS_DEQUE_FULL] = "over_deque_size",
	[CONCDS_HELP_TOO_DEEP] = "over_help_depth",
	[CONCDS_UNSEATED] = "over_guest_limit",
};

static void add_counters(const struct concds_worker *worker, u64 *counters)
{
	unsigned int i;

	for (i = 0; i < CONCDS_NR_COUNTERS; i++)
		counters[i] += READ_ONCE(worker->counters[i]);
}

/* Return false, with the counters zero, if @cpu has never had a worker. */
bool concds_pool_counters(struct concds_pool *pool, int cpu,
			  u64 counters[CONCDS_NR_COUNTERS])
{
	struct concds_worker *worker;
	unsigned int i;

	pool = concds_pool_or_system(pool);
	memset(counters, 0, CONCDS_NR_COUNTERS * sizeof(*counters));
	if (cpu == CONCDS_GUESTS) {
		for (i = 0; i < pool->nr_seats; i++)
			add_counters(pool->seats[i], counters);
		counters[CONCDS_UNSEATED] = atomic_long_read(&pool->unseated);
		return true;
	}
	worker = concds_worker_on(pool, cpu);
	if (worker)
		add_counters(worker, counters);
	return worker;
}
EXPORT_SYMBOL_FOR_TESTS(concds_pool_counters);
