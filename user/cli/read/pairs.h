/* SPDX-License-Identifier: GPL-2.0-only */
/* The edges of a file that does not number its vertices from 1 to a count. */
#ifndef CLI_READ_PAIRS_H
#define CLI_READ_PAIRS_H

#include "formats.h"

/**
 * struct pairs - all zeroes is an empty list, of ids that are numbers
 * @ids: two for each pair. Equal ids only say that the vertex exists.
 * @count: of pairs
 * @capacity: of @ids, in pairs
 * @names: if the ids are names. @ids then has their numbers.
 */
struct pairs {
	uint64_t *ids;
	size_t count;
	size_t capacity;
	struct names *names;
};

int pairs_use_names(struct text *text, struct pairs *pairs);
int pairs_id_slow(struct text *text, struct pairs *pairs,
		  const struct field *field, uint64_t *id);
int pairs_grow(struct text *text, struct pairs *pairs);

/* The id that @field stands for. */
static inline int pairs_id(struct text *text, struct pairs *pairs,
			   const struct field *field, uint64_t *id)
{
	*id = field->value;
	if (field->type == FIELD_WHOLE && !pairs->names)
		return 0;
	return pairs_id_slow(text, pairs, field, id);
}

static inline int pairs_add(struct text *text, struct pairs *pairs, uint64_t u,
			    uint64_t v)
{
	if (pairs->count == pairs->capacity && pairs_grow(text, pairs))
		return -1;
	pairs->ids[2 * pairs->count] = u;
	pairs->ids[2 * pairs->count++ + 1] = v;
	return 0;
}

/* Move the pairs to @draft, or free them if @err is set. Returns 0 or -1. */
int pairs_finish(struct text *text, struct pairs *pairs, struct draft *draft,
		 int err);

#endif
