// SPDX-License-Identifier: GPL-2.0-only
#include <kunit/test.h>

#include "dev/job.h"

static void a_type_cannot_speak_for_the_device(struct kunit *test)
{
	static const int taken[] = {
		1, -EBUSY, -EMSGSIZE, -EFAULT, -EAGAIN, -ERESTARTSYS,
		-EIOCBQUEUED, INT_MIN,
	};
	const struct concds_job_type type = { .name = "test" };
	struct dev_job job = { .type = &type };
	int i;

	KUNIT_EXPECT_EQ(test, concds_job_verdict(&job, 0), 0);
	KUNIT_EXPECT_EQ(test, concds_job_verdict(&job, -ERANGE), -ERANGE);
	for (i = 0; i < ARRAY_SIZE(taken); i++)
		KUNIT_EXPECT_EQ(test, concds_job_verdict(&job, taken[i]), -EIO);
	KUNIT_EXPECT_STREQ(test, job.why, "test returned 1");
}

static struct kunit_case cases[] = {
	KUNIT_CASE(a_type_cannot_speak_for_the_device),
	{}
};

static struct kunit_suite suite = {
	.name = "concds-job",
	.test_cases = cases,
};

kunit_test_suite(suite);
