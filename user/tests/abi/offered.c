// SPDX-License-Identifier: GPL-2.0-only
/* The sample module's job type. Each test loads and unloads that module. */
#include <fcntl.h>
#include <pthread.h>
#include <sys/syscall.h>

#include "abi.h"

#define MODULE		"concds_sample_job"
#define LARGEST_PRIME	4294967291U

/* Seven of these are prime. */
static const uint32_t few[] = { 0, 1, 2, 3, 4, 5, 25, 97, 561, 7919, 65537,
				LARGEST_PRIME, UINT32_MAX };

static void load(void)
{
	int fd = open(getenv("SAMPLE_KO") ?: "", O_RDONLY);

	assert_return_code(fd, errno);
	assert_return_code(syscall(SYS_finit_module, fd, "", 0), errno);
	close(fd);
}

static int unload(void)
{
	return syscall(SYS_delete_module, MODULE, O_NONBLOCK) ? -errno : 0;
}

static struct concds_job_spec primes(struct concds_buf numbers)
{
	return (struct concds_job_spec){ .type = "primes",
					 .input = { numbers } };
}

static bool is_listed(void)
{
	char names[64][CONCDS_NAME_LEN];
	int count = concds_get_names(dev, CONCDS_NAMES_JOBS, names, 64);

	while (count-- > 0)
		if (!strcmp(names[count], "primes"))
			return true;
	return false;
}

static void the_type_comes_and_goes(void **state)
{
	struct concds_job_spec spec = primes(BUF(few));
	uint64_t count;
	struct concds_job_out out = { .result = BUF(count) };

	load();
	assert_true(is_listed());
	assert_int_equal(concds_job_run(dev, &spec, &out), 0);
	assert_int_equal(count, 7);
	assert_refused(start(primes(concds_buf_of(few, 3))), EINVAL, "32-bit");
	assert_int_equal(unload(), 0);
	assert_false(is_listed());
	assert_refused(start(spec), ENOENT, "unknown job type 'primes'");
}

static void a_running_job_holds_the_module(void **state)
{
	static uint32_t many[1 << 19];
	int job;

	for (size_t i = 0; i < ARRAY_SIZE(many); i++)
		many[i] = LARGEST_PRIME;
	load();
	job = start(primes(BUF(many)));
	assert_int_equal(concds_job_wait(dev, job, 20), 0);
	assert_int_equal(unload(), -EWOULDBLOCK);
	assert_int_equal(concds_job_cancel(dev, job), 0);
	assert_int_equal(unload(), 0);
}

static void so_does_its_result(void **state)
{
	uint64_t count;
	struct concds_job_out out = { .result = BUF(count) };
	int job;

	load();
	job = start_and_finish(primes(BUF(few)));
	assert_int_equal(unload(), -EWOULDBLOCK);
	assert_int_equal(concds_job_result(dev, job, &out, 0), 0);
	assert_int_equal(count, 7);
	assert_int_equal(unload(), 0);
}

static void *unload_soon(void *unused)
{
	while (unload() == -EWOULDBLOCK)
		usleep(100);
	return NULL;
}

static void jobs_race_with_the_unload(void **state)
{
	struct concds_job_spec spec = primes(BUF(few));
	uint64_t count;
	struct concds_job_out out = { .result = BUF(count) };
	pthread_t thread;
	int err;

	load();
	assert_int_equal(pthread_create(&thread, NULL, unload_soon, NULL), 0);
	while (!(err = concds_job_run(dev, &spec, &out))) {
		assert_int_equal(count, 7);
		usleep(100);
	}
	pthread_join(thread, NULL);
	assert_int_equal(err, -ENOENT);
	assert_int_equal(unload(), -ENOENT);
}

int run_offered(void)
{
	const struct CMUnitTest offered[] = {
		TEST(the_type_comes_and_goes),
		TEST(a_running_job_holds_the_module),
		TEST(so_does_its_result),
		TEST(jobs_race_with_the_unload),
	};

	return cmocka_run_group_tests(offered, NULL, NULL);
}
