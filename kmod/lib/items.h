/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _CONCDS_ITEMS_H
#define _CONCDS_ITEMS_H

#include <concds/item.h>

/* How many of @items come before the first reserved value. */
static inline unsigned int concds_valid_items(const u64 *items,
					      unsigned int count)
{
	unsigned int valid = 0;

	while (valid < count && items[valid] <= CONCDS_ITEM_MAX)
		valid++;
	return valid;
}

#endif /* _CONCDS_ITEMS_H */
