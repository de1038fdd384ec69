// SPDX-License-Identifier: GPL-2.0-only
/*
 * A job type for /dev/concds. The input of "primes" is an array of __u32, and
 * its result is a __u64: how many of them are prime.
 */
#include <linux/module.h>

#include <concds/job.h>
#include <concds/reduce.h>

static bool is_prime(u32 n)
{
	u32 divisor;

	for (divisor = 2; (u64)divisor * divisor <= n; divisor++)
		if (n % divisor == 0)
			return false;
	return n >= 2;
}

static int count(unsigned long start, unsigned long end, void *value, void *arg)
{
	const struct concds_job *job = arg;
	const u32 *numbers = job->input[0].data;
	u64 *primes = value;

	/* The caller chose the numbers, so any range may prove to be long. */
	for (; start < end && !concds_job_stopped(&job->env); start++) {
		*primes += is_prime(numbers[start]);
		cond_resched();
	}
	return concds_job_stopped(&job->env);
}

static void add(void *value, const void *later, void *arg)
{
	*(u64 *)value += *(const u64 *)later;
}

/* The input is the kernel's own copy, so what is checked here stays true. */
static int prepare(struct concds_job *job)
{
	if (job->input[0].len % sizeof(u32))
		return concds_job_refuse(job, -EINVAL,
					 "the input is not 32-bit numbers");
	return 0;
}

static int run(struct concds_job *job)
{
	struct concds_reduction reduction = {
		.fn = count,
		.combine = add,
		.value_size = sizeof(u64),
		.arg = job,
		.size = job->input[0].len / sizeof(u32),
		/* This one has only the CPUs that the caller may use. */
		.pool = job->env.pool,
	};

	return concds_reduce(&reduction, job->result);
}

static const struct concds_job_type primes_type = {
	.name = "primes",
	.inputs = 1,
	.result_size = sizeof(u64),
	.prepare = prepare,
	.run = run,
};

static int __init sample_init(void)
{
	return concds_job_register(&primes_type);
}
module_init(sample_init);

/* No job is left by now: each keeps this module loaded. */
static void __exit sample_exit(void)
{
	concds_job_unregister(&primes_type);
}
module_exit(sample_exit);

MODULE_DESCRIPTION("concds sample: a job type");
MODULE_LICENSE("GPL");
