// SPDX-License-Identifier: GPL-2.0-only
/* The job types of concds_bench.ko, which must be loaded. */
#include <concds_bench.h>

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

static struct queue_outcome outcome;

static int run_queue(const char *name, struct queue_load load)
{
	struct queue_trial trial = { .load = load };
	struct concds_job_spec spec = {
		.type = BENCH_QUEUE_RUN,
		.params = BUF(trial),
	};
	struct concds_job_out out = { .result = BUF(outcome) };

	memcpy(trial.choice.name, name, strnlen(name, QUEUE_NAME_LEN));
	return concds_job_run(dev, &spec, &out);
}

static bool queue_at(uint32_t index, struct queue_entry *entry)
{
	struct concds_job_spec spec = {
		.type = BENCH_QUEUE_LIST,
		.params = BUF(index),
	};
	struct concds_job_out out = { .result = BUF(*entry) };

	return !concds_job_run(dev, &spec, &out);
}

static void every_queue_gives_back_its_items(void **state)
{
	uint32_t index, cpus = sysconf(_SC_NPROCESSORS_ONLN);
	struct queue_entry entry;

	for (index = 0; queue_at(index, &entry); index++) {
		struct queue_load load = { cpus, .puts = 1000, .batch = 1 };
		int err;

		if (entry.role != QUEUE_COUNTER) {
			load.pairs = 5000;
			load.gets = load.puts;
			load.history = true;
		}
		err = run_queue(entry.name, load);
		/* Not every kernel has a compare-and-swap of two words. */
		if (err == -E2BIG && !strcmp(entry.name, "rcqd"))
			continue;
		if (err)
			fail_msg("%s: %s", entry.name, strerror(-err));
		load.threads = 1;
		assert_int_equal(run_queue(entry.name, load), 0);
		if (entry.role & (QUEUE_STRICT | QUEUE_STRICT_PEER))
			assert_int_equal(outcome.error_max, 0);
	}
	assert_true(index >= 10);
}

static void queue_trials_have_limits(void **state)
{
	static const struct queue_load bad[] = {
		{ 0, .batch = 1 },
		{ ~0U, .batch = 1 },
		{ 1, .batch = 0 },
		{ 1, .batch = QUEUE_MAX_BATCH + 1 },
		{ 1, .batch = 2, .history = true },
		{ 1, .batch = 1, .split = true },
		{ 1, .batch = 1, .held = ~0U, .puts = 2 },
		{ 1, .batch = 1, .puts = 1, .gets = 2 },
		{ 1, .batch = 1, .pairs = QUEUE_MAX_PAIRS + 1 },
		{ 1, .batch = 1, .work = QUEUE_MAX_WORK + 1 },
	};
	const struct queue_load good = { 1, .pairs = 1, .batch = 1 };

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		assert_refused(run_queue("basket", bad[i]), EINVAL, "limits");
	assert_refused(run_queue("a name with no room left for its end", good),
		       EINVAL, "limits");
	assert_refused(run_queue("heap", good), ENOENT, "no such queue");
	assert_refused(run_queue("fai", good), E2BIG, "cannot take");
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
		TEST(every_queue_gives_back_its_items),
		TEST(queue_trials_have_limits),
		TEST(trials_do_not_pile_up),
	};

	return cmocka_run_group_tests(bench, NULL, NULL);
}
