/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _CONCDS_SORT_INTERNAL_H
#define _CONCDS_SORT_INTERNAL_H

#include <concds/sort.h>

/* As if tuned by hand: with no guard, divide whatever exceeds @cutoff > 0. */
int concds_sort_with_cutoff(const struct concds_sorting *sort, size_t cutoff);

/* With up to @members > 0 members, however many workers there are. */
int concds_sort_keys_with_team(const struct concds_keys *sort, size_t members);

#endif /* _CONCDS_SORT_INTERNAL_H */
