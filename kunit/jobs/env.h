/* SPDX-License-Identifier: GPL-2.0-only */
/* What the job suites share. */
#ifndef _CONCDS_KUNIT_JOBS_ENV_H
#define _CONCDS_KUNIT_JOBS_ENV_H

#include <kunit/test.h>

#include <concds/deque.h>
#include <concds/job.h>
#include <concds/queue.h>

static inline void *test_alloc(struct kunit *test, size_t count, size_t size)
{
	void *data = kunit_kcalloc(test, count, size, GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, data);
	return data;
}

static inline struct concds_job_env test_env(struct kunit *test,
					     const char *kind, bool duplicate)
{
	return (struct concds_job_env){
		.kind = kind,
		.duplicate = duplicate,
		.tally = test_alloc(test, nr_cpu_ids,
				    sizeof(struct concds_tally)),
	};
}

/* Every kind of deque, then every kind of queue, then NULL. */
static inline const char *worklist_kind(unsigned int index)
{
	unsigned int deques = 0;

	while (concds_deque_kind(deques))
		deques++;
	return index < deques ? concds_deque_kind(index) :
				concds_queue_kind(index - deques);
}

#endif /* _CONCDS_KUNIT_JOBS_ENV_H */
