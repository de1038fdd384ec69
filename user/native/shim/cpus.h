/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * CPUs, their masks and their data. Preemption cannot be turned off here, so
 * per-CPU data is really per thread: each live thread has a possible CPU's
 * copy.
 */
#ifndef SHIM_CPUS_H
#define SHIM_CPUS_H

#define NR_CPUS BITS_PER_LONG

struct cpumask {
	unsigned long bits;
};

typedef struct cpumask cpumask_var_t[1];

extern unsigned int nr_cpu_ids;
extern struct cpumask cpu_possible_mask[1], cpu_online_mask[1];
unsigned int raw_smp_processor_id(void);

#define shim_bits(mask)			READ_ONCE((mask)->bits)
#define cpumask_of(cpu)			(&(const struct cpumask){ BIT(cpu) })
#define zalloc_cpumask_var(mask, gfp)	(WRITE_ONCE((*(mask))->bits, 0), true)
#define free_cpumask_var(mask)		((void)(mask))
#define cpumask_copy(to, from)		WRITE_ONCE((to)->bits, shim_bits(from))
#define cpumask_and(to, a, b) \
	WRITE_ONCE((to)->bits, shim_bits(a) & shim_bits(b))
#define cpumask_empty(mask)		(!shim_bits(mask))
#define cpumask_subset(a, b)		(!(shim_bits(a) & ~shim_bits(b)))
#define cpumask_weight(mask) ((unsigned int)hweight64(shim_bits(mask)))
#define cpumask_weight_and(a, b) \
	((unsigned int)hweight64(shim_bits(a) & shim_bits(b)))
#define cpumask_test_cpu(cpu, mask)	(shim_bits(mask) >> (cpu) & 1)
#define cpumask_set_cpu(cpu, mask) \
	((void)shim_fetch(or, &(mask)->bits, BIT(cpu), SHIM_RELAXED))
#define cpumask_clear_cpu(cpu, mask) \
	((void)shim_fetch(and, &(mask)->bits, ~BIT(cpu), SHIM_RELAXED))
#define cpumask_test_and_clear_cpu(cpu, mask) \
	(shim_fetch(and, &(mask)->bits, ~BIT(cpu), SHIM_FULL) >> (cpu) & 1)

/* Remove the first of @bits from @start on, wrapping around, into *@cpu. */
static inline bool shim_next_cpu(unsigned long *bits, unsigned int start,
				 unsigned int *cpu)
{
	if (!*bits)
		return false;
	*cpu = __ffs64(*bits & ~0UL << start ?: *bits);
	*bits &= ~BIT(*cpu);
	return true;
}

static inline unsigned int cpumask_next(int cpu, const struct cpumask *mask)
{
	unsigned long later = shim_bits(mask) & ~0UL << (cpu + 1);

	return later ? __ffs64(later) : nr_cpu_ids;
}

#define shim_for_each(cpu, bits, start)    \
	for (unsigned long _left = (bits); \
	     shim_next_cpu(&_left, start, &(cpu));)
#define for_each_cpu(cpu, mask)		shim_for_each(cpu, shim_bits(mask), 0)
#define for_each_cpu_and(cpu, a, b) \
	shim_for_each(cpu, shim_bits(a) & shim_bits(b), 0)
#define for_each_cpu_wrap(cpu, mask, start) \
	shim_for_each(cpu, shim_bits(mask), start)
#define for_each_possible_cpu(cpu)	for_each_cpu(cpu, cpu_possible_mask)
#define num_possible_cpus()		nr_cpu_ids
#define num_online_cpus()		cpumask_weight(cpu_online_mask)
#define cpu_possible(cpu)		((cpu) < nr_cpu_ids)

/* One node and one package, without SMT or isolation. */
#define NUMA_NO_NODE			(-1)
#define nr_node_ids			1
#define cpu_online(cpu)			cpumask_test_cpu(cpu, cpu_online_mask)
#define cpu_active(cpu)			cpu_online(cpu)
#define cpu_to_node(cpu)		0
#define cpumask_of_node(node)		cpu_online_mask
#define topology_core_cpumask(cpu)	cpu_online_mask
#define topology_sibling_cpumask(cpu)	cpumask_of(cpu)
#define housekeeping_cpumask(type)	cpu_online_mask
#define cpus_read_lock()		((void)0)
#define cpus_read_trylock()		true
#define cpus_read_unlock()		((void)0)
#define is_percpu_thread()		true

/* The hotplug callbacks, which only a test calls. */
extern int (*shim_cpu_up)(unsigned int cpu);
extern int (*shim_cpu_down)(unsigned int cpu);

enum cpuhp_state { CPUHP_AP_ONLINE_DYN };
#define cpuhp_setup_state_nocalls(state, name, up, down) \
	(shim_cpu_up = (up), shim_cpu_down = (down), 0)
#define cpuhp_remove_state_nocalls(state) ((void)(state))

/* Enough for the cursors of a queue, and no multiple of a cache's way. */
#define SHIM_PERCPU_STRIDE (4096 + 128)
#define alloc_percpu(type)					\
({								\
	BUILD_BUG_ON(sizeof(type) > SHIM_PERCPU_STRIDE);	\
	kcalloc(nr_cpu_ids, SHIM_PERCPU_STRIDE, GFP_KERNEL); \
})
#define alloc_percpu_gfp(type, gfp) alloc_percpu(type)
#define __alloc_percpu_gfp(size, align, gfp) \
	((size) > SHIM_PERCPU_STRIDE ? (abort(), NULL) : \
	 kcalloc(nr_cpu_ids, SHIM_PERCPU_STRIDE, gfp))
#define free_percpu(p)		kfree(p)
#define per_cpu_ptr(p, cpu) \
	((typeof(p))((char *)(p) + (cpu)*SHIM_PERCPU_STRIDE))
#define get_cpu_ptr(p)		per_cpu_ptr(p, current->slot)
#define raw_cpu_ptr(p)		get_cpu_ptr(p)
#define put_cpu_ptr(p)		((void)(p))
#define this_cpu_inc(x)						\
do {								\
	__auto_type _mine = get_cpu_ptr(&(x));			\
	bool _were_off = shim_irqs_off(true);			\
								\
	WRITE_ONCE(*_mine, READ_ONCE(*_mine) + 1);		\
	shim_irqs_off(_were_off);				\
} while (0)

/*
 * Runs @fn here, and a full barrier on every CPU that runs one of our threads.
 */
int smp_call_function_single(int cpu, void (*fn)(void *), void *arg, int wait);

#endif /* SHIM_CPUS_H */
