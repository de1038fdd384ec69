// SPDX-License-Identifier: GPL-2.0-only
/* The slow paths that span and bfs share. */
#include <linux/smp.h>
#include <linux/string.h>

#include <concds/loop.h>

#include "jobs/search.h"

void concds_push_slices(struct concds_lane *lane, u32 vertex, size_t degree)
{
	size_t slice;

	for (slice = 1; slice * SLICE_ARCS < degree; slice++)
		concds_push(lane, SLICE_ITEM | item_of(slice, vertex));
}

/* No worklist is running, so the caller may use any lane's counters. */
int concds_solo_pause(struct concds_job_env *env, struct solo solo)
{
	concds_tally_done(&env->tally[0], solo.vertices);
	if (env->shares)
		env->shares[raw_smp_processor_id()] += solo.vertices;
	cond_resched();
	return concds_job_stopped(env);
}

static int clear_labels(unsigned long start, unsigned long end, void *arg)
{
	u32 *labels = arg;

	while (start < end) {
		size_t count = min_t(size_t, end - start, SOLO_STEPS);

		memset(labels + start, (u8)UNSEEN, count * sizeof(*labels));
		start += count;
		cond_resched();
	}
	return 0;
}

int concds_search_begin(struct concds_job_env *env, u32 *labels, u32 vertices)
{
	struct concds_loop loop = {
		.fn = clear_labels,
		.arg = labels,
		.size = vertices,
		.min_chunk = SOLO_STEPS,
		.pool = env->pool,
	};

	WRITE_ONCE(env->total, vertices);
	return concds_for(&loop);
}
