// SPDX-License-Identifier: GPL-2.0-only
/* The system pool's counters, a worker at a time. */
#include <linux/nospec.h>

#include "dev/call.h"
#include "pool/stats.h"

static_assert(CONCDS_GUESTS == CONCDS_COUNTERS_GUESTS);
static_assert(sizeof(struct concds_counters) ==
	      CONCDS_NR_COUNTERS * sizeof(u64));

static bool read_counters(int cpu, u64 *counters)
{
	if (cpu == CONCDS_GUESTS)
		return concds_pool_counters(NULL, CONCDS_GUESTS, counters);
	if (cpu < 0 || cpu >= nr_cpu_ids)
		return false;
	cpu = array_index_nospec(cpu, nr_cpu_ids);
	return concds_pool_counters(NULL, cpu, counters);
}

int concds_op_counters(struct concds_call *call)
{
	const struct concds_counters_req *req = &call->req.counters;
	int err = concds_check_reserved(call, req->reserved);
	u64 counters[CONCDS_NR_COUNTERS];

	if (err)
		return err;
	if (!read_counters(req->cpu, counters))
		return concds_refuse(call->why, -ENODEV, "CPU %d has no worker",
				     req->cpu);
	return concds_put_struct(call, "counters", req->counters, counters,
				 sizeof(counters));
}
