// SPDX-License-Identifier: GPL-2.0-only
/* A limit counts what is allocated. The module has a large deque_size. */
#include <stdio.h>
#include <sys/resource.h>

#include "memory.h"

#define HUGE_PAGE	(2 * MIB)
#define JOBS		12
#define MAX_HELD	1000

static void limit_file(long bytes)
{
	char text[32];

	snprintf(text, sizeof(text), "%ld", bytes / MIB);
	write_file(FILE_MAX_MB, text);
}

static int lift_limit(void **state)
{
	limit_file(0);
	return 0;
}

/* Return how many of the jobs run. The others must name the limit. */
static int start_niced_jobs(long limit)
{
	const struct concds_job_out out = {};
	long before = kernel_bytes();
	int running = 0;

	limit_file(limit);
	for (int i = 0; i < JOBS; i++) {
		struct concds_job_spec spec = endless_sat();
		int job;

		/* Jobs with the same nice level would share their workers. */
		assert_int_equal(setpriority(PRIO_PROCESS, 0, 1 + i), 0);
		job = concds_job_start(dev, &spec);
		if (job < 0)
			assert_refused(job, EDQUOT, "file_max_mb");
		else if (concds_job_wait(dev, job, 200) != CONCDS_JOB_DONE)
			running++;
		else
			assert_refused(concds_job_result(dev, job, &out, 0),
				       EDQUOT, "file_max_mb");
		assert_true(kernel_bytes() - before < limit + NOISE);
	}
	assert_int_equal(setpriority(PRIO_PROCESS, 0, 0), 0);
	return running;
}

static void workers_for_a_job_count(void **state)
{
	assert_true(start_niced_jobs(4 * MIB) < JOBS);
}

/* Return how many fit. */
static int fill_with_empty_structures(unsigned int family, const char *kind)
{
	long before = kernel_bytes();
	int fds[MAX_HELD], count = 0;

	while ((fds[count] = create_limited(family, kind, 0)) >= 0)
		assert_true(++count < MAX_HELD);
	assert_refused(fds[count], EDQUOT, "file_max_mb");
	assert_true(count > 0);
	assert_true(kernel_bytes() - before < 2 * MIB + 2 * NOISE);
	for (int i = 0; i < count; i++)
		close(fds[i]);
	return count;
}

static void empty_structures_count(void **state)
{
	limit_file(2 * MIB);
	for (unsigned int family = CONCDS_FAMILY_DEQUE;
	     family <= CONCDS_FAMILY_CONNECTIVITY; family++) {
		char kinds[MAX_KINDS][CONCDS_NAME_LEN];
		int count = list_kinds(family, kinds);

		for (int i = 0; i < (is_long_run() ? count : 1); i++)
			fill_with_empty_structures(family, kinds[i]);
	}
}

/* The two kinds differ only in counters that have a cell for each CPU. */
static void per_cpu_memory_counts(void **state)
{
	const unsigned int family = CONCDS_FAMILY_QUEUE;
	struct concds_info info;

	assert_int_equal(concds_get_info(dev, &info, sizeof(info)), 0);
	if (info.cpu_ids < 256)
		skip();
	limit_file(2 * MIB);
	assert_true(fill_with_empty_structures(family, "basket-rw-k") <
		    fill_with_empty_structures(family, "basket-cas-k"));
}

/* Its input would fit. */
static void scratch_of_a_sort_counts(void **state)
{
	static uint64_t keys[(2 * MIB - MIB / 4) / sizeof(uint64_t)];
	struct concds_job_spec spec = { .type = "sort",
					.input = { BUF(keys) } };
	const struct concds_job_out out = {};

	limit_file(2 * MIB);
	assert_refused(concds_job_result(dev, start_and_finish(spec), &out, 0),
		       EDQUOT, "file_max_mb");
}

/* vmalloc() aligns and pads an area in this way only to map it so. */
static int huge_areas(void)
{
	unsigned long address, pages;
	char line[256], *field;
	int count = 0;
	FILE *file;

	write_file("/proc/sys/kernel/kptr_restrict", "1");
	file = fopen("/proc/vmallocinfo", "r");
	assert_non_null(file);
	while (fgets(line, sizeof(line), file)) {
		field = strstr(line, "[concds] pages=");
		if (!field)
			continue;
		address = strtoul(line, NULL, 16);
		pages = atol(strchr(field, '=') + 1);
		count += !(address % HUGE_PAGE) &&
			 !(pages * getpagesize() % HUGE_PAGE);
	}
	fclose(file);
	return count;
}

static void a_large_input_has_huge_pages(void **state)
{
	static uint64_t keys[5 * MIB / sizeof(uint64_t)];
	struct concds_job_spec spec = { .type = "sort",
					.input = { BUF(keys) } };
	int before = huge_areas();

	limit_file(64 * MIB);
	start_and_finish(spec);
	assert_int_equal(huge_areas(), before + 1);
}

/* Rounding up to huge pages gives way to the limit. */
static void an_input_that_just_fits_is_accepted(void **state)
{
	static uint8_t data[4 * MIB + MIB / 2];
	const struct concds_hash_params params = { CONCDS_HASH_CRC32C, 0, 0 };
	const struct concds_job_spec spec = {
		.type = "hash",
		.params = BUF(params),
		.input = { BUF(data) },
	};
	const struct concds_job_out out = {};

	limit_file(5 * MIB);
	assert_int_equal(concds_job_run(dev, &spec, &out), 0);
}

int run_counted(void)
{
	const struct CMUnitTest tests[] = {
		TEST(scratch_of_a_sort_counts),
		TEST(a_large_input_has_huge_pages),
		TEST(an_input_that_just_fits_is_accepted),
		TEST(empty_structures_count),
		TEST(per_cpu_memory_counts),
		TEST(workers_for_a_job_count),
	};

	return cmocka_run_group_tests(tests, NULL, lift_limit);
}
