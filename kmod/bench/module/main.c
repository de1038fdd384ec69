// SPDX-License-Identifier: GPL-2.0-only
/* concds_bench.ko: the cases as job types. See protocol.h. */
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/nospec.h>
#include <linux/string.h>

#include <concds/job.h>

#include "bench/module/cases.h"
#include "bench/queue/queue.h"
#include "lib/export.h"

/* Two trials would spoil each other's figures, and many would fill memory. */
static DEFINE_MUTEX(trial_lock);

static int no_such(struct concds_job *job, const char *what, u32 index)
{
	return concds_job_refuse(job, -ERANGE, "there is no %s %u", what,
				 index);
}

static int describe(struct concds_job *job)
{
	const struct bench_request *request = job->params;
	const struct kernel_case *bench = bench_case_at(request->bench);
	struct bench_description *to = job->result;
	unsigned int i;

	if (!bench)
		return no_such(job, "case", request->bench);
	strscpy(to->name, bench->name, BENCH_NAME_LEN);
	strscpy(to->point_name, bench->point_name ?: "point", BENCH_NAME_LEN);
	for (i = 0; i < BENCH_CONTENDERS; i++)
		strscpy(to->contenders[i], bench->contenders[i].name ?: "",
			BENCH_NAME_LEN);
	for (i = 0; i < BENCH_POINTS; i++)
		to->points[i] = bench->points[i];
	to->threads = bench->threads ?: concds_pool_workers(NULL);
	to->floor = bench->floor;
	to->goal = bench->goal;
	return 0;
}

static int trial_begin(struct concds_job *job)
{
	/* Trials use the system pool's CPUs, which not every caller may. */
	if (job->env.pool)
		return concds_job_refuse(job, -EPERM,
			"a benchmark needs all of the system pool's CPUs, and a nice level not above 0");
	if (!mutex_trylock(&trial_lock))
		return concds_job_refuse(job, -EUSERS,
					 "another benchmark is running");
	return 0;
}

static int trial_end(struct concds_job *job, const char *name, s64 figure)
{
	mutex_unlock(&trial_lock);
	if (figure == -EILSEQ)
		return concds_job_refuse(job, figure, "%s gave a wrong result",
					 name);
	if (figure < 0)
		return figure;
	*(u64 *)job->result = figure;
	return 0;
}

static int run_alone(struct concds_job *job, const struct kernel_contender *who,
		     unsigned long point)
{
	return trial_begin(job) ?:
	       trial_end(job, who->name,
			 who->trial ? who->trial(point) :
				      who->varied(point, who->variant));
}

/* Its deque is large, so it counts toward the caller's limit as a worklist. */
static int run_zero_cost(struct concds_job *job)
{
	static const size_t sizes[] = ZERO_COST_SIZES;
	const struct zero_cost_request *request = job->params;
	const struct zero_cost trial = {
		.kind = job->env.kind ?: "wmult",
		.steal = request->steal,
		.count = ZERO_COST_ITEMS,
		.initial_size = sizes[array_index_nospec(request->size,
							 ARRAY_SIZE(sizes))],
	};

	if (request->size >= ARRAY_SIZE(sizes))
		return no_such(job, "size", request->size);
	return trial_begin(job) ?:
	       trial_end(job, trial.kind, bench_zero_cost(&trial));
}

static int run_trial(struct concds_job *job)
{
	const struct bench_request *request = job->params;
	const struct kernel_case *bench = bench_case_at(request->bench);
	u32 who = array_index_nospec(request->contender, BENCH_CONTENDERS);
	u32 point = array_index_nospec(request->point, BENCH_POINTS);

	if (!bench)
		return no_such(job, "case", request->bench);
	if (request->contender >= BENCH_CONTENDERS ||
	    !bench->contenders[who].name)
		return no_such(job, "contender", request->contender);
	if (request->point >= BENCH_POINTS || !bench->points[point])
		return no_such(job, "point", request->point);
	return run_alone(job, &bench->contenders[who], bench->points[point]);
}

/* The libraries of user space have no place here. */
const struct queue_driver *const bench_queue_peers[] = { NULL };

static int list_queues(struct concds_job *job)
{
	const u32 *index = job->params;

	if (bench_queue_entry(*index, job->result))
		return no_such(job, "queue", *index);
	return 0;
}

static int run_queue(struct concds_job *job)
{
	int err = trial_begin(job);

	if (err)
		return err;
	err = bench_queue(job->params, job->result);
	mutex_unlock(&trial_lock);
	switch (err) {
	case -EINVAL:
		return concds_job_refuse(job, err, "the trial is past the limits");
	case -ENOENT:
		return concds_job_refuse(job, err, "there is no such queue");
	case -E2BIG:
		return concds_job_refuse(job, err,
					 "this queue cannot take that load");
	case -EILSEQ:
		return concds_job_refuse(job, err, "the queue gave a wrong result");
	default:
		return err;
	}
}

static int run_lock(struct concds_job *job)
{
	return trial_begin(job) ?:
	       trial_end(job, "the lock", bench_lock(job->params));
}

#define TYPE(title, params, result, fn)		\
	{					\
		.name = title,			\
		.params_size = sizeof(params),	\
		.result_size = sizeof(result),	\
		.run = fn,			\
	}

static const struct concds_job_type types[] = {
	TYPE(BENCH_DESCRIBE, struct bench_request, struct bench_description,
	     describe),
	TYPE(BENCH_RUN, struct bench_request, u64, run_trial),
	TYPE(BENCH_ZERO_COST, struct zero_cost_request, u64, run_zero_cost),
	TYPE(BENCH_QUEUE_LIST, u32, struct queue_entry, list_queues),
	TYPE(BENCH_QUEUE_RUN, struct queue_trial, struct queue_outcome,
	     run_queue),
	TYPE(BENCH_LOCK, struct lock_trial, u64, run_lock),
};

static void unregister_types(unsigned int count)
{
	while (count--)
		concds_job_unregister(&types[count]);
}

static int __init bench_init(void)
{
	unsigned int i;
	int err;

	for (i = 0; i < ARRAY_SIZE(types); i++) {
		err = concds_job_register(&types[i]);
		if (err) {
			unregister_types(i);
			return err;
		}
	}
	return 0;
}
module_init(bench_init);

static void __exit bench_exit(void)
{
	unregister_types(ARRAY_SIZE(types));
}
module_exit(bench_exit);

MODULE_DESCRIPTION("The benchmarks that 'concds bench' runs");
MODULE_IMPORT_FOR_TESTS;
MODULE_LICENSE("GPL");
