/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Load-link/increment-conditional: Miguel Pina, "A Study of Concurrent Data
 * Structures with Relaxed Semantics", section 5.2.1. A counter that a caller
 * raises only if it still holds the value that it loaded, so any number of
 * callers with one ticket raise it once. After an increment the counter is
 * above the ticket, whoever raised it. All operations are wait-free.
 *
 * The listings keep the ticket in a per-process variable, which a later load
 * overwrites; here the caller passes it back.
 */
#ifndef _CONCDS_LLIC_H
#define _CONCDS_LLIC_H

#include <linux/atomic.h>
#include <linux/cpumask.h>
#include <linux/irqflags.h>
#include <linux/minmax.h>
#include <linux/percpu.h>

/* The counter by compare-and-swap. */
struct llic {
	atomic_long_t value;
};

static inline void llic_init(struct llic *llic, unsigned long value)
{
	atomic_long_set(&llic->value, value);
}

static __always_inline unsigned long llic_load(const struct llic *llic)
{
	/* Keeps a dequeue's load of the tail after its load of the head. */
	return atomic_long_read_acquire(&llic->value);
}

/* Return whether this call raised the counter. If so, it is fully ordered. */
static __always_inline bool llic_increment(struct llic *llic,
					   unsigned long ticket)
{
	long old = ticket;

	/* Pairs with llic_load(). */
	return atomic_long_read(&llic->value) == old &&
	       atomic_long_try_cmpxchg(&llic->value, &old, old + 1);
}

struct llic_cell {
	unsigned long value;
	unsigned int cpu;
};

/* By loads and stores: the value is the greatest in any CPU's cell. */
struct llic_rw {
	struct llic_cell __percpu *cells;
	/* No CPU from this one on has written, so loads need not visit them. */
	atomic_t width;
};

/* It starts at 0, and takes over @cells. Return false if those are NULL. */
static inline bool llic_rw_init(struct llic_rw *llic,
				struct llic_cell __percpu *cells)
{
	unsigned int cpu;

	atomic_set(&llic->width, 0);
	llic->cells = cells;
	if (!llic->cells)
		return false;
	for_each_possible_cpu(cpu)
		per_cpu_ptr(llic->cells, cpu)->cpu = cpu;
	return true;
}

static inline void llic_rw_destroy(struct llic_rw *llic)
{
	free_percpu(llic->cells);
}

static __always_inline unsigned long llic_rw_load(const struct llic_rw *llic)
{
	unsigned int cpu, width = atomic_read(&llic->width);
	unsigned long value, greatest = 0;

	for (cpu = 0; cpu < width; cpu++) {
		if (!cpu_possible(cpu))
			continue;
		/* As in llic_load(). Pairs with llic_rw_increment(). */
		value = smp_load_acquire(&per_cpu_ptr(llic->cells, cpu)->value);
		greatest = max(greatest, value);
	}
	return greatest;
}

/*
 * This runs at most once for each CPU. It needs no ordering, since a thread
 * reads a cell only after it has read a width that covers it.
 */
static noinline __maybe_unused void llic_rw_widen(struct llic_rw *llic,
						  int width)
{
	int old = atomic_read(&llic->width);

	while (old < width &&
	       !atomic_try_cmpxchg_relaxed(&llic->width, &old, width))
		;
}

/* Never fully ordered: others may see the new value late. */
static __always_inline void llic_rw_increment(struct llic_rw *llic,
					      unsigned long ticket)
{
	struct llic_cell *cell = get_cpu_ptr(llic->cells);
	unsigned long flags;

	if (unlikely(cell->cpu >= atomic_read(&llic->width)))
		llic_rw_widen(llic, cell->cpu + 1);
	/* Otherwise our store could undo the increments of an interrupt. */
	local_irq_save(flags);
	if (llic_rw_load(llic) == ticket) {
		/* Pairs with llic_rw_load(). */
		smp_store_release(&cell->value, ticket + 1);
	}
	local_irq_restore(flags);
	put_cpu_ptr(llic->cells);
}

#endif /* _CONCDS_LLIC_H */
