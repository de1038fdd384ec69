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
	[CONCDS_OVER_GUEST_LIMIT] = "over_guest_limit",
	[CONCDS_REMOTE_STEALS] = "remote_steals",
	[CONCDS_TAKEOVERS] = "takeovers",
	[CONCDS_SPARES_MADE] = "spares_made",
	[CONCDS_SPARES_RETIRED] = "spares_retired",
	[CONCDS_OVER_MAX_SPARES] = "over_max_spares",
	[CONCDS_SPARE_FAILURES] = "spare_failures",
};

static void add_counters(const struct concds_worker *worker, u64 *counters)
{
	unsigned int i;

	for (i = 0; i < CONCDS_NR_COUNTERS; i++)
		counters[i] += READ_ONCE(worker->counters[i]);
}

static void add_guests(struct concds_shard *shard, u64 *counters)
{
	unsigned int i, guests = concds_guests_used(shard);

	for (i = 0; i < guests; i++)
		add_counters(shard->guests[i], counters);
	counters[CONCDS_OVER_GUEST_LIMIT] +=
		atomic_long_read(&shard->over_guest_limit);
}

/* Return false if the CPU has never had a thread. */
static bool add_cpu_counters(struct concds_cpu *cpu, u64 *counters)
{
	struct concds_worker *spare, *worker = concds_worker_of(cpu);
	unsigned long flags;
	unsigned int i;

	if (worker)
		add_counters(worker, counters);
	mutex_lock(&cpu->pool->spares_lock);
	concds_for_each_spare(spare, cpu)
		add_counters(spare, counters);
	raw_spin_lock_irqsave(&cpu->lock, flags);
	for (i = 0; i < CONCDS_NR_COUNTERS; i++)
		counters[i] += cpu->counters[i];
	raw_spin_unlock_irqrestore(&cpu->lock, flags);
	mutex_unlock(&cpu->pool->spares_lock);
	return worker || counters[CONCDS_SPARES_MADE] ||
	       counters[CONCDS_SPARE_FAILURES];
}

/* The counts of a CPU's worker and spares. This may sleep. */
bool concds_pool_counters(struct concds_pool *pool, int id,
			  u64 counters[CONCDS_NR_COUNTERS])
{
	struct concds_cpu *cpu;
	unsigned int i;

	pool = concds_pool_or_system(pool);
	memset(counters, 0, CONCDS_NR_COUNTERS * sizeof(*counters));
	if (id == CONCDS_GUESTS) {
		for (i = 0; i < pool->nr_shards; i++)
			add_guests(pool->shards[i], counters);
		return true;
	}
	cpu = concds_cpu_of(pool, id);
	return cpu && add_cpu_counters(cpu, counters);
}
EXPORT_SYMBOL_FOR_TESTS(concds_pool_counters);
