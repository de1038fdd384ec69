/* SPDX-License-Identifier: GPL-2.0-only */
/* The kernel's accessors and atomics, from the back end's six operations. */
#ifndef SHIM_ATOMICS_H
#define SHIM_ATOMICS_H

#define READ_ONCE(x)			shim_load(&(x), SHIM_RELAXED)
#define WRITE_ONCE(x, value)		shim_store(&(x), value, SHIM_RELAXED)
#define smp_load_acquire(p)		shim_load(p, SHIM_ACQUIRE)
#define smp_store_release(p, value)	shim_store(p, value, SHIM_RELEASE)
#define smp_mb()			shim_fence(SHIM_FULL)
#define smp_rmb()			shim_fence(SHIM_ACQUIRE)
#define smp_wmb()			shim_fence(SHIM_RELEASE)

#define shim_cmpxchg(p, old, value, order)	\
({						\
	typeof(*(p)) _seen = (old);		\
						\
	shim_cas(p, &_seen, value, order);	\
	_seen;					\
})

#define xchg(p, value)			shim_xchg(p, value, SHIM_FULL)
#define cmpxchg(p, old, value)		shim_cmpxchg(p, old, value, SHIM_FULL)
#define cmpxchg_relaxed(p, old, value) shim_cmpxchg(p, old, value, SHIM_RELAXED)
#define cmpxchg_acquire(p, old, value) shim_cmpxchg(p, old, value, SHIM_ACQUIRE)
#define cmpxchg_release(p, old, value) shim_cmpxchg(p, old, value, SHIM_RELEASE)
#define xchg_acquire(p, value)		shim_xchg(p, value, SHIM_ACQUIRE)
#define xchg_release(p, value)		shim_xchg(p, value, SHIM_RELEASE)
#define try_cmpxchg(p, old, value)	shim_cas(p, old, value, SHIM_FULL)

/* C11 has no address dependencies to speak of, so these acquire. */
#define rcu_dereference(p)		smp_load_acquire(&(p))
#define rcu_dereference_check(p, held)	rcu_dereference(p)
#define rcu_dereference_raw(p)		READ_ONCE(p)
#define rcu_access_pointer(p)		READ_ONCE(p)
#define rcu_assign_pointer(p, value)	smp_store_release(&(p), value)
#define RCU_INIT_POINTER(p, value)	WRITE_ONCE(p, value)
#define RCU_INITIALIZER(value)		(value)
#define unrcu_pointer(p)		(p)

typedef struct { int counter; } atomic_t;
typedef struct { long counter; } atomic_long_t;
typedef struct { s64 counter; } atomic64_t;

#define shim_add(v, n, order)		shim_fetch(add, &(v)->counter, n, order)

#define ATOMIC_INIT(n)			{ (n) }
#define atomic_read(v)			READ_ONCE((v)->counter)
#define atomic_read_acquire(v)		smp_load_acquire(&(v)->counter)
#define atomic_set(v, n)		WRITE_ONCE((v)->counter, n)
#define atomic_set_release(v, n)	smp_store_release(&(v)->counter, n)
#define atomic_xchg(v, n)		xchg(&(v)->counter, n)
#define atomic_cmpxchg(v, old, n)	cmpxchg(&(v)->counter, old, n)
#define atomic_try_cmpxchg(v, old, n)	try_cmpxchg(&(v)->counter, old, n)
#define atomic_add(n, v)		((void)shim_add(v, n, SHIM_RELAXED))
#define atomic_sub(n, v)		atomic_add(-(n), v)
#define atomic_inc(v)			atomic_add(1, v)
#define atomic_dec(v)			atomic_add(-1, v)
#define atomic_fetch_add(n, v)		shim_add(v, n, SHIM_FULL)
#define atomic_fetch_add_relaxed(n, v)	shim_add(v, n, SHIM_RELAXED)
#define atomic_inc_return_relaxed(v) ({ shim_add(v, 1, SHIM_RELAXED) + 1; })
#define atomic_xchg_acquire(v, n) shim_xchg(&(v)->counter, n, SHIM_ACQUIRE)
#define atomic_xchg_relaxed(v, n) shim_xchg(&(v)->counter, n, SHIM_RELAXED)
#define atomic_try_cmpxchg_relaxed(v, old, n) \
	shim_cas(&(v)->counter, old, n, SHIM_RELAXED)
