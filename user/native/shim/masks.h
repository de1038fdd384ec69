/* SPDX-License-Identifier: GPL-2.0-only */
/* Sets of CPUs: of one word, unless the back end asks for more. */
#ifndef SHIM_MASKS_H
#define SHIM_MASKS_H

#ifndef NR_CPUS
#define NR_CPUS BITS_PER_LONG
#endif

struct cpumask {
	unsigned long bits[BITS_TO_LONGS(NR_CPUS)];
};

typedef struct cpumask cpumask_var_t[1];

extern unsigned int nr_cpu_ids;

#define shim_words() \
	(sizeof(struct cpumask) > sizeof(long) ? BITS_TO_LONGS(nr_cpu_ids) : 1)
#define shim_word(mask, cpu)	(&(mask)->bits[(cpu) / BITS_PER_LONG])
#define shim_bit(cpu)		BIT((cpu) % BITS_PER_LONG)

/* Word @i of what is in both masks. */
static inline unsigned long shim_both(const struct cpumask *a,
				      const struct cpumask *b, unsigned int i)
{
	return READ_ONCE(a->bits[i]) & (a == b ? ~0UL : READ_ONCE(b->bits[i]));
}

static inline void cpumask_and(struct cpumask *to, const struct cpumask *a,
			       const struct cpumask *b)
{
	for (unsigned int i = 0; i < shim_words(); i++)
		WRITE_ONCE(to->bits[i], shim_both(a, b, i));
}

static inline void cpumask_clear(struct cpumask *mask)
{
	for (unsigned int i = 0; i < shim_words(); i++)
		WRITE_ONCE(mask->bits[i], 0);
}

static inline unsigned int cpumask_weight_and(const struct cpumask *a,
					      const struct cpumask *b)
{
	unsigned int weight = 0;

	for (unsigned int i = 0; i < shim_words(); i++)
		weight += hweight64(shim_both(a, b, i));
	return weight;
}

static inline bool cpumask_subset(const struct cpumask *a,
				  const struct cpumask *b)
{
	for (unsigned int i = 0; i < shim_words(); i++)
		if (READ_ONCE(a->bits[i]) & ~READ_ONCE(b->bits[i]))
			return false;
	return true;
}

/* The first CPU from @cpu up that is in both masks, or else nr_cpu_ids. */
static inline unsigned int shim_find(unsigned int cpu, const struct cpumask *a,
				     const struct cpumask *b)
{
	for (; cpu < nr_cpu_ids; cpu = ALIGN(cpu + 1, BITS_PER_LONG)) {
		unsigned long word = shim_both(a, b, cpu / BITS_PER_LONG);

		word >>= cpu % BITS_PER_LONG;
		if (word)
			return cpu + __ffs64(word);
	}
	return nr_cpu_ids;
}

/* The same for a walk from @start around the end, that has @passed so many. */
static inline unsigned int shim_find_wrap(const struct cpumask *mask,
					  unsigned int start,
					  unsigned int passed)
{
	unsigned int cpu = start + passed;

	if (cpu < nr_cpu_ids)
		cpu = shim_find(cpu, mask, mask);
	if (cpu < nr_cpu_ids)
		return cpu;
	cpu = shim_find(cpu - nr_cpu_ids, mask, mask);
	return cpu < start ? cpu : nr_cpu_ids;
}

static inline struct cpumask *shim_mask_of(struct cpumask *empty,
					   unsigned int cpu)
{
	*shim_word(empty, cpu) = shim_bit(cpu);
	return empty;
}

#define cpumask_of(cpu)			shim_mask_of(&(struct cpumask){}, cpu)
#define zalloc_cpumask_var(mask, gfp)	(cpumask_clear(*(mask)), true)
#define free_cpumask_var(mask)		((void)(mask))
#define cpumask_copy(to, from)		cpumask_and(to, from, from)
#define cpumask_weight(mask)		cpumask_weight_and(mask, mask)
#define cpumask_next(cpu, mask)		shim_find((cpu) + 1, mask, mask)
#define cpumask_empty(mask)		(cpumask_next(-1, mask) == nr_cpu_ids)
#define cpumask_test_cpu(cpu, mask) \
	(!!(READ_ONCE(*shim_word(mask, cpu)) & shim_bit(cpu)))
#define cpumask_set_cpu(cpu, mask) \
	((void)shim_fetch(or, shim_word(mask, cpu), shim_bit(cpu), \
			  SHIM_RELAXED))
#define cpumask_clear_cpu(cpu, mask) \
	((void)shim_fetch(and, shim_word(mask, cpu), ~shim_bit(cpu), \
			  SHIM_RELAXED))
#define cpumask_test_and_clear_cpu(cpu, mask) \
	(!!(shim_fetch(and, shim_word(mask, cpu), ~shim_bit(cpu), SHIM_FULL) & \
	    shim_bit(cpu)))

#define for_each_cpu_and(cpu, a, b) \
	for ((cpu) = 0; ((cpu) = shim_find(cpu, a, b)) < nr_cpu_ids; (cpu)++)
#define for_each_cpu(cpu, mask)		for_each_cpu_and(cpu, mask, mask)
#define for_each_cpu_wrap(cpu, mask, start)				\
	for (unsigned int _start = (start), _passed = 0;		\
	     ((cpu) = shim_find_wrap(mask, _start, _passed)) < nr_cpu_ids; \
	     _passed = ((cpu) + nr_cpu_ids - _start) % nr_cpu_ids + 1)

#endif /* SHIM_MASKS_H */
