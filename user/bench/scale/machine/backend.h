/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The shim's back end for a simulated machine. The compiler reports each load
 * and store, marked or plain, as it does for the model: see lines.c.
 */
#ifndef SHIM_BACKEND_H
#define SHIM_BACKEND_H

enum shim_order { SHIM_RELAXED, SHIM_ACQUIRE, SHIM_RELEASE, SHIM_FULL };
enum machine_rmw { MACHINE_xchg, MACHINE_add, MACHINE_and, MACHINE_or };

u64 machine_rmw(void *p, size_t size, enum machine_rmw op, u64 value);
bool machine_cas(void *p, size_t size, void *old, u64 value);
void machine_fence(void);

#define machine_bits(p, value) ((u64)(typeof(*(p)))(value))
#define barrier() __asm__ __volatile__("" ::: "memory")

/* As on x86, only a full barrier and a read-modify-write cost extra. */
#define shim_fence(order) \
	({ barrier(); if ((order) == SHIM_FULL) machine_fence(); })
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
#define shim_fetch(op, p, value, order)					\
({									\
	(typeof(*(p)))machine_rmw(p, sizeof(*(p)), MACHINE_##op,	\
				  machine_bits(p, value));		\
})
#define shim_xchg(p, value, order) shim_fetch(xchg, p, value, order)
#define shim_cas(p, old, value, order) \
	machine_cas(p, sizeof(*(p)), old, machine_bits(p, value))

#define NR_CPUS			256
#define CPUS_PER_CACHE		8
#define CPUS_PER_SOCKET		128

#define HAVE_PER_CPU_LLC_ID
#define per_cpu_llc_id(cpu)	((cpu) / CPUS_PER_CACHE)
#define nr_node_ids		((int)DIV_ROUND_UP(nr_cpu_ids, CPUS_PER_SOCKET))
#define cpu_to_node(cpu)	((int)(cpu) / CPUS_PER_SOCKET)
#define cpumask_of_node(node)	machine_node_cpus(node)
const struct cpumask *machine_node_cpus(int node);

#define spin_lock(lock)		machine_lock(&(lock)->held)
void machine_lock(int *held);

#define need_resched		machine_need_resched
bool need_resched(void);
bool single_task_running(void);
void cond_resched(void);
void cpu_relax(void);

/* Nothing preempts a thread. */
static inline bool shim_irqs_off(bool off)
{
	return false;
}

struct rcu_head {
	struct rcu_head *next;
	void (*func)(struct rcu_head *head);
};

void rcu_read_lock(void);
void rcu_read_unlock(void);
void synchronize_rcu(void);
void rcu_barrier(void);
void call_rcu(struct rcu_head *head, void (*func)(struct rcu_head *head));

extern struct task_struct *current;
unsigned long machine_jiffies(void);
#define jiffies machine_jiffies()

#endif /* SHIM_BACKEND_H */
