// SPDX-License-Identifier: GPL-2.0-only
/* concds_bench.ko: the cases as job types. See uapi/concds_bench.h. */
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/nospec.h>
#include <linux/string.h>

#include <concds/job.h>

#include "bench/module/cases.h"
#include "bench/queue/queue.h"
#include "lib/export.h"

static const struct bench_case *const lists[] = { BENCH_MODULE_CASES };

/* Two samples would spoil each other's figures, and many would fill memory. */
static DEFINE_MUTEX(sample_lock);

static int no_such(struct concds_job *job, const char *what, u32 index)
{
	return concds_job_refuse(job, -ERANGE, "there is no %s %u", what,
				 index);
}

static const struct bench_case *case_at(u32 index)
{
	const struct bench_case *bench;
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(lists); i++)
		for (bench = lists[i]; bench->name; bench++)
			if (!index--)
				return bench;
	return NULL;
}

static u32 count_contenders(const struct bench_case *bench)
{
	u32 count = 0;

	while (bench->contenders[count].name)
		count++;
	return count;
}

static u32 count_points(const struct bench_case *bench)
{
	u32 count = 0;

	while (bench->points[count].value)
		count++;
	return count;
}

static unsigned long value_of(const struct bench_point *point)
{
	return point->in_kernel ?: point->value;
}

static int describe(struct concds_job *job)
{
	const struct bench_request *request = job->params;
	const struct bench_case *bench = case_at(request->bench);
	struct bench_description *to = job->result;
	unsigned int i;

	if (!bench)
		return no_such(job, "case", request->bench);
	if (count_contenders(bench) > BENCH_MAX_CONTENDERS ||
	    count_points(bench) > BENCH_MAX_POINTS)
		return concds_job_refuse(job, -E2BIG,
			"%s has too many contenders or points", bench->name);

	strscpy(to->name, bench->name, BENCH_NAME_LEN);
	strscpy(to->point_name, bench->point_name ?: "point", BENCH_NAME_LEN);
	for (i = 0; bench->contenders[i].name; i++) {
		strscpy(to->contenders[i].name, bench->contenders[i].name,
			BENCH_NAME_LEN);
		to->contenders[i].role = bench->contenders[i].role;
	}
	for (i = 0; bench->points[i].value; i++) {
		strscpy(to->points[i].label, bench->points[i].label ?: "",
			BENCH_NAME_LEN);
		to->points[i].value = value_of(&bench->points[i]);
	}
	to->flags = bench->flags;
	to->floor = bench->floor;
	to->goal = bench->goal;
	return 0;
}

static int sample_begin(struct concds_job *job)
{
	/* Samples use the system pool's CPUs, which not every caller may. */
	if (concds_pool_workers(job->env.pool) < concds_pool_workers(NULL) ||
	    task_nice(current) > 0)
		return concds_job_refuse(job, -EPERM,
			"a benchmark needs all of the system pool's CPUs, and a nice level not above 0");
	if (!mutex_trylock(&sample_lock))
		return concds_job_refuse(job, -EUSERS,
					 "another benchmark is running");
	return 0;
}

/* The result starts with the figure. */
static int sample_end(struct concds_job *job, const char *name, s64 figure)
{
	mutex_unlock(&sample_lock);
	if (figure == -EILSEQ)
		return concds_job_refuse(job, figure, "%s gave a wrong result",
					 name);
	if (figure < 0)
		return figure;
	*(u64 *)job->result = figure;
	return 0;
}

/* This thread takes part in loops, so it must keep to the sample's CPUs. */
static s64 run_confined(bench_fn *fn, struct bench_sample *sample)
{
	cpumask_var_t before, cpus;
	s64 figure = -ENOMEM;

	if (!alloc_cpumask_var(&before, GFP_KERNEL))
		return -ENOMEM;
	if (zalloc_cpumask_var(&cpus, GFP_KERNEL)) {
		cpumask_copy(before, current->cpus_ptr);
		bench_cpus(cpus, sample->threads);
		figure = set_cpus_allowed_ptr(current, cpus) ?: fn(sample);
		set_cpus_allowed_ptr(current, before);
		free_cpumask_var(cpus);
	}
	free_cpumask_var(before);
	return figure;
}

static bool takes_threads(const struct bench_case *bench, u32 threads)
{
	return threads >= (bench->flags & BENCH_TWO_OR_MORE ? 2 : 1) &&
	       threads <= (bench->flags & BENCH_ONE_THREAD ?
				   1 : concds_pool_workers(NULL));
}

static int take_sample(struct concds_job *job)
{
	const struct bench_request *request = job->params;
	const struct bench_case *bench = case_at(request->bench);
	struct bench_figure *figure = job->result;
	const struct bench_contender *who;
	const struct bench_point *point;
	struct bench_sample sample;
	u32 contenders, points;
	int err;

	if (!bench)
		return no_such(job, "case", request->bench);
	contenders = count_contenders(bench);
	points = count_points(bench);
	if (request->contender >= contenders)
		return no_such(job, "contender", request->contender);
	if (request->point >= points)
		return no_such(job, "point", request->point);
	if (!takes_threads(bench, request->threads))
		return concds_job_refuse(job, -ERANGE,
					 "%s cannot run on %u threads here",
					 bench->name, request->threads);

	who = bench->contenders +
	      array_index_nospec(request->contender, contenders);
	point = bench->points + array_index_nospec(request->point, points);
	sample = (struct bench_sample){
		.name = who->name,
		.variant = who->variant,
		.point = value_of(point),
		.arg = point->arg,
		.threads = request->threads,
		.divisor = 1,
	};
	err = sample_begin(job) ?:
	      sample_end(job, who->name, run_confined(who->fn, &sample));
	figure->divisor = sample.divisor;
	figure->p99_ns = sample.p99_ns;
	return err;
}

static int do_nothing(struct concds_job *job)
{
	return 0;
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
	int err = sample_begin(job);

	if (err)
		return err;
	err = bench_queue(job->params, job->result);
	mutex_unlock(&sample_lock);
	switch (err) {
	case -EINVAL:
		return concds_job_refuse(job, err, "the load is past the limits");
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
	return sample_begin(job) ?:
	       sample_end(job, "the lock", bench_lock(job->params));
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
	TYPE(BENCH_SAMPLE, struct bench_request, struct bench_figure,
	     take_sample),
	{ .name = BENCH_EMPTY, .run = do_nothing },
	TYPE(BENCH_QUEUE_LIST, u32, struct queue_entry, list_queues),
	TYPE(BENCH_QUEUE_RUN, struct queue_request, struct queue_outcome,
	     run_queue),
	TYPE(BENCH_LOCK, struct lock_request, u64, run_lock),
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
