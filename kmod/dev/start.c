// SPDX-License-Identifier: GPL-2.0-only
/* Turn a caller's struct concds_job_spec into a running job. */
#include <linux/sched.h>
#include <linux/string.h>

#include "dev/job.h"

static_assert(CONCDS_JOB_MAX_INPUTS == CONCDS_JOB_INPUTS);

static int get_named_cpus(struct concds_call *call, struct cpumask *cpus,
			  struct concds_buf from)
{
	unsigned int cpu;
	u8 byte = 0;
	int err;

	for (cpu = 0; cpu < nr_cpu_ids && cpu / 8 < from.len; cpu++) {
		if (cpu % 8 == 0) {
			err = concds_get_array(call, "CPU mask", &byte,
					       from.addr + cpu / 8, 1);
			if (err)
				return err;
		}
		if (byte & BIT(cpu % 8))
			__cpumask_set_cpu(cpu, cpus);
	}
	return 0;
}

/* An SQPOLL thread may run anywhere, whatever its process is confined to. */
static const struct cpumask *affinity_of(const struct task_struct *caller)
{
	if (caller->flags & PF_IO_WORKER)
		caller = caller->group_leader;
	return &caller->cpus_mask;
}

static int get_placement(struct concds_call *call, struct dev_job *job,
			 struct concds_buf cpus)
{
	const struct task_struct *caller = call->caller;
	int err = get_named_cpus(call, job->cpus, cpus);

	if (err)
		return err;
	if (!cpus.len)
		cpumask_copy(job->cpus, concds_pool_cpus(NULL));
	cpumask_and(job->cpus, job->cpus, affinity_of(caller));
	if (!cpumask_intersects(job->cpus, cpu_online_mask))
		return concds_refuse(call->why, -EINVAL,
			"none of the %s CPUs is online and allowed to the caller",
			cpus.len ? "named" : "system pool's");
	job->nice = caller->policy == SCHED_IDLE ? MAX_NICE : task_nice(caller);
	return 0;
}

/* Do nothing once *@err is set, so that one test follows many calls. */
static void *alloc_zeroed(struct concds_job *job, size_t size, int *err)
{
	void *data;

	if (*err)
		return NULL;
	data = concds_job_alloc(job, size, 1);
	*err = PTR_ERR_OR_ZERO(data);
	return *err ? NULL : memset(data, 0, size);
}

static int get_params(struct concds_call *call, struct dev_job *job,
		      struct concds_buf from)
{
	const struct concds_job_type *type = job->type;
	struct concds_job *public = &job->job;
	struct concds_job_env *env = &public->env;
	void *params;
	int err = 0;

	env->tally = alloc_zeroed(public, nr_cpu_ids * sizeof(*env->tally),
				  &err);
	env->shares = alloc_zeroed(public, nr_cpu_ids * sizeof(u64), &err);
	public->result = alloc_zeroed(public, type->result_size, &err);
	params = alloc_zeroed(public, type->params_size, &err);
	public->params = params;
	return err ?: concds_get_struct(call, "parameters", params,
					type->params_size, from);
}

/* Every size is accepted or refused before the first byte is copied. */
static int get_inputs(struct concds_call *call, struct dev_job *job,
		      const struct concds_buf *from)
{
	struct concds_job_buf *input = job->job.input;
	unsigned int i, first = 0, inputs = job->type->inputs;
	int err = 0;

	for (i = inputs; i < CONCDS_JOB_INPUTS; i++)
		if (from[i].len)
			return concds_refuse(call->why, -EINVAL,
				"%s takes no input %u", job->type->name, i);
	if (upper_32_bits(from->len) == upper_32_bits(CONCDS_BUF_FILE))
		err = concds_stream_open(call, job, from[first++]);
	for (i = first; !err && i < inputs; i++) {
		input[i].len = from[i].len;
		input[i].data = concds_job_alloc(&job->job, from[i].len, 1);
		err = PTR_ERR_OR_ZERO(input[i].data);
	}
	for (i = first; !err && i < inputs; i++)
		err = concds_get_array(call, "input", input[i].data,
				       from[i].addr, input[i].len);
	return err;
}

static int prepare(struct concds_call *call, struct dev_job *job,
		   const struct concds_job_spec *spec)
{
	struct concds_job_env *env = &job->job.env;
	struct concds_type_ref ref;
	int err;

	err = concds_find_type(call, spec->type, &ref);
	if (err)
		return err;
	job->type = ref.type;
	job->module = ref.module;
	err = concds_check_worklist(call, spec->worklist) ?:
	      get_placement(call, job, spec->cpus) ?:
	      get_params(call, job, spec->params) ?:
	      get_inputs(call, job, spec->input);
	if (!err && job->type->prepare)
		err = concds_job_verdict(job, job->type->prepare(&job->job));
	if (err)
		return err;

	memcpy(job->kind, spec->worklist, sizeof(job->kind));
	env->kind = *job->kind ? job->kind : NULL;
	return 0;
}

int concds_job_start(struct concds_call *call,
		     const struct concds_job_spec *spec)
{
	struct dev_job *job;
	int ret;

	concds_jobs_flush(call->file);
	job = concds_job_create(call);
	if (IS_ERR(job))
		return PTR_ERR(job);
	ret = prepare(call, job, spec) ?: concds_job_launch(job, call->caller);
	if (ret > 0)
		return ret;
	/* A thread that has started owns the text. */
	if (!*call->why && !job->thread)
		strscpy(call->why, job->why, sizeof(call->why));
	concds_job_destroy(job);
	return ret;
}

int concds_op_start(struct concds_call *call)
{
	return concds_job_start(call, &call->req.start.spec);
}
