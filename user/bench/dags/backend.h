/* SPDX-License-Identifier: GPL-2.0-only */
/* The back end for one real thread, counting what it would pay for. */
#ifndef DAGS_BACKEND_H
#define DAGS_BACKEND_H

#include "../../native/host/backend.h"

/* Read-modify-writes, a lock's among them, and full barriers. */
extern __thread u64 counted_atomics, counted_fences;

#undef shim_fence
#undef shim_xchg
#undef shim_fetch
#undef shim_cas

#define shim_fence(order) ((void)(counted_fences += (order) == SHIM_FULL))
#define shim_xchg(p, value, order) \
	(counted_atomics++, __atomic_exchange_n(p, value, order))
#define shim_fetch(op, p, value, order) \
	(counted_atomics++, __atomic_fetch_##op(p, value, order))
#define shim_cas(p, old, value, order)	\
	(counted_atomics++,		\
	 __atomic_compare_exchange_n(p, old, value, false, order, SHIM_RELAXED))

#endif /* DAGS_BACKEND_H */
