/* SPDX-License-Identifier: GPL-2.0-only */
/* The back end for real threads, with pauses, and explained to TSan. */
#ifndef STRESS_BACKEND_H
#define STRESS_BACKEND_H

#include "../host/backend.h"

/* Now and then let another thread in, however few cores there are. */
void stress_jitter(void);

#undef shim_load
#undef shim_store
#define shim_load(p, order) (stress_jitter(), __atomic_load_n(p, order))
#define shim_store(p, value, order) \
	(stress_jitter(), __atomic_store_n(p, value, order))

#ifdef __SANITIZE_THREAD__
/*
 * TSan knows neither barriers nor liburcu. These stand-ins order more than the
 * real things, so they may hide a race but never invent one.
 */
extern int stress_fence;

#undef shim_fence
#define shim_fence(order) ((void)__atomic_fetch_add(&stress_fence, 0, order))

#undef rcu_read_lock
#undef rcu_read_unlock
#undef synchronize_rcu
#undef rcu_barrier
#undef call_rcu

struct stress_rcu_head {
	struct rcu_head urcu;
	void (*func)(struct stress_rcu_head *head);
};

#define rcu_head stress_rcu_head

void rcu_read_lock(void);
void rcu_read_unlock(void);
void synchronize_rcu(void);
void rcu_barrier(void);
void call_rcu(struct rcu_head *head, void (*func)(struct rcu_head *head));
#endif

#endif /* STRESS_BACKEND_H */
