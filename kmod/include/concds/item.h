/* SPDX-License-Identifier: GPL-2.0-only */
/**
 * DOC: Items
 *
 * Deques, queues and worklists carry any u64 from 0 to %CONCDS_ITEM_MAX. The
 * values above it are the algorithms' markers and are refused with -EINVAL.
 * Like ERR_PTR() values, they are never the address of an object.
 *
 * The kind "wmult-demand" hands out an item that has %CONCDS_ITEM_ONCE exactly
 * once, and may repeat the others. The bit stays in the item; other kinds
 * ignore it.
 */
#ifndef _CONCDS_ITEM_H
#define _CONCDS_ITEM_H

#include <linux/bits.h>
#include <linux/types.h>

#define CONCDS_ITEM_MAX		(~0ULL - 16)
#define CONCDS_ITEM_ONCE	BIT_ULL(63)

#endif /* _CONCDS_ITEM_H */
