/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What a workqueue does. The suite is written with the kernel's names, and is
 * built twice: as it stands, and by on_concds.c with ours in their place. So a
 * test is right only if the kernel passes it too.
 */
#ifndef _CONCDS_WORKQUEUE_SUITE_H
#define _CONCDS_WORKQUEUE_SUITE_H

#include <linux/completion.h>
#include <linux/workqueue.h>

#include "../smp.h"
#include "compat/workqueue.h"

#ifndef ON_CONCDS
#define WQ_TEST(fn)	{ "kernel_" #fn, fn }
#define WQ_TESTS(name)	const struct smp_test kernel_##name[]
#endif

/* Long enough for an item to have started, if it wrongly could. */
#define GRACE_MS 40

/* An item that records its runs. While it is @held, a run does not return. */
struct probe {
	struct delayed_work dwork;
	bool held;
	atomic_t started, finished;
	int cpu, nice;
	bool in_softirq, is_bound;
	unsigned long started_at;
};

static inline struct probe *to_probe(struct work_struct *work)
{
	return container_of(to_delayed_work(work), struct probe, dwork);
}

static inline void probe_fn(struct work_struct *work)
{
	struct probe *probe = to_probe(work);

	probe->cpu = raw_smp_processor_id();
	probe->is_bound = is_percpu_thread();
	probe->nice = task_nice(current);
	probe->in_softirq = in_serving_softirq();
	probe->started_at = jiffies;
	EXPECT_THAT(atomic_inc_return(&probe->started), ==,
		    atomic_read(&probe->finished) + 1);
	while (READ_ONCE(probe->held) && !has_failed())
		rest_ms(2);
	atomic_inc_return(&probe->finished);
}

static inline void probe_init(struct probe *probe, bool held)
{
	*probe = (struct probe){ .held = held };
	INIT_DELAYED_WORK(&probe->dwork, probe_fn);
}

static inline struct probe *probes_alloc(unsigned int count, bool held)
{
	struct probe *probes = must_alloc(count * sizeof(*probes));

	while (count--)
		probe_init(&probes[count], held);
	return probes;
}

static inline struct work_struct *work_of(struct probe *probe)
{
	return &probe->dwork.work;
}

/* The acquires pair with the increments in probe_fn(). */
static inline int started(struct probe *probes, unsigned int count)
{
	int sum = 0;

	while (count--)
		sum += atomic_read_acquire(&probes[count].started);
	return sum;
}

static inline int finished(struct probe *probes, unsigned int count)
{
	int sum = 0;

	while (count--)
		sum += atomic_read_acquire(&probes[count].finished);
	return sum;
}

static inline void release(struct probe *probes, unsigned int count)
{
	while (count--)
		WRITE_ONCE(probes[count].held, false);
}

/* Release @probe a moment from now, for a caller that is about to wait. */
static inline void release_soon(void *probe)
{
	rest_ms(GRACE_MS);
	release(probe, 1);
}

static inline unsigned int last_cpu(void)
{
	return cpumask_last(cpu_online_mask);
}

/* Run @test on a new queue with these attributes. */
static inline void with_queue(void (*test)(struct workqueue_struct *wq),
			      unsigned int flags, int max_active)
{
	struct workqueue_struct *wq;

	if (!(flags & (WQ_UNBOUND | WQ_BH)))
		flags |= WQ_PERCPU;
	wq = alloc_workqueue("test-%x", flags, max_active, flags);
	if (!EXPECT(wq))
		return;
	test(wq);
	destroy_workqueue(wq);
}

static inline void with_ordered(void (*test)(struct workqueue_struct *wq))
{
	struct workqueue_struct *wq = alloc_ordered_workqueue("ordered", 0);

	if (!EXPECT(wq))
		return;
	test(wq);
	destroy_workqueue(wq);
}

static inline void with_each_queue(void (*test)(struct workqueue_struct *wq))
{
	with_queue(test, 0, 0);
	with_queue(test, 0, 1);
	with_queue(test, WQ_UNBOUND, 0);
	with_queue(test, WQ_HIGHPRI | WQ_MEM_RECLAIM, 0);
	with_queue(test, WQ_CPU_INTENSIVE | WQ_FREEZABLE, 0);
	with_ordered(test);
}

/* Make a test of @fn, which takes a queue of each sort in turn. */
#define ON_EACH_QUEUE(name, fn)						\
	static void name(struct concds_pool *pool, unsigned long unused) \
	{								\
		with_each_queue(fn);					\
	}

#endif /* _CONCDS_WORKQUEUE_SUITE_H */
