/* SPDX-License-Identifier: GPL-2.0-only */
/* One item at a time, through the public interface. */
#ifndef _CONCDS_KUNIT_DEQUE_ITEMS_H
#define _CONCDS_KUNIT_DEQUE_ITEMS_H

#include "../fixture.h"

#define NONE U64_MAX

static inline void put_range(struct kunit *test, struct deque_fixture *f,
			     u64 from, u64 to)
{
	for (; from < to; from++)
		KUNIT_ASSERT_EQ(test, 1,
				concds_deque_put(f->deque, &from, 1,
						 GFP_KERNEL));
}

static inline u64 take(struct deque_fixture *f)
{
	u64 item;

	return concds_deque_take(f->deque, &item, 1) ? item : NONE;
}

/* With one thread, a lost race is a step forward, so this ends. */
static inline u64 steal(struct deque_fixture *f, unsigned int thief)
{
	u64 item;
	int count;

	do {
		count = concds_deque_steal(f->thieves[thief], &item, 1);
	} while (count == -EAGAIN);
	return count ? item : NONE;
}

#endif /* _CONCDS_KUNIT_DEQUE_ITEMS_H */
