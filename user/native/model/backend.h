/* SPDX-License-Identifier: GPL-2.0-only */
/* The shim's back end for the model: every marked access is a call. */
#ifndef SHIM_BACKEND_H
#define SHIM_BACKEND_H

enum shim_order { SHIM_RELAXED, SHIM_ACQUIRE, SHIM_RELEASE, SHIM_FULL };
enum model_rmw { MODEL_xchg, MODEL_add, MODEL_and, MODEL_or };

u64 model_load(const void *p, size_t size, int order);
void model_store(void *p, size_t size, u64 value, int order);
u64 model_rmw(void *p, size_t size, enum model_rmw op, u64 value,
	      int order);
bool model_cas(void *p, size_t size, void *old, u64 value, int order);
void shim_fence(int order);

#define model_bits(p, value) ((u64)(typeof(*(p)))(value))

#define shim_load(p, order) \
	({ (typeof(*(p)))model_load(p, sizeof(*(p)), order); })
#define shim_store(p, value, order) \
	model_store(p, sizeof(*(p)), model_bits(p, value), order)
#define shim_fetch(op, p, value, order)					\
({									\
	(typeof(*(p)))model_rmw(p, sizeof(*(p)), MODEL_##op,		\
				model_bits(p, value), order);		\
})
#define shim_xchg(p, value, order) shim_fetch(xchg, p, value, order)
#define shim_cas(p, old, value, order) \
	model_cas(p, sizeof(*(p)), old, model_bits(p, value), order)

/* A mutant: @operation with no ordering, by shadowing the orders' names. */
#define WEAKENED(operation)						\
({									\
	enum { SHIM_ACQUIRE = 0, SHIM_RELEASE = 0, SHIM_FULL = 0 };	\
									\
	model_note_mutant();						\
	operation;							\
})
void model_note_mutant(void);

/* The compiler reports plain accesses by itself, but not these. */
void *model_memset(void *to, int byte, size_t size);
void *model_memmove(void *to, const void *from, size_t size);
#ifdef __SANITIZE_THREAD__
#define memset	model_memset
#define memcpy	model_memmove
#define memmove	model_memmove
#endif

/* The calls above already keep the compiler in order. */
#define barrier() ((void)0)
void cpu_relax(void);
bool shim_irqs_off(bool off);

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
extern unsigned long jiffies;

#endif /* SHIM_BACKEND_H */
