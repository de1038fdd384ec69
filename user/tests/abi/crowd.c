// SPDX-License-Identifier: GPL-2.0-only
/* Many jobs at once: open files share the pool, and a job ends promptly. */
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include "memory.h"

#define CROWD		(is_long_run() ? 1000 : 60)
#define ROUNDS		5
#define STARS		100
#define RAYS		4000
/* Well short of the 950 ms after which Linux throttles a real-time task. */
#define KILL_MS		700

static int compare(const void *a, const void *b)
{
	return *(const long *)a - *(const long *)b;
}

static long median(long values[ROUNDS])
{
	qsort(values, ROUNDS, sizeof(*values), compare);
	return values[ROUNDS / 2];
}

/* A process that has @files open files, each with @jobs endless jobs. */
static pid_t start_holder(int files, int jobs)
{
	int ready[2];
	pid_t child;
	char byte;

	assert_int_equal(pipe(ready), 0);
	child = fork();
	assert_true(child >= 0);
	if (child) {
		close(ready[1]);
		assert_int_equal(read(ready[0], &byte, 1), 1);
		close(ready[0]);
		return child;
	}
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	for (int i = 0; i < files * jobs; i++)
		if ((i % jobs == 0 && concds_open(&dev, via)) ||
		    start(endless_sat()) < 0)
			_exit(1);
	if (write(ready[1], "", 1) == 1)
		pause();
	_exit(1);
}

static long ms_to_kill(pid_t child)
{
	long begin = now_ms();

	kill(child, SIGKILL);
	assert_int_equal(waitpid(child, NULL, 0), child);
	return now_ms() - begin;
}

/* A cancel returns only when the job's thread has gone. */
static long ms_to_cancel(void)
{
	int job = start(endless_sat());
	long begin;

	assert_int_equal(concds_job_wait(dev, job, 100), 0);
	begin = now_ms();
	assert_int_equal(concds_job_cancel(dev, job), 0);
	return now_ms() - begin;
}

static long count_spares(void)
{
	FILE *count = popen("pgrep -c '^concds/.*[+]$'", "r");
	long spares = -1;

	assert_int_equal(fscanf(count, "%ld", &spares), 1);
	pclose(count);
	return spares;
}

static void end_jobs_beside(int files)
{
	pid_t holder = start_holder(files, CROWD / files);
	long kills[ROUNDS], cancels[ROUNDS], all, spares;

	for (int i = 0; i < ROUNDS; i++) {
		pid_t victim = start_holder(1, 1);

		usleep(100000);
		kills[i] = ms_to_kill(victim);
		cancels[i] = ms_to_cancel();
	}
	spares = count_spares();
	all = ms_to_kill(holder);
	print_message("# %d files: kill %ld ms, cancel %ld ms, holder %ld ms\n",
		      files, median(kills), median(cancels), all);
	print_message("# %ld spare workers\n", spares);
	/* They count toward no limit, so they must not grow with the jobs. */
	assert_in_range(spares, 0, 16 * sysconf(_SC_NPROCESSORS_ONLN));
	assert_in_range(median(kills), 0, KILL_MS);
	assert_in_range(median(cancels), 0, KILL_MS);
	assert_in_range(all, 0, PROMPTLY_MS);
}

static void jobs_end_beside_a_few_full_files(void **state)
{
	end_jobs_beside(4);
}

static void jobs_end_beside_many_files(void **state)
{
	end_jobs_beside(CROWD);
}

/* Count the models of (x1 or not xN), one word of assignments at a time. */
static int start_count(struct concds *file, int variables)
{
	const struct concds_sat_params params = {
		variables, CONCDS_SAT_COUNT | CONCDS_SAT_NO_PRUNE, 0
	};
	const int32_t literals[] = { 1, -variables, 0 };
	const struct concds_job_spec spec = {
		.type = "sat",
		.params = BUF(params),
		.input = { BUF(literals) },
	};
	int job = concds_job_start(file, &spec);

	assert_in_range(job, 1, INT32_MAX);
	return job;
}

static void files_get_equal_shares(void **state)
{
	int one = start_count(dev, 43), many[16], before[ARRAY_SIZE(many)];
	long mine, theirs = 0;
	struct concds *other;

	assert_int_equal(concds_open(&other, via), 0);
	for (size_t i = 0; i < ARRAY_SIZE(many); i++)
		many[i] = start_count(other, 43);
	usleep(200000);
	mine = -concds_job_wait(dev, one, 0);
	for (size_t i = 0; i < ARRAY_SIZE(many); i++)
		before[i] = concds_job_wait(other, many[i], 0);
	mine += concds_job_wait(dev, one, 4000);
	for (size_t i = 0; i < ARRAY_SIZE(many); i++) {
		int gain = concds_job_wait(other, many[i], 0) - before[i];

		theirs += gain;
		before[i] = gain;
	}
	concds_close(other);
	print_message("# progress of one job %ld, of 16 in another file %ld\n",
		      mine, theirs);
	assert_in_range(mine, theirs / 2, 2 * theirs);
	for (size_t i = 0; i < ARRAY_SIZE(many); i++)
		assert_true(before[i] > 0);
}

static void a_count_survives_its_pauses(void **state)
{
	struct concds_sat_result result;
	const struct concds_job_out out = { .result = BUF(result) };
	int jobs[3];

	for (size_t i = 0; i < ARRAY_SIZE(jobs); i++)
		jobs[i] = start_count(dev, 30);
	for (size_t i = 0; i < ARRAY_SIZE(jobs); i++) {
		assert_int_equal(concds_job_join(dev, jobs[i], CONCDS_FOREVER),
				 CONCDS_JOB_DONE);
		assert_int_equal(concds_job_result(dev, jobs[i], &out, 0), 0);
		assert_int_equal(result.models, 3ULL << 28);
	}
}