#define atomic_fetch_andnot(n, v) \
	shim_fetch(and, &(v)->counter, ~(n), SHIM_FULL)
#define atomic_fetch_andnot_relaxed(n, v) \
	shim_fetch(and, &(v)->counter, ~(n), SHIM_RELAXED)
#define atomic_fetch_sub(n, v)		atomic_fetch_add(-(n), v)
#define atomic_fetch_or_acquire(n, v) \
	shim_fetch(or, &(v)->counter, n, SHIM_ACQUIRE)
#define atomic_inc_return_release(v) \
	({ shim_add(v, 1, SHIM_RELEASE) + 1; })
#define atomic_fetch_andnot_acquire(n, v) \
	shim_fetch(and, &(v)->counter, ~(n), SHIM_ACQUIRE)
#define atomic_fetch_or_release(n, v) \
	shim_fetch(or, &(v)->counter, n, SHIM_RELEASE)
#define atomic_fetch_or(n, v)	shim_fetch(or, &(v)->counter, n, SHIM_FULL)
#define atomic_andnot(n, v)	((void)atomic_fetch_andnot_relaxed(n, v))
#define atomic_or		atomic_long_or
#define atomic_long_fetch_or	atomic_fetch_or
#define atomic_long_fetch_andnot atomic_fetch_andnot
#define atomic_try_cmpxchg_release(v, old, n) \
	shim_cas(&(v)->counter, old, n, SHIM_RELEASE)
#define atomic_inc_return(v)		({ atomic_fetch_add(1, v) + 1; })
#define atomic_dec_return(v)		({ atomic_fetch_add(-1, v) - 1; })
#define atomic_dec_and_test(v)		(atomic_dec_return(v) == 0)

#define atomic_inc_not_zero(v)					\
({								\
	int _old = atomic_read(v);				\
								\
	while (_old && !atomic_try_cmpxchg(v, &_old, _old + 1))	\
		;						\
	_old != 0;						\
})

#define atomic_long_read		atomic_read
#define atomic_long_read_acquire	atomic_read_acquire
#define atomic_long_set			atomic_set
#define atomic_long_try_cmpxchg		atomic_try_cmpxchg
#define atomic_long_add			atomic_add
#define atomic_long_sub			atomic_sub
#define atomic_long_inc			atomic_inc
#define atomic_long_dec			atomic_dec
#define atomic_long_try_cmpxchg_relaxed	atomic_try_cmpxchg_relaxed
#define atomic_long_inc_return_relaxed	atomic_inc_return_relaxed
#define atomic_long_inc_return		atomic_inc_return
#define ATOMIC_LONG_INIT		ATOMIC_INIT
#define atomic_long_sub_return(n, v)	({ atomic_fetch_add(-(n), v) - (n); })
#define atomic_long_try_cmpxchg_acquire(v, old, n) \
	shim_cas(&(v)->counter, old, n, SHIM_ACQUIRE)
#define atomic_long_fetch_add		atomic_fetch_add
#define atomic_long_fetch_add_relaxed	atomic_fetch_add_relaxed
#define atomic_long_fetch_add_release(n, v) shim_add(v, n, SHIM_RELEASE)
#define atomic_long_or(n, v) \
	((void)shim_fetch(or, &(v)->counter, n, SHIM_RELAXED))
#define atomic_long_sub_return_release(n, v) \
	({ shim_add(v, -(n), SHIM_RELEASE) - (n); })

#define atomic64_read			atomic_read
#define atomic64_read_acquire		atomic_read_acquire
#define atomic64_set			atomic_set
#define atomic64_set_release		atomic_set_release
#define atomic64_try_cmpxchg		atomic_try_cmpxchg
#define atomic64_try_cmpxchg_relaxed	atomic_try_cmpxchg_relaxed
#define atomic64_add			atomic_add
#define atomic64_fetch_add		atomic_fetch_add
#define atomic64_fetch_add_relaxed	atomic_fetch_add_relaxed

typedef atomic_t refcount_t;
#define refcount_set			atomic_set
#define refcount_read			atomic_read
#define refcount_inc			atomic_inc
#define refcount_dec_and_test		atomic_dec_and_test

#endif /* SHIM_ATOMICS_H */
