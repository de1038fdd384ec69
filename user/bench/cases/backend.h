/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the cases in this folder run on: the module, through the device, or its
 * code built natively. The jobs return nanoseconds or a negative errno. Their
 * @kind is a worklist's, or NULL for the default, and their output lasts until
 * the next call.
 */
#ifndef BENCH_BACKEND_H
#define BENCH_BACKEND_H

#include "../../../uapi/concds.h"
#include "../../../uapi/concds_bench.h"
#include "../../cli/graph/csr.h"

int64_t backend_span(unsigned int threads, const char *kind,
		     const struct csr *graph, const uint32_t **parents,
		     struct concds_span_result *result);
int64_t backend_bfs(unsigned int threads, const char *kind,
		    const struct csr *graph, struct concds_bfs_params params,
		    const uint32_t **distances,
		    struct concds_bfs_result *result);
int64_t backend_sat(unsigned int threads, const char *kind,
		    const int32_t *literals, size_t count,
		    struct concds_sat_params params,
		    struct concds_sat_result *result);

/* As concds_deque_kind(). */
const char *backend_deque_kind(unsigned int index);
/* These three are as in kmod/bench/queue/entries.c and kmod/bench/lock.c. */
int backend_queue_entry(uint32_t index, struct queue_entry *entry);
int backend_queue(const struct queue_request *request,
		  struct queue_outcome *outcome);
int64_t backend_lock(const struct lock_request *request);

#endif /* BENCH_BACKEND_H */
