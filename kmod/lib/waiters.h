/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Waiting for a condition under a key, as wait_var_event() does. The key is any
 * number, so a waker need not touch what was waited for, which may be freed.
 * Unlike wake_up_var(), waking is safe in any context but NMI on PREEMPT_RT
 * too.
 */
#ifndef _CONCDS_WAITERS_H
#define _CONCDS_WAITERS_H

#include <linux/cache.h>
#include <linux/hash.h>
#include <linux/list.h>
#include <linux/spinlock.h>

/*
 * Every work item that ends looks its key up. So the table grows with the
 * machine, and a bucket has a filter, which spares most other keys its lock.
 */
struct concds_waiters {
	raw_spinlock_t lock;
	unsigned long filter;
	struct list_head list;
} ____cacheline_aligned;

extern struct concds_waiters *concds_waiters;
extern unsigned int concds_waiters_mask;

/* The low bits of this choose a bit of the filter, and the rest a bucket. */
static inline u32 concds_waiters_hash(const void *key)
{
	u64 hash = (unsigned long)key * GOLDEN_RATIO_64;

	/* Keys come in strides, which one multiplication maps to few values. */
	return (hash ^ hash >> 32) * GOLDEN_RATIO_64 >> 32;
}

static inline struct concds_waiters *concds_waiters_for(const void *key)
{
	return &concds_waiters[concds_waiters_hash(key) / BITS_PER_LONG &
			       concds_waiters_mask];
}

static inline unsigned long concds_waiters_bit(const void *key)
{
	return BIT(concds_waiters_hash(key) % BITS_PER_LONG);
}

int concds_waiters_init(void);
void concds_waiters_exit(void);
int concds_wait_until(const void *key, bool (*condition)(void *arg), void *arg,
		      bool killable);
void __concds_wake_waiters(const void *key);

/*
 * The caller has passed a full barrier since it made the condition true. That
 * pairs with set_current_state() in concds_wait_until().
 */
static inline void concds_wake_waiters(const void *key)
{
	if (key && READ_ONCE(concds_waiters_for(key)->filter) &
			   concds_waiters_bit(key))
		__concds_wake_waiters(key);
}

#endif /* _CONCDS_WAITERS_H */
