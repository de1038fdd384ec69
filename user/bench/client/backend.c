// SPDX-License-Identifier: GPL-2.0-only
/* The papers' experiments through the device, on the whole system pool. */
#include <string.h>

#include "device.h"
#include "job.h"
#include "message.h"
#include "../cases/rig.h"

static void begin(struct job *job, const char *type, const char *kind)
{
	job_init(job, type);
	if (concds_job_init(&job->spec, type, kind))
		die("%s", concds_why());
}

static int64_t finish(struct job *job, void *result, size_t size)
{
	job->out.result = concds_buf_of(result, size);
	if (concds_job_run(device(), &job->spec, &job->out))
		die("%s on %s: %s", job->spec.type, job->spec.worklist,
		    concds_why());
	return job->stats.nanoseconds;
}

int64_t rig_zero_cost(const char *kind, bool steal, unsigned int size)
{
	struct zero_cost_request request = { .steal = steal, .size = size };
	uint64_t elapsed;
	struct job job;

	begin(&job, BENCH_ZERO_COST, kind);
	job.spec.params = concds_buf_of(&request, sizeof(request));
	finish(&job, &elapsed, sizeof(elapsed));
	return elapsed;
}

int64_t rig_span(struct rig_crew crew, const struct csr *graph,
		 struct concds_span_result *result)
{
	struct job job;

	begin(&job, "span", crew.kind);
	job_set_arcs(&job, graph);
	return finish(&job, result, sizeof(*result));
}

int64_t rig_bfs(struct rig_crew crew, const struct csr *graph,
		struct concds_bfs_params params,
		struct concds_bfs_result *result)
{
	struct job job;

	begin(&job, "bfs", crew.kind);
	job_set_arcs(&job, graph);
	job.spec.params = concds_buf_of(&params, sizeof(params));
	return finish(&job, result, sizeof(*result));
}

int64_t rig_sat(struct rig_crew crew, const struct pigeonhole *formula,
		uint64_t range, struct concds_sat_result *result)
{
	struct concds_sat_params params = rig_sat_params(formula, range);
	struct job job;

	begin(&job, "sat", crew.kind);
	job.spec.params = concds_buf_of(&params, sizeof(params));
	job.spec.input[0] = concds_buf_of(formula->literals,
					  formula->count * sizeof(int32_t));
	return finish(&job, result, sizeof(*result));
}

static int ask(const char *type, struct concds_buf params,
	       struct concds_buf result)
{
	struct concds_job_out out = { .result = result };
	struct concds_job_spec spec;
	int err;

	concds_job_init(&spec, type, NULL);
	spec.params = params;
	err = concds_job_run(device(), &spec, &out);
	/* These are not about the request, and the module explains them. */
	if (err == -EPERM || err == -EUSERS)
		die("%s", concds_why());
	return err;
}

int rig_queue_entry(uint32_t index, struct queue_entry *entry)
{
	return ask(BENCH_QUEUE_LIST, concds_buf_of(&index, sizeof(index)),
		   concds_buf_of(entry, sizeof(*entry)));
}

int rig_queue(const struct queue_trial *trial, struct queue_outcome *outcome)
{
	return ask(BENCH_QUEUE_RUN, concds_buf_of(trial, sizeof(*trial)),
		   concds_buf_of(outcome, sizeof(*outcome)));
}

int64_t rig_lock(const struct lock_trial *trial)
{
	uint64_t figure = 0;
	int err = ask(BENCH_LOCK, concds_buf_of(trial, sizeof(*trial)),
		      concds_buf_of(&figure, sizeof(figure)));

	if (err == -ENOENT)
		die_without_bench_module();
	return err ?: (int64_t)figure;
}

void rig_fail(const char *experiment, const char *what, int error)
{
	die("%s: %s: %s", experiment, what, rig_strerror(error));
}
