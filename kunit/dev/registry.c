// SPDX-License-Identifier: GPL-2.0-only
#include <kunit/test.h>

#include "dev/registry.h"

static int run(struct concds_job *job)
{
	return 0;
}

static int try_type(struct concds_job_type type)
{
	int err = concds_job_register(&type);

	concds_job_unregister(&type);
	return err;
}

static int try_name(const char *name)
{
	return try_type((struct concds_job_type){ .name = name, .run = run });
}

static void bad_types_are_refused(struct kunit *test)
{
	struct concds_job_type type = { .name = "test" };

	KUNIT_EXPECT_EQ(test, try_name("a_name_of_just_31_bytes_of_text"), 0);
	KUNIT_EXPECT_EQ(test, try_name("a_name_with_all_32_bytes_of_text"),
			-EINVAL);
	KUNIT_EXPECT_EQ(test, try_name("two words"), -EINVAL);
	KUNIT_EXPECT_EQ(test, try_name(""), -EINVAL);
	KUNIT_EXPECT_EQ(test, try_name(NULL), -EINVAL);
	KUNIT_EXPECT_EQ(test, try_type(type), -EINVAL);
	type.run = run;
	type.inputs = CONCDS_JOB_MAX_INPUTS + 1;
	KUNIT_EXPECT_EQ(test, try_type(type), -EINVAL);
}

/* Twice, since unregistering the loser must leave the holder alone. */
static void a_name_has_one_holder(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, try_name("span"), -EEXIST);
	KUNIT_EXPECT_EQ(test, try_name("span"), -EEXIST);
}

static void the_table_fills_and_empties(struct kunit *test)
{
	struct {
		struct concds_job_type type;
		char name[16];
	} *all = kunit_kcalloc(test, CONCDS_JOB_MAX_TYPES, sizeof(*all),
			       GFP_KERNEL);
	unsigned int i;

	KUNIT_ASSERT_NOT_NULL(test, all);
	for (i = 0; i < CONCDS_JOB_MAX_TYPES; i++) {
		snprintf(all[i].name, sizeof(all[i].name), "t%u", i);
		all[i].type.name = all[i].name;
		all[i].type.run = run;
		concds_job_register(&all[i].type);
	}
	KUNIT_EXPECT_EQ(test, try_name("test"), -ENOSPC);
	concds_job_unregister(&all[0].type);
	KUNIT_EXPECT_EQ(test, try_name("t0"), 0);
	KUNIT_EXPECT_EQ(test, try_name("t1"), -EEXIST);
	for (i = 1; i < CONCDS_JOB_MAX_TYPES; i++)
		concds_job_unregister(&all[i].type);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(bad_types_are_refused),
	KUNIT_CASE(a_name_has_one_holder),
	KUNIT_CASE(the_table_fills_and_empties),
	{}
};

static struct kunit_suite suite = {
	.name = "concds-registry",
	.test_cases = cases,
};

kunit_test_suite(suite);
