/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the experiments run on: the module, or its code built natively. Each run
 * returns nanoseconds, or a negative errno.
 */
#ifndef CLI_PAPERS_RIG_H
#define CLI_PAPERS_RIG_H

#include <string.h>

#include "../../../uapi/concds_bench.h"
#include "../../../uapi/concds.h"
#include "workloads.h"

/* A worklist of this kind, or NULL for the default, on so many workers. */
struct rig_crew {
	const char *kind;
	unsigned int workers;
};

/* @size is an index into ZERO_COST_SIZES. */
int64_t rig_zero_cost(const char *kind, bool steal, unsigned int size);
int64_t rig_span(struct rig_crew crew, const struct csr *graph,
		 struct concds_span_result *result);
int64_t rig_bfs(struct rig_crew crew, const struct csr *graph,
		struct concds_bfs_params params,
		struct concds_bfs_result *result);
int64_t rig_sat(struct rig_crew crew, const struct pigeonhole *formula,
		uint64_t range, struct concds_sat_result *result);
/* These two return 0 or a negative errno, as in kmod/bench/queue/entries.c. */
int rig_queue_entry(uint32_t index, struct queue_entry *entry);
int rig_queue(const struct queue_trial *trial, struct queue_outcome *outcome);
/* This one returns picoseconds. */
int64_t rig_lock(const struct lock_trial *trial);
_Noreturn void rig_fail(const char *experiment, const char *what, int error);

/* Pruning off, and @range assignments to a claim. */
static inline struct concds_sat_params
rig_sat_params(const struct pigeonhole *formula, uint64_t range)
{
	return (struct concds_sat_params){
		.variables = formula->variables,
		.flags = CONCDS_SAT_NO_PRUNE,
		.range = range,
	};
}

static inline const char *rig_strerror(int error)
{
	if (error == -ENOENT)
		return "this build has no such kind";
	return error == -EILSEQ ? "a wrong result" : strerror(-error);
}

#endif
