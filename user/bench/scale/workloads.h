/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What is measured, on a simulated machine and on this one. It uses only the
 * public interface, so that it builds against the released pool too.
 */
#ifndef SCALE_WORKLOADS_H
#define SCALE_WORKLOADS_H

#include <concds/loop.h>
#include <concds/work.h>

/* The headers that have these differ from release to release. */
int concds_pools_init(void);
void concds_grain_init(void);

struct workload {
	const char *name;
	/* It runs on CPU 0, with the pool idle, and returns its figure. */
	double (*run)(void);
};

/* The last has no name. */
extern const struct workload workloads[];

/* The program supplies this: the next @ns, at most, are what is measured. */
void workload_measured(u64 ns);

void start_pool(void);
void sleep_ticks(long ticks);
struct task_struct *start_on(unsigned int cpu, int (*fn)(void *arg), void *arg);
/* Run @fn on @cpu, and wait for it. */
void call_on(unsigned int cpu, int (*fn)(void *arg), void *arg);
/* From each of many CPUs in turn, submit one item, and let the pool go idle. */
double lone_items(u64 (*count)(void));

#endif /* SCALE_WORKLOADS_H */
