// SPDX-License-Identifier: GPL-2.0-only
/*
 * Dividing a pool's CPUs into shards. That is done once, so that nothing here
 * changes under the workers. The cache of a CPU that is offline at that time is
 * not known, so such CPUs are grouped by their node and number alone.
 */
#include <linux/moduleparam.h>
#include <linux/nodemask.h>

#include "lib/alloc.h"
#include "lib/budget.h"
#include "pool/pool.h"

static unsigned int shard_size = CONCDS_SHARD_CPUS;
module_param(shard_size, uint, 0444);
MODULE_PARM_DESC(shard_size, "The most CPUs in a shard, 1 to 8");

int concds_shards_check(void)
{
	if (shard_size && shard_size <= CONCDS_SHARD_CPUS)
		return 0;
	pr_err("concds: shard_size must be from 1 to %u\n", CONCDS_SHARD_CPUS);
	return -EINVAL;
}

static int node_of(unsigned int id)
{
	return max(cpu_to_node(id), 0);
}

static bool is_member(struct concds_pool *pool, unsigned int id)
{
	return pool->flags & CONCDS_POOL_BOUND ||
	       cpumask_test_cpu(id, pool->cpus);
}

static bool fits(struct concds_shard *shard, unsigned int id)
{
	unsigned int other = shard->cpus[0]->id;

	if (shard->nr_cpus == shard_size || cpu_online(id) != cpu_online(other))
		return false;
	return !cpu_online(id) || cpus_share_last_cache(id, other);
}

static struct concds_shard *shard_create(struct concds_pool *pool, int node)
{
	struct concds_shard *shard;

	shard = concds_budget_zalloc_fixed(pool->budget, sizeof(*shard), node);
	if (!shard)
		return NULL;
	shard->pool = pool;
	shard->node = node;
	shard->index = pool->nr_shards++;
	concds_monitor_init(shard);
	pool->shards[shard->index] = shard;
	return shard;
}

/* The shards of the CPU's node begin at @start. */
static int add_cpu_to_shard(struct concds_pool *pool, unsigned int id,
			    unsigned int start)
{
	struct concds_shard *shard;
	struct concds_cpu *cpu;

	while (start < pool->nr_shards && !fits(pool->shards[start], id))
		start++;
	shard = start < pool->nr_shards ? pool->shards[start] :
					  shard_create(pool, node_of(id));
	if (!shard)
		return -ENOMEM;
	cpu = concds_budget_zalloc_fixed(pool->budget, sizeof(*cpu),
					 shard->node);
	if (!cpu)
		return -ENOMEM;
	concds_inbox_init(&cpu->inbox);
	concds_inbox_init(&cpu->bound);
	concds_spares_init(cpu);
	cpu->pool = pool;
	cpu->shard = shard;
	cpu->id = id;
	cpu->index = shard->nr_cpus++;
	shard->cpus[cpu->index] = cpu;
	pool->by_cpu[id] = cpu;
	return 0;
}

/* Give the node's other CPUs one of the shards from @start to submit to. */
static void assign_outsiders(struct concds_pool *pool, int node,
			     unsigned int start)
{
	unsigned int id, count = pool->nr_shards - start;

	for_each_possible_cpu(id) {
		struct concds_shard *shard;

		if (pool->by_cpu[id] ||
		    (node != NUMA_NO_NODE && node_of(id) != node))
			continue;
		shard = pool->shards[start + id % count];
		pool->by_cpu[id] = shard->cpus[id / count % shard->nr_cpus];
	}
}

static int add_node(struct concds_pool *pool, int node)
{
	unsigned int id, i, start = pool->nr_shards;
	int err;

	for_each_possible_cpu(id) {
		if (node_of(id) != node || !is_member(pool, id))
			continue;
		err = add_cpu_to_shard(pool, id, start);
		if (err)
			return err;
	}
	for (i = start; i < pool->nr_shards; i++) {
		pool->shards[i]->node_start = start;
		pool->shards[i]->node_end = pool->nr_shards;
	}
	if (pool->nr_shards > start)
		assign_outsiders(pool, node, start);
	return 0;
}

static void *alloc_array(struct concds_pool *pool, size_t count, size_t size)
{
	return concds_budget_zalloc_fixed(pool->budget,
					  L1_CACHE_ALIGN(count * size),
					  NUMA_NO_NODE);
}

/* The caller holds the CPU hotplug lock, and the pool has at least one CPU. */
int concds_shards_create(struct concds_pool *pool)
{
	int i, err = 0;

	pool->by_cpu = alloc_array(pool, nr_cpu_ids, sizeof(*pool->by_cpu));
	pool->shards = alloc_array(pool, nr_cpu_ids, sizeof(*pool->shards));
	if (!pool->by_cpu || !pool->shards)
		return -ENOMEM;
	for (i = 0; !err && i < nr_node_ids; i++)
		err = add_node(pool, i);
	if (err)
		return err;
	assign_outsiders(pool, NUMA_NO_NODE, 0);

	for (i = 0; i < CONCDS_NR_SUMMARIES; i++) {
		pool->summaries[i] = alloc_array(pool,
						 BITS_TO_LONGS(pool->nr_shards),
						 sizeof(atomic_long_t));
		if (!pool->summaries[i])
			return -ENOMEM;
	}
	return 0;
}

static void cpu_free(struct concds_cpu *cpu)
{
	struct concds_worker *spare = rcu_dereference_raw(cpu->spares), *next;

	for (; spare; spare = next) {
		next = rcu_dereference_raw(spare->next_spare);
		concds_worker_free(spare);
	}
	concds_worker_free(concds_worker_of(cpu));
	kvfree(cpu);
}

/* No thread or timer of the pool runs. It may have been only partly made. */
void concds_shards_free(struct concds_pool *pool)
{
	unsigned int i, j;

	for (i = 0; i < pool->nr_shards; i++) {
		struct concds_shard *shard = pool->shards[i];

		for (j = 0; j < shard->nr_cpus; j++)
			cpu_free(shard->cpus[j]);
		for (j = 0; j < CONCDS_SHARD_GUESTS; j++)
			concds_worker_free(shard->guests[j]);
		kvfree(shard);
	}
	for (i = 0; i < CONCDS_NR_SUMMARIES; i++)
		kvfree(pool->summaries[i]);
	kvfree(pool->shards);
	kvfree(pool->by_cpu);
}
