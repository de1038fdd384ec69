// SPDX-License-Identifier: GPL-2.0-only
/* Linearizability by its definition: try each order that the history allows. */
#include <assert.h>

#include "history.h"

static bool may_go_first(const struct history *history, u64 left,
			 unsigned int i)
{
	for (; left; left &= left - 1)
		if (precedes(&history->events[__ffs64(left)],
			     &history->events[i]))
			return false;
	return true;
}

static bool search(const struct history *history, const struct object *object,
		   const void *state, u64 left)
{
	u64 next[DIV_ROUND_UP(object->size, sizeof(u64))];

	for (u64 rest = left; rest; rest &= rest - 1) {
		unsigned int i = __ffs64(rest);

		if (!may_go_first(history, left, i))
			continue;
		memcpy(next, state, object->size);
		if (object->apply(next, &history->events[i]) &&
		    search(history, object, next, left & ~BIT_ULL(i)))
			return true;
	}
	return !left;
}

bool history_linearizable(const struct history *history,
			  const struct object *object)
{
	char start[object->size];

	assert(history->count < 64);
	memset(start, 0, sizeof(start));
	return search(history, object, start, BIT_ULL(history->count) - 1);
}
