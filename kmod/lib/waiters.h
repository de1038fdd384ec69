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

#define CONCDS_WAITERS_BITS 8

struct concds_waiters {
	raw_spinlock_t lock;
	unsigned int count;
	struct list_head list;
} ____cacheline_aligned;

extern struct concds_waiters concds_waiters[1 << CONCDS_WAITERS_BITS];

void concds_waiters_init(void);
int concds_wait_until(const void *key, bool (*condition)(void *arg), void *arg,
		      bool killable);
void __concds_wake_waiters(struct concds_waiters *waiters, const void *key);

/*
 * The caller has passed a full barrier since it made the condition true. That
 * pairs with set_current_state() in concds_wait_until().
 */
static inline void concds_wake_waiters(const void *key)
{
	struct concds_waiters *waiters =
		&concds_waiters[hash_ptr(key, CONCDS_WAITERS_BITS)];

	if (key && READ_ONCE(waiters->count))
		__concds_wake_waiters(waiters, key);
}

#endif /* _CONCDS_WAITERS_H */
