/* SPDX-License-Identifier: GPL-2.0-only */
/* The shim's back end for real threads: the compiler's atomics, and liburcu. */
#ifndef SHIM_BACKEND_H
#define SHIM_BACKEND_H

#include <urcu/urcu-memb.h>
#undef rcu_assign_pointer
#undef rcu_dereference

/* The most threads. nr_cpu_ids is only as large as the machine needs. */
#define NR_CPUS 1024

/* SHIM_FULL is the kernel's "fully ordered", which seq_cst is only on x86. */
#define SHIM_RELAXED	__ATOMIC_RELAXED
#define SHIM_ACQUIRE	__ATOMIC_ACQUIRE
#define SHIM_RELEASE	__ATOMIC_RELEASE
#define SHIM_FULL	__ATOMIC_SEQ_CST

#define shim_fence(order)	__atomic_thread_fence(order)
#define barrier()		__asm__ __volatile__("" ::: "memory")

#ifdef __x86_64__
#define shim_ordered(order, operation) (operation)
#define cpu_relax() __builtin_ia32_pause()
#else
#define shim_ordered(order, operation)		\
({						\
	__auto_type _result = (operation);	\
						\
	if ((order) == SHIM_FULL)		\
		shim_fence(SHIM_FULL);		\
	_result;				\
})
#define cpu_relax() barrier()
#endif

/* What the kernel does on x86. The builtins get worse code than that. */
#if defined(__x86_64__) && !defined(__SANITIZE_THREAD__)
#define shim_load(p, order)						\
({									\
	__auto_type _loaded = *(const volatile typeof(*(p)) *)(p);	\
									\
	if ((order) != SHIM_RELAXED)					\
		barrier();						\
	_loaded;							\
})
#define shim_store(p, value, order)				\
({								\
	if ((order) != SHIM_RELAXED)				\
		barrier();					\
	(void)(*(volatile typeof(*(p)) *)(p) = (value));	\
})
#else
#define shim_load(p, order)		__atomic_load_n(p, order)
#define shim_store(p, value, order)	__atomic_store_n(p, value, order)
#endif
#define shim_xchg(p, value, order) \
	shim_ordered(order, __atomic_exchange_n(p, value, order))
/* @op is "add", "and" or "or"; the old value is returned. */
#define shim_fetch(op, p, value, order) \
	shim_ordered(order, __atomic_fetch_##op(p, value, order))
#define shim_cas(p, old, value, order)					    \
	shim_ordered(order, __atomic_compare_exchange_n(p, old, value, false, \
							order, SHIM_RELAXED))

/* Set whether interrupts are off, and return whether they were. */
static inline bool shim_irqs_off(bool off)
{
	return false;
}

#define rcu_read_lock()		urcu_memb_read_lock()
#define rcu_read_unlock()	urcu_memb_read_unlock()
#define synchronize_rcu()	urcu_memb_synchronize_rcu()
#define rcu_barrier()		urcu_memb_barrier()
#define call_rcu(head, fn)	urcu_memb_call_rcu(head, fn)

extern __thread struct task_struct *current;
extern unsigned long host_jiffies;
#define jiffies shim_load(&host_jiffies, SHIM_RELAXED)

/* Call first. @cpus may be more than there are, or 0 for just those. */
void shim_boot(unsigned int cpus);

#endif /* SHIM_BACKEND_H */
