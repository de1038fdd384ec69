// SPDX-License-Identifier: GPL-2.0-only
/* On a machine with little memory, the default limits stop a greedy user. */
#include <stdio.h>

#include "memory.h"

static void fill_one(unsigned int family, const char *kind)
{
	long before = kernel_bytes(), count, grown;
	int fd = closed_later(create_limited(family, kind, 4 * MIB));

	count = fill(fd, family, ENOMEM, "max_bytes");
	grown = kernel_bytes() - before;
	print_message("# family %u %s: %ld items in %ld KiB\n", family,
		      kind ?: "", count, grown >> 10);
	assert_true(count > 10000);
	assert_true(grown < 4 * MIB + NOISE);
}

static void every_kind_stays_within_its_limit(void **state)
{
	for (unsigned int family = CONCDS_FAMILY_DEQUE;
	     family <= CONCDS_FAMILY_CONNECTIVITY; family++) {
		char kinds[MAX_KINDS][CONCDS_NAME_LEN];
		int count = list_kinds(family, kinds);

		for (int i = 0; i < count; i++)
			fill_one(family, kinds[i]);
		assert_int_equal(close_dev(state) ?: connect_dev(state), 0);
	}
}

/* An array's header takes it just past a power of two. */
static void rounding_up_counts_too(void **state)
{
	struct concds_structure_spec spec = {
		.family = CONCDS_FAMILY_DEQUE,
		.kind = "split",
		.max_bytes = 7 << 19,
	};
	long before = kernel_bytes();

	for (int i = 0; i < 8; i++)
		fill(create_from(spec), spec.family, ENOMEM, "max_bytes");
	assert_true(kernel_bytes() - before < 8 * (long)spec.max_bytes + NOISE);
}

static void a_user_gets_half_of_the_memory(void **state)
{
	const struct concds_structure_spec spec = {
		.family = CONCDS_FAMILY_QUEUE,
	};
	long total = meminfo_bytes("MemTotal:"), before = kernel_bytes(), begin;
	struct concds_job_spec job = small_graph("span");

	assert_in_range(total, 0, 256 << 20);
	fill(create_from(spec), spec.family, EDQUOT, "file_max_mb");

	/* Another open file gets no more. */
	concds_close(dev);
	assert_int_equal(concds_open(&dev, via), 0);
	begin = now_ms();
	assert_refused(concds_create(dev, &spec), EDQUOT, "user_max_mb");
	job.input[1].len = total / 4;
	assert_refused(start(job), EDQUOT, "user_max_mb");
	assert_in_range(now_ms() - begin, 0, PROMPTLY_MS);
	assert_in_range(kernel_bytes() - before, total / 3, total / 2 + NOISE);
}

int run_small(void)
{
	const struct CMUnitTest small[] = {
		TEST(every_kind_stays_within_its_limit),
		TEST(rounding_up_counts_too),
		TEST(a_user_gets_half_of_the_memory),
	};

	return cmocka_run_group_tests(small, NULL, NULL);
}
