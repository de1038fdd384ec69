// SPDX-License-Identifier: GPL-2.0-only
/*
 * Work runs in its caller's context. These tests run in the process that asks
 * for them, which has an address space and a memory cgroup of its own.
 */
#include <linux/memcontrol.h>
#include <linux/mman.h>
#include <linux/uaccess.h>

#include <concds/pipeline.h>

#include "smp.h"

#define INDICES 256

struct expected {
	struct task_struct *caller;
	struct mem_cgroup *memcg;
	unsigned int scope;
	u32 __user *numbers;
	bool elsewhere;
	struct concds_pool *pool;
};

static bool is_charged_to(struct mem_cgroup *memcg)
{
	struct folio *folio = folio_alloc(GFP_KERNEL_ACCOUNT, 0);
	bool charged;

	if (!EXPECT(folio))
		return false;
	rcu_read_lock();
	charged = folio_memcg(folio) == memcg;
	rcu_read_unlock();
	folio_put(folio);
	return charged;
}

static void check_context(struct expected *expected)
{
	EXPECT_THAT(current->flags & CONCDS_SCOPE_FLAGS, ==, expected->scope);
	EXPECT(is_charged_to(expected->memcg));
}

/* The caller waits for a thief, so that some pieces are stolen. */
static int check_piece(unsigned long start, unsigned long end, void *arg)
{
	struct expected *expected = arg;

	if (current != expected->caller)
		WRITE_ONCE(expected->elsewhere, true);
	AWAIT(READ_ONCE(expected->elsewhere));
	check_context(expected);
	for (; expected->numbers && start < end; start++)
		EXPECT(!put_user(start + 1, &expected->numbers[start]));
	return 0;
}

static void run_loop(struct expected *expected,
		     int (*fn)(unsigned long start, unsigned long end,
			       void *arg))
{
	struct concds_estimator estimator = {};
	struct concds_loop loop = {
		.fn = fn,
		.arg = expected,
		.size = fn == check_piece ? INDICES : 8,
		.max_chunk = 1,
		.pool = expected->pool,
		.estimator = &estimator,
		.use_mm = expected->numbers,
	};

	expected->caller = current;
	expected->elsewhere = false;
	EXPECT(!concds_for(&loop));
}

/* A loop within a piece has a stricter scope, which must not reach the rest. */
static int nest(unsigned long start, unsigned long end, void *arg)
{
	struct expected inner = *(struct expected *)arg;
	unsigned int scope;

	check_context(&inner);
	if (start != 1)
		return 0;
	scope = memalloc_noio_save();
	inner.scope |= PF_MEMALLOC_NOIO;
	run_loop(&inner, check_piece);
	memalloc_noio_restore(scope);
	return 0;
}

static long check_no_memcg(struct concds_worker *worker, unsigned long unused)
{
	EXPECT(!concds_active_memcg());
	return 0;
}

/* The workers have left the context again. */
static void check_clean(struct concds_pool *pool)
{
	struct concds_worker *worker;
	unsigned int cpu;

	for_each_worker(worker, cpu, pool) {
		EXPECT(!(worker->thread->flags & CONCDS_SCOPE_FLAGS));
		EXPECT(!worker->thread->mm);
		run_in_worker(pool, check_no_memcg, NULL);
	}
}

static void in_each_scope(struct concds_pool *pool,
			  void (*test)(struct expected *expected))
{
	struct expected expected = {
		.memcg = get_mem_cgroup_from_mm(current->mm),
		.pool = pool,
	};
	unsigned int scope;

	EXPECT(expected.memcg && parent_mem_cgroup(expected.memcg));
	test(&expected);
	scope = memalloc_nofs_save();
	expected.scope = PF_MEMALLOC_NOFS;
	test(&expected);
	memalloc_nofs_restore(scope);
	scope = memalloc_noio_save();
	expected.scope = PF_MEMALLOC_NOIO;
	test(&expected);
	memalloc_noio_restore(scope);
	mem_cgroup_put(expected.memcg);
	check_clean(pool);
}

static void check_loops(struct expected *expected)
{
	run_loop(expected, check_piece);
	run_loop(expected, nest);
}

static void loop_keeps_context(struct concds_pool *pool, unsigned long unused)
{
	in_each_scope(pool, check_loops);
}

static void check_user_memory(struct expected *expected)
{
	unsigned long address = vm_mmap(NULL, 0, PAGE_SIZE,
					PROT_READ | PROT_WRITE,
					MAP_PRIVATE | MAP_ANONYMOUS, 0);
	u32 i, number;

	if (!EXPECT(!IS_ERR_VALUE(address)))
		return;
	expected->numbers = (u32 __user *)address;
	check_loops(expected);
	for (i = 0; i < INDICES; i++)
		EXPECT(!get_user(number, &expected->numbers[i]) &&
		       number == i + 1);
	vm_munmap(address, PAGE_SIZE);
}

static void loop_uses_mm(struct concds_pool *pool, unsigned long unused)
{
	in_each_scope(pool, check_user_memory);
}

static int use_missing_mm(unsigned long start, unsigned long end, void *arg)
{
	struct expected inner = *(struct expected *)arg;
	struct concds_estimator estimator = {};
	struct concds_loop loop = {
		check_piece, &inner, .size = INDICES, .pool = inner.pool,
		.estimator = &estimator, .use_mm = true,
	};

	inner.caller = current;
	inner.elsewhere = false;
	return concds_for(&loop);
}

/* The caller of the inner loop is a worker, with a cgroup but no such space. */
static void check_missing_mm(struct expected *expected)
{
	struct concds_async_loop async = {
		.loop = { use_missing_mm, expected, .size = 1,
			  .pool = expected->pool },
	};

	EXPECT(!concds_for_async(&async));
	concds_loop_wait(&async);
}

static int check_parallel(struct concds_pipeline_item *item, void *expected)
{
	check_context(expected);
	return 0;
}

static void check_serial(struct concds_pipeline_item *item, int error,
			 void *expected)
{
	check_context(expected);
}

static void check_deferred(struct expected *expected)
{
	struct concds_async_loop async = {
		.loop = { check_piece, expected, .size = INDICES,
			  .pool = expected->pool },
	};
	struct concds_pipeline_attr attr = { check_parallel, check_serial,
					     expected, 1,
					     .pool = expected->pool };
	struct concds_pipeline *pipeline = concds_pipeline_create(&attr);
	struct concds_pipeline_item item;

	expected->caller = current;
	EXPECT(!concds_for_async(&async));
	concds_loop_wait(&async);
	if (EXPECT(!IS_ERR(pipeline)))
		EXPECT(!concds_pipeline_submit(pipeline, &item));
	concds_pipeline_destroy(pipeline);
}

static void later_work_keeps_context(struct concds_pool *pool,
				     unsigned long unused)
{
	in_each_scope(pool, check_deferred);
	in_each_scope(pool, check_missing_mm);
}

const struct smp_test caller_tests[] = {
	{ "loop_keeps_context", loop_keeps_context, .in_caller = true },
	{ "loop_uses_mm", loop_uses_mm, .in_caller = true },
	{ "later_work_keeps_context", later_work_keeps_context,
	  .in_caller = true },
	{}
};
