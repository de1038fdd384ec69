// SPDX-License-Identifier: GPL-2.0-only
/*
 * A queued spinlock, like the kernel's: it is fair, and only the first waiter
 * polls the lock's line. The shim's own would overstate contention.
 */
#include "inside.h"

/* One for each lock that has waiters. */
struct queue {
	struct list_head node;
	int *held;
	struct thread *last;
};

static LIST_HEAD(queues);
static LIST_HEAD(unused);

static struct queue *find_queue(int *held)
{
	struct queue *queue;

	list_for_each_entry(queue, &queues, node)
		if (queue->held == held)
			return queue;
	return NULL;
}

static struct queue *start_queue(int *held)
{
	struct queue *queue = list_first_entry_or_null(&unused, struct queue,
						       node);

	if (queue)
		list_del(&queue->node);
	else if (posix_memalign((void **)&queue, sizeof(long), sizeof(*queue)))
		errx(1, "out of memory");
	*queue = (struct queue){ .held = held, .last = self };
	list_add(&queue->node, &queues);
	return queue;
}

/* The time for a line to go from the caller to @other. */
static double distance_to(const struct thread *other)
{
	unsigned int from = current->cpu, to = other->task.cpu;

	if (per_cpu_llc_id(from) == per_cpu_llc_id(to))
		return costs.shard;
	return cpu_to_node(from) == cpu_to_node(to) ? costs.socket :
						      costs.remote;
}

static struct queue *wait_until_first(int *held, const void *pc)
{
	struct queue *queue;
	double start;

	lines_rmw(held, pc);
	queue = find_queue(held);
	if (!queue)
		return start_queue(held);
	queue->last->next_waiter = self;
	queue->last = self;
	start = self->now;
	thread_pause_until(INFINITY);
	profile_add(pc, (unsigned long)held / L1_CACHE_BYTES,
		    self->now - start);
	return queue;
}

void machine_lock(int *held)
{
	struct queue *queue;

	lines_rmw(held, CALLER);
	if (!*held && !find_queue(held)) {
		*held = 1;
		return;
	}

	queue = wait_until_first(held, CALLER);
	do {
		for (lines_load(held); *held; lines_load(held))
			cpu_relax();
		lines_rmw(held, CALLER);
	} while (*held);
	*held = 1;

	if (self->next_waiter)
		thread_resume_at(self->next_waiter,
				 self->now + distance_to(self->next_waiter));
	else
		list_move(&queue->node, &unused);
	self->next_waiter = NULL;
}
