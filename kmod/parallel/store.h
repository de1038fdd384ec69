/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Where a worklist's items wait: a deque for each lane, or one queue for all.
 * Calls for different lanes may overlap; calls for one lane may not.
 */
#ifndef _CONCDS_STORE_H
#define _CONCDS_STORE_H

#include <concds/worklist.h>

struct concds_store;

struct concds_store *concds_store_create(const struct concds_worklist *list,
					 unsigned int nr_lanes);
void concds_store_destroy(struct concds_store *store);
int concds_store_put(struct concds_store *store, unsigned int lane,
		     const u64 *items, unsigned int count);
int concds_store_take(struct concds_store *store, unsigned int lane, u64 *items,
		      unsigned int max);
int concds_store_steal(struct concds_store *store, unsigned int lane,
		       u64 *items, unsigned int max);
bool concds_store_empty(struct concds_store *store, unsigned int lane);

#endif /* _CONCDS_STORE_H */
