// SPDX-License-Identifier: GPL-2.0-only
/* The job types of concds_bench.ko, which must be loaded. */
#include "../../../kmod/bench/module/protocol.h"
#include "abi.h"

static struct bench_request request;

static struct concds_job_spec trial(void)
{
	return (struct concds_job_spec){
		.type = BENCH_RUN,
		.params = BUF(request),
	};
}

static int run_trial(uint32_t bench, uint32_t contender, uint32_t point)
{
	struct concds_job_spec spec = trial();
	uint64_t figure = 0;
	struct concds_job_out out = { .result = BUF(figure) };
	int err;

	request = (struct bench_request){ bench, contender, point };
	err = concds_job_run(dev, &spec, &out);
	assert_true(err || figure > 0);
	return err;
}

/* A trial checks its own result. */
static void every_trial_runs(void **state)
{
	struct concds_job_spec spec = trial();
	struct bench_description about;
	struct concds_job_out out = { .result = BUF(about) };
	uint32_t bench, who;

	strcpy(spec.type, BENCH_DESCRIBE);
	for (bench = 0;; bench++) {
		request.bench = bench;
		if (concds_job_run(dev, &spec, &out))
			break;
		if (about.threads > sysconf(_SC_NPROCESSORS_ONLN))
			continue;
		for (who = 0; who < BENCH_CONTENDERS; who++)
			if (*about.contenders[who] && run_trial(bench, who, 0))
				fail_msg("%s: %s", about.name, concds_why());
	}
	assert_true(bench >= 13);
}

static void only_listed_trials_run(void **state)
{
	assert_refused(run_trial(~0U, 0, 0), ERANGE, "no case");
	assert_refused(run_trial(0, BENCH_CONTENDERS - 1, 0), ERANGE,
		       "no contender");
	assert_refused(run_trial(0, BENCH_CONTENDERS, 0), ERANGE,
		       "no contender");
	assert_refused(run_trial(0, 0, BENCH_POINTS - 1), ERANGE, "no point");
	assert_refused(run_trial(0, 0, BENCH_POINTS), ERANGE, "no point");
}

static int run_zero_cost(const char *kind, uint32_t size)
{
	struct zero_cost_request zero_cost = { .size = size };
	struct concds_job_spec spec = {
		.type = BENCH_ZERO_COST,
		.params = BUF(zero_cost),
	};
	uint64_t figure = 0;
	struct concds_job_out out = { .result = BUF(figure) };
	int err;

	strcpy(spec.worklist, kind);
	err = concds_job_run(dev, &spec, &out);
	assert_true(err || figure > 0);
	return err;
}

static void zero_cost_takes_a_deque_and_a_listed_size(void **state)
{
	assert_int_equal(run_zero_cost("wmult", 0), 0);
	assert_refused(run_zero_cost("wmult", 3), ERANGE, "no size");
	assert_int_equal(run_zero_cost("basket", 0), -ENOENT);
}

static void trials_do_not_pile_up(void **state)
{
	const struct concds_job_out out = {};
	int jobs[16], refused = 0;

	/* The round trip's pauses make it last far longer than a start. */
	request = (struct bench_request){ .bench = 2 };
	for (size_t i = 0; i < ARRAY_SIZE(jobs); i++)
		jobs[i] = start(trial());
	for (size_t i = 0; i < ARRAY_SIZE(jobs); i++) {
		assert_int_equal(concds_job_wait(dev, jobs[i], ~0U),
				 CONCDS_JOB_DONE);
		refused += concds_job_result(dev, jobs[i], &out, 0) == -EUSERS;
	}
	assert_in_range(refused, 1, ARRAY_SIZE(jobs) - 1);
}

int run_bench(void)
{
	const struct CMUnitTest bench[] = {
		TEST(every_trial_runs),
		TEST(only_listed_trials_run),
		TEST(zero_cost_takes_a_deque_and_a_listed_size),
		TEST(trials_do_not_pile_up),
	};

	return cmocka_run_group_tests(bench, NULL, NULL);
}