/* Each star is large enough to need a worklist of its own. */
static struct concds_job_spec stars(void)
{
	static uint32_t offsets[STARS * (RAYS + 1) + 1], ends[STARS * RAYS];
	struct concds_job_spec spec = {
		.type = "span",
		.input = { BUF(offsets), BUF(ends) },
	};
	uint32_t arcs = 0;

	for (uint32_t vertex = 0; vertex < STARS * (RAYS + 1); vertex++) {
		if (vertex % (RAYS + 1))
			ends[arcs++] = vertex;
		offsets[vertex + 1] = (vertex / (RAYS + 1) + 1) * RAYS;
	}
	return spec;
}

static long us_to_span(const struct concds_job_spec *spec)
{
	struct concds_span_result result;
	struct concds_job_stats stats;
	const struct concds_job_out out = {
		.stats = BUF(stats),
		.result = BUF(result),
	};

	assert_int_equal(concds_job_run(dev, spec, &out), 0);
	assert_int_equal(result.components, STARS);
	return stats.nanoseconds / 1000;
}

/* Its share is a fifth. The bound leaves room for noise. */
static void many_short_steps_get_their_share(void **state)
{
	const struct concds_job_spec spec = stars();
	long percent[ROUNDS];

	us_to_span(&spec);
	for (int i = 0; i < ROUNDS; i++) {
		long alone = us_to_span(&spec);
		pid_t holder = start_holder(4, 1);

		usleep(100000);
		percent[i] = 100 * us_to_span(&spec) / alone;
		ms_to_kill(holder);
	}
	print_message("# span beside 4 files takes %ld%%\n", median(percent));
	assert_in_range(median(percent), 0, 1000);
}

static int start_hash(struct concds *file)
{
	static const struct concds_hash_params params = {
		.algorithm = CONCDS_HASH_SHA256,
		.block_size = 64,
	};
	static char data[1 << 20];
	const struct concds_job_spec spec = {
		.type = "hash",
		.params = BUF(params),
		.input = { BUF(data) },
	};
	int job = concds_job_start(file, &spec);

	assert_in_range(job, 1, INT32_MAX);
	return job;
}

static void large_jobs_wait_only_for_their_own_file(void **state)
{
	int many[24], last = ARRAY_SIZE(many) - 1, left = 0;
	struct concds *other;

	start(endless_sat());
	assert_int_equal(concds_open(&other, via), 0);
	for (int i = 0; i <= last; i++)
		many[i] = start_hash(other);
	assert_int_equal(concds_job_join(dev, start_hash(dev), CONCDS_FOREVER),
			 CONCDS_JOB_DONE);
	assert_int_equal(concds_job_cancel(other, many[last - 1]), 0);
	for (int i = 0; i < last - 1; i++)
		left += concds_job_wait(other, many[i], 0) != CONCDS_JOB_DONE;
	assert_int_equal(concds_job_join(other, many[last], CONCDS_FOREVER),
			 CONCDS_JOB_DONE);
	concds_close(other);
	print_message("# %d of %d were left\n", left, last - 1);
	assert_true(left > 2);
}

static void run_on_cpu(pid_t pid, int cpu)
{
	cpu_set_t cpus;

	CPU_ZERO(&cpus);
	CPU_SET(cpu, &cpus);
	assert_int_equal(sched_setaffinity(pid, sizeof(cpus), &cpus), 0);
}

static pid_t start_hog(int cpu)
{
	const struct sched_param priority = { .sched_priority = 1 };
	long end = now_ms() + PROMPTLY_MS;
	pid_t child = fork();

	assert_true(child >= 0);
	if (!child) {
		while (now_ms() < end)
			;
		_exit(0);
	}
	run_on_cpu(child, cpu);
	assert_int_equal(sched_setscheduler(child, SCHED_FIFO, &priority), 0);
	return child;
}

/* The hog preempts a worker in the middle of the victim's job. */
static void a_real_time_hog_holds_up_no_exit(void **state)
{
	long kills[ROUNDS];
	cpu_set_t usual;

	assert_int_equal(sched_getaffinity(0, sizeof(usual), &usual), 0);
	if (!CPU_ISSET(0, &usual) || !CPU_ISSET(1, &usual))
		skip();
	for (int i = 0; i < ROUNDS; i++) {
		pid_t victim = start_holder(1, 1), hog;

		usleep(200000);
		run_on_cpu(victim, 0);
		run_on_cpu(0, 0);
		hog = start_hog(1);
		usleep(20000);
		kills[i] = ms_to_kill(victim);
		ms_to_kill(hog);
		sched_setaffinity(0, sizeof(usual), &usual);
		assert_true(sat_threads_become(0));
	}
	print_message("# kill beside a hog %ld ms\n", median(kills));
	assert_in_range(median(kills), 0, KILL_MS);
}

int run_crowd(void)
{
	const struct CMUnitTest tests[] = {
		TEST(files_get_equal_shares),
		TEST(a_count_survives_its_pauses),
		TEST(many_short_steps_get_their_share),
		TEST(large_jobs_wait_only_for_their_own_file),
		TEST(a_real_time_hog_holds_up_no_exit),
		TEST(jobs_end_beside_a_few_full_files),
		TEST(jobs_end_beside_many_files),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
