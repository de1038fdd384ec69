// SPDX-License-Identifier: GPL-2.0-only
/* Work and memory stay near their CPU, and leave it when they must. */
#include <linux/mm.h>
#include <linux/nodemask.h>
#include <linux/vmalloc.h>

#include "smp.h"

static void steals_across_shards(struct concds_pool *pool, unsigned long amount)
{
	EXPECT_THAT(pool->nr_shards, >, 1);
	RETRY_UNTIL(check_loop(pool), counted(pool, CONCDS_REMOTE_STEALS));
}

struct endless {
	struct concds_work work;
	struct concds_pool *pool;
	bool *stop;
};

static void submit_self(struct concds_work *work)
{
	struct endless *item = container_of(work, typeof(*item), work);

	if (!READ_ONCE(*item->stop))
		concds_submit(item->pool, work);
}

/* One worker is blocked, and each of the others keeps its own inbox full. */
static void stranded_inbox(struct concds_pool *pool, unsigned long count)
{
	unsigned int i, cpu, items = 4 * concds_pool_workers(pool);
	struct endless *flood = must_alloc(items * sizeof(*flood));
	struct batch *held = batch_hold(pool, 1), *stranded;
	bool stop = false;

	AWAIT(atomic_read(&held->started));
	for (i = 0; i < items; i++) {
		flood[i] = (struct endless){ { submit_self }, pool, &stop };
		concds_submit(pool, &flood[i].work);
	}
	cpu = held->items[0].cpu;
	AWAIT(concds_inbox_empty(&pool->by_cpu[cpu]->inbox));

	stranded = batch_alloc(pool, count);
	for (i = 0; i < count; i++)
		concds_submit_near(pool, cpu, &stranded->items[i].work);
	AWAIT(atomic_read(&stranded->started) == count);

	WRITE_ONCE(stop, true);
	batch_finish(held);
	batch_finish(stranded);
	for (i = 0; i < items; i++)
		concds_cancel(pool, &flood[i].work);
	kvfree(flood);
}

static int node_of_memory(const void *p)
{
	return page_to_nid(is_vmalloc_addr(p) ? vmalloc_to_page(p) :
						virt_to_page(p));
}

static void memory_on_its_node(struct concds_pool *pool, unsigned long amount)
{
	unsigned int id;

	EXPECT_THAT(num_online_nodes(), >, 1);
	for_each_cpu(id, pool->online) {
		struct concds_cpu *cpu = concds_cpu_of(pool, id);
		struct concds_shard *shard = cpu->shard;
		int node = cpu_to_node(id);

		EXPECT_THAT(shard->node, ==, node);
		EXPECT_THAT(node_of_memory(shard), ==, node);
		EXPECT_THAT(node_of_memory(cpu), ==, node);
		EXPECT_THAT(node_of_memory((void *)cpu->worker->deque.base), ==,
			    node);
		EXPECT(node_of_memory((void *)shard->guests[0]->deque.base) ==
		       node);
	}
}

#define INDICES 64

struct placement {
	int node;
	struct task_struct *caller;
	atomic_t visited, by_caller;
};

static int check_node(unsigned long start, unsigned long end, void *arg)
{
	struct placement *loop = arg;

	if (current == loop->caller)
		atomic_add(end - start, &loop->by_caller);
	else
		EXPECT_THAT(numa_node_id(), ==, loop->node);
	atomic_add(end - start, &loop->visited);
	udelay(100 * (end - start));
	return 0;
}

/* Return how many indices the caller ran itself. */
static int run_on_node(struct concds_pool *pool, int node)
{
	struct placement placement = { node, current };
	struct concds_estimator estimator = {};
	struct concds_loop loop = {
		.fn = check_node,
		.arg = &placement,
		.size = INDICES,
		.pool = pool,
		.estimator = &estimator,
		.node = CONCDS_NODE(node),
	};

	EXPECT_THAT(concds_for(&loop), ==, 0);
	EXPECT_THAT(atomic_read(&placement.visited), ==, INDICES);
	return atomic_read(&placement.by_caller);
}

static void loop_on_node(struct concds_pool *pool, unsigned long rounds)
{
	int by_caller;

	move_to(cpumask_first(cpumask_of_node(0)));
	while (rounds-- && !has_failed()) {
		by_caller = INDICES;
		RETRY_UNTIL(by_caller = run_on_node(pool, 0),
			    by_caller && by_caller < INDICES);
		by_caller = INDICES;
		RETRY_UNTIL(by_caller = run_on_node(pool, 1), !by_caller);
	}
}

static void loop_on_busy_node(struct concds_pool *pool, unsigned long amount)
{
	struct batch *busy = occupy_workers(pool);

	move_to(cpumask_first(cpumask_of_node(0)));
	EXPECT_THAT(run_on_node(pool, 1), ==, INDICES);
	batch_finish(busy);
}

static bool item_stays(struct concds_pool *pool, int node)
{
	struct batch *batch;
	bool stayed;

	move_to(cpumask_first(cpumask_of_node(node)));
	AWAIT(others_asleep(pool));
	batch = batch_submit(batch_alloc(pool, 1));
	batch_wait_group(batch);
	stayed = cpu_to_node(batch->items[0].cpu) == node;
	batch_finish(batch);
	return stayed;
}

/* One that waits for a tick, as when the VM stalls, rightly goes elsewhere. */
static void items_stay_on_node(struct concds_pool *pool, unsigned long rounds)
{
	unsigned long i, stayed = 0;

	for (i = 0; i < rounds; i++)
		stayed += item_stays(pool, i % 2);
	note("%lu of %lu stayed", stayed, rounds);
	EXPECT_THAT(stayed, >, rounds * 3 / 4);
}

const struct smp_test shard_tests[] = {
	SMP_TEST(steals_across_shards),
	SMP_TEST(stranded_inbox),
	SMP_TEST(memory_on_its_node),
	SMP_TEST(loop_on_node),
	SMP_TEST(loop_on_busy_node),
	SMP_TEST(items_stay_on_node),
	{}
};
