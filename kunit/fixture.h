/* SPDX-License-Identifier: GPL-2.0-only */
/* What several suites need. All of it is undone when the test ends. */
#ifndef _CONCDS_KUNIT_FIXTURE_H
#define _CONCDS_KUNIT_FIXTURE_H

#include <kunit/test.h>

#include <concds/pool.h>

#include "lib/budget.h"

struct concds_budget *fixture_budget(struct kunit *test, size_t limit);
struct concds_pool *fixture_pool(struct kunit *test);

#endif /* _CONCDS_KUNIT_FIXTURE_H */
