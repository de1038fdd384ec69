// SPDX-License-Identifier: GPL-2.0-only
/* Each limit refuses by name, and gives back what was taken. Needs root. */
#include <stdio.h>
#include <sys/resource.h>

#include "abi.h"

#define LIMITED(fn) cmocka_unit_test_setup_teardown(fn, connect_dev, restore)

static struct {
	char path[64], value[32];
} saved[2];
static unsigned int nr_saved;

static void set_limit(const char *name, const char *value)
{
	char *path = saved[nr_saved].path;
	FILE *file;

	snprintf(path, sizeof(saved->path), "/sys/module/concds/parameters/%s",
		 name);
	file = fopen(path, "r");
	assert_non_null(file);
	assert_non_null(fgets(saved[nr_saved++].value, sizeof(saved->value),
			      file));
	fclose(file);
	write_file(path, value);
}

static int restore(void **state)
{
	if (setresuid(0, 0, 0))
		return -1;
	for (; nr_saved; nr_saved--)
		write_file(saved[nr_saved - 1].path, saved[nr_saved - 1].value);
	return close_dev(state);
}

/* The real user is who counts; the effective one may open the device. */
static struct concds *connect_as(uid_t user)
{
	struct concds *connection;

	assert_int_equal(setresuid(user, 0, 0), 0);
	assert_int_equal(concds_open(&connection, via), 0);
	assert_int_equal(setresuid(0, 0, 0), 0);
	return connection;
}

struct resource {
	const char *file, *user;
	int (*take)(struct concds *from);
	void (*give)(struct concds *to, int taken);
};

/* With room for two in a file, and for three in all the files of a user. */
static void try_limits(const struct resource *resource)
{
	struct concds *owners[] = { connect_as(1), connect_as(1), dev };
	int taken[3][2];

	set_limit(resource->file, "2");
	set_limit(resource->user, "3");
	for (int round = 0; round < 2; round++) {
		taken[0][0] = resource->take(owners[0]);
		taken[0][1] = resource->take(owners[0]);
		assert_refused(resource->take(owners[0]), EDQUOT,
			       resource->file);
		taken[1][0] = resource->take(owners[1]);
		assert_refused(resource->take(owners[1]), EDQUOT,
			       resource->user);
		taken[2][0] = resource->take(owners[2]);
		for (int i = 0; i < 4; i++) {
			assert_in_range(taken[i % 3][i / 3], 0, INT32_MAX);
			resource->give(owners[i % 3], taken[i % 3][i / 3]);
		}
	}
	concds_close(owners[0]);
	concds_close(owners[1]);
}

static int take_structure(struct concds *from)
{
	const struct concds_structure_spec spec = {
		.family = CONCDS_FAMILY_DEQUE,
	};

	return concds_create(from, &spec);
}

/* A queue that holds about 850 KiB. Memory counts as it is used. */
static int take_memory(struct concds *from)
{
	const struct concds_structure_spec spec = {
		.family = CONCDS_FAMILY_QUEUE,
		.kind = "faa",
	};
	static const uint64_t items[1000];
	int fd = concds_create(from, &spec), ret = fd, left = 95000;

	for (; ret >= 0 && left > 0; left -= ret)
		ret = concds_put(from, fd, BUF(items));
	if (ret >= 0)
		return fd;
	close(fd);
	return ret;
}

static void give_structure(struct concds *to, int fd)
{
	close(fd);
}

static int take_job(struct concds *from)
{
	const struct concds_job_spec spec = small_sat();

	return concds_job_start(from, &spec);
}

static void give_job(struct concds *to, int job)
{
	assert_int_equal(concds_job_cancel(to, job), 0);
}

static void memory_is_limited(void **state)
{
	const struct resource resource = {
		"file_max_mb", "user_max_mb",
		take_memory, give_structure
	};

	try_limits(&resource);
}

static void handles_are_limited(void **state)
{
	int deque;
	const struct resource resource = {
		"file_max_handles", "user_max_handles",
		take_structure, give_structure
	};

	try_limits(&resource);
	deque = closed_later(take_structure(dev));
	assert_refused(concds_thief(dev, thief_of(deque)), EDQUOT,
		       "file_max_handles");
}

static void jobs_are_limited(void **state)
{
	const struct resource resource = {
		"file_max_jobs", "user_max_jobs",
		take_job, give_job
	};

	try_limits(&resource);
}

static void a_users_waits_are_limited(void **state)
{
	struct pending first, second;
	int fd;

	if (via != CONCDS_VIA_URING)
		skip();
	concds_close(dev);
	dev = connect_as(1);
	fd = create(CONCDS_FAMILY_QUEUE, NULL);
	set_limit("user_max_waits", "1");
	for (int round = 0; round < 2; round++) {
		begin_get(&first, fd, sizeof(uint64_t), -1);
		begin_get(&second, fd, sizeof(uint64_t), -1);
		assert_int_equal(end_get(&second), -EDQUOT);
		assert_non_null(strstr(second.why, "user_max_waits"));
		put_range(fd, 0, 1);
		assert_int_equal(end_get(&first), 1);
	}
}

static void descriptors_are_limited(void **state)
{
	struct rlimit usual, none;
	int ret;

	set_limit("file_max_handles", "1");
	assert_int_equal(getrlimit(RLIMIT_NOFILE, &usual), 0);
	none = (struct rlimit){ 0, usual.rlim_max };
	setrlimit(RLIMIT_NOFILE, &none);
	ret = take_structure(dev);
	setrlimit(RLIMIT_NOFILE, &usual);
	assert_refused(ret, EMFILE, "RLIMIT_NOFILE");
	closed_later(take_structure(dev));
}

static void a_full_structure_keeps_its_items(void **state)
{
	int fd = create_from((struct concds_structure_spec){
		.family = CONCDS_FAMILY_QUEUE,
		.max_bytes = 65536,
	});
	static uint64_t values[65536];
	int count;

	for (size_t i = 0; i < ARRAY_SIZE(values); i++)
		values[i] = i;
	count = concds_put(dev, fd, BUF(values));
	assert_in_range(count, 1000, ARRAY_SIZE(values) - 1);
	assert_non_null(strstr(concds_why(), "65536 bytes (max_bytes)"));
	assert_holds(fd, 0, count);
	put_range(fd, 0, 1000);
}

static void endless_jobs_starve_no_other_caller(void **state)
{
	const struct concds_job_spec endless = endless_sat();
	struct concds *hog = connect_as(1);

	for (int i = 0; i < 8; i++)
		assert_in_range(concds_job_start(hog, &endless), 1, INT32_MAX);
	assert_true(sat_threads_become(8));
	start_and_finish(small_sat());
	start_and_finish(small_graph("span"));
	concds_close(hog);
}

int run_limits(void)
{
	const struct CMUnitTest limits[] = {
		LIMITED(memory_is_limited),
		LIMITED(handles_are_limited),
		LIMITED(jobs_are_limited),
		LIMITED(a_users_waits_are_limited),
		LIMITED(descriptors_are_limited),
		TEST(a_full_structure_keeps_its_items),
		TEST(endless_jobs_starve_no_other_caller),
	};

	return cmocka_run_group_tests(limits, NULL, NULL);
}
