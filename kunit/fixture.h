/* SPDX-License-Identifier: GPL-2.0-only */
/* What several suites need. All of it is undone when the test ends. */
#ifndef _CONCDS_KUNIT_FIXTURE_H
#define _CONCDS_KUNIT_FIXTURE_H

#include <kunit/test.h>

#include <concds/pool.h>

#include "deque/kind.h"

struct concds_budget *fixture_budget(struct kunit *test, size_t limit);

/* A deque with segments or an array of @granule slots, and two thieves. */
struct deque_fixture {
	struct concds_budget *budget;
	struct concds_deque *deque;
	struct concds_thief *thieves[2];
};

struct deque_fixture *fixture_deque(struct kunit *test, const char *kind,
				    size_t granule, size_t limit);
struct concds_pool *fixture_pool(struct kunit *test);

#endif /* _CONCDS_KUNIT_FIXTURE_H */
