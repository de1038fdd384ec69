/* SPDX-License-Identifier: GPL-2.0-only */
/**
 * DOC: Pools
 *
 * Pools of per-CPU kernel threads.
 *
 * Work reaches a pool through one of four interfaces::
 *
 *   <concds/loop.h>      a range of indices
 *   <concds/fork.h>      divide and conquer
 *   <concds/worklist.h>  items whose handling finds more items
 *   <concds/work.h>      one callback, from any context
 *
 * Wherever a function takes a pool, NULL means the system pool, which exists
 * for as long as concds is loaded.
 */
#ifndef _CONCDS_POOL_H
#define _CONCDS_POOL_H

#include <linux/bits.h>
#include <linux/cpumask.h>
#include <linux/types.h>

struct concds_pool;

/*
 * Start a spare worker when a worker sleeps or computes for long in one item.
 */
#define CONCDS_POOL_SPARES	BIT(0)

/**
 * struct concds_pool_attr - attributes of a private pool; zero is the default
 * @name: a few letters for the threads' names and for debugfs
 * @cpus: the CPUs that get workers. The default is every CPU that is not
 *        isolated.
 * @nice: the workers' nice level
 * @flags: %CONCDS_POOL_SPARES, as the system pool has. Without it there is
 *         never more than one thread for each CPU.
 */
struct concds_pool_attr {
	const char *name;
	const struct cpumask *cpus;
	int nice;
	unsigned int flags;
};

/**
 * concds_pool_create() - start a private pool, with one worker for each CPU
 * @attr: its attributes, or NULL for the defaults
 *
 * Context: Process context; sleeps.
 * Return: the pool, or an ERR_PTR(): -EINVAL if no CPU of the mask is online,
 * the nice level is out of range or a flag is unknown; -ENOMEM; or -EINTR on a
 * fatal signal.
 */
struct concds_pool *concds_pool_create(const struct concds_pool_attr *attr);

/**
 * concds_pool_destroy() - finish all submitted work and free a private pool
 * @pool: the pool, or NULL to do nothing
 *
 * Work that the pool's own callbacks submit meanwhile is finished too. No one
 * else may still use the pool.
 *
 * Context: Process context, outside the pool's own work; sleeps.
 */
void concds_pool_destroy(struct concds_pool *pool);

/**
 * concds_pool_workers() - count the workers that take work now
 * @pool: the pool
 *
 * Context: Any.
 * Return: at least 1. CPU hotplug may change it at any time.
 */
unsigned int concds_pool_workers(struct concds_pool *pool);

/**
 * concds_pool_cpus() - the CPUs that a pool may use, online or not
 * @pool: the pool
 *
 * Context: Any.
 * Return: a mask that is constant for the pool's life.
 */
const struct cpumask *concds_pool_cpus(struct concds_pool *pool);

#endif /* _CONCDS_POOL_H */
