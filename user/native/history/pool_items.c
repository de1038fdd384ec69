// SPDX-License-Identifier: GPL-2.0-only
/* Work items: once a wait has returned, the item is done with and is freed. */
#include <concds/work.h>

#include "pool.h"
#include "runner.h"

struct item {
	struct concds_work work;
	int runs;
	/* For items whose runs may overlap. */
	atomic_t wanted, seen, submits;
};

static void count_run(struct concds_work *work)
{
	container_of(work, struct item, work)->runs++;
}

static struct item *items_create(unsigned int count,
				 void (*fn)(struct concds_work *work),
				 struct concds_group *group)
{
	struct item *items = kcalloc(count, sizeof(*items), GFP_KERNEL);

	expect(items);
	for (unsigned int i = 0; i < count; i++)
		concds_work_init(&items[i].work, fn, group);
	return items;
}

static struct item *items_submit(unsigned int count, struct concds_group *group)
{
	struct item *items = items_create(count, count_run, group);

	for (unsigned int i = 0; i < count; i++)
		expect(concds_submit(NULL, &items[i].work));
	return items;
}

static void items_check(struct item *items, unsigned int count)
{
	for (unsigned int i = 0; i < count; i++)
		expect(items[i].runs == 1);
	kfree(items);
}

static void wait_for_each(unsigned int size)
{
	struct item *items = items_submit(size, NULL);

	for (unsigned int i = 0; i < size; i++) {
		concds_wait(NULL, &items[i].work);
		expect(items[i].runs == 1);
	}
	kfree(items);
}

static void wait_for_group(unsigned int size)
{
	struct concds_group *group = kzalloc(sizeof(*group), GFP_KERNEL);
	struct item *items;

	expect(group);
	items = items_submit(size, group);
	concds_wait_group(NULL, group);
	kfree(group);
	items_check(items, size);
}

static int flusher_main(void *count)
{
	struct item *items = items_submit((unsigned long)count, NULL);

	concds_flush(NULL);
	items_check(items, (unsigned long)count);
	return 0;
}

static void flush(unsigned int size)
{
	void *half = (void *)(size / 2UL);
	struct task_struct *other = spawn(flusher_main, half);

	flusher_main(half);
	kthread_stop(other);
}

static void note_wanted(struct concds_work *work)
{
	struct item *item = container_of(work, struct item, work);

	shim_fetch(or, &item->seen.counter, atomic_read(&item->wanted),
		   SHIM_RELAXED);
}

/* Even after a submit that is refused, a run sees what was written before. */
static void submit_again(unsigned int size)
{
	struct item *item = items_create(1, note_wanted, NULL);

	for (unsigned int i = size; i--;) {
		atomic_set(&item->wanted, !i);
		concds_submit(NULL, &item->work);
	}
	concds_wait(NULL, &item->work);
	expect(atomic_read(&item->seen));
	kfree(item);
}

static void submit_self(struct concds_work *work)
{
	struct item *item = container_of(work, struct item, work);
	int runs = atomic_fetch_add_relaxed(1, &item->seen) + 1;

	if (runs < atomic_read(&item->wanted) && concds_submit(NULL, work))
		atomic_inc(&item->submits);
}

/* Each submit that was accepted led to a run, or was cancelled. */
static void cancel(unsigned int size)
{
	struct item *item = items_create(1, submit_self, NULL);
	int prevented;

	atomic_set(&item->wanted, size);
	expect(concds_submit(NULL, &item->work));
	/* Let it get somewhere. */
	for (unsigned int i = runner_pick(size); i; i--)
		if (atomic_read(&item->seen) < size)
			cpu_relax();
	prevented = concds_cancel(NULL, &item->work);
	expect(atomic_read(&item->seen) + prevented ==
	       atomic_read(&item->submits) + 1);
	kfree(item);
}

/* Workers move items between inboxes, and run them, while one is cancelled. */
static void cancel_one(unsigned int size)
{
	struct concds_group *group = kzalloc(sizeof(*group), GFP_KERNEL);
	unsigned int victim = runner_pick(size + 1);
	struct item *items;

	expect(group);
	items = items_submit(size + 1, group);
	if (runner_pick(2))
		cpu_relax();
	if (concds_cancel_pending(&items[victim].work))
		items[victim].runs++;
	if (runner_pick(2))
		concds_flush(NULL);
	else
		concds_wait_group(NULL, group);
	kfree(group);
	items_check(items, size + 1);
}

static int canceller_main(void *work)
{
	struct item *item = container_of(work, struct item, work);

	if (concds_cancel_pending(work))
		atomic_inc(&item->seen);
	return 0;
}

/* A cancel wakes those who wait for the item, for its group or for a flush. */
static void cancel_awaited(unsigned int size)
{
	struct concds_group group = {};
	struct item *item = items_submit(1, &group);
	struct task_struct *other = spawn(canceller_main, &item->work);
	unsigned int how = runner_pick(3);

	if (!how)
		concds_wait(NULL, &item->work);
	else if (how == 1)
		concds_wait_group(NULL, &group);
	else
		concds_flush(NULL);
	kthread_stop(other);
	expect(item->runs + atomic_read(&item->seen) == 1);
	kfree(item);
}

const struct pool_trial item_trials[] = {
	{ "wait", wait_for_each },
	{ "group", wait_for_group },
	{ "flush", flush },
	{ "again", submit_again },
	{ "cancel", cancel },
	{ "cancel-one", cancel_one },
	{ "cancel-awaited", cancel_awaited },
	{}
};
