/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The help-free universal construction of Aksenov's section 7.5, which makes a
 * concurrent object of any sequential one. It is for study, and is no part of
 * concds.ko.
 *
 *   ordering      linearizable, at the caller's own move-and-increment
 *   progress      wait-free if that primitive is. No processor has it, and with
 *                 universal_locked_move() the whole is only starvation-free.
 *   concurrency   a fixed number of processes, each with one call at a time
 *   contexts      any but NMI
 *   costs         the primitive, a look at each process, and a replay of what
 *                 the others did since this one's last call
 *   memory        8 bytes for each operation ever, and an object a process
 *
 * An operation is announced and then draws a position in the log. Whoever comes
 * later copies it there, so no one waits for its caller.
 *
 * The listing replays the whole log on a new object for each call, its own
 * operation twice. Here a process keeps its object, and goes on where it was.
 */
#ifndef _CONCDS_UNIVERSAL_H
#define _CONCDS_UNIVERSAL_H

#include <linux/atomic.h>
#include <linux/cache.h>
#include <linux/errno.h>
#include <linux/spinlock.h>

/* An operation is any other number. */
#define UNIVERSAL_VACANT 0

/**
 * struct universal_process - one caller; all zeroes at first, but for @object
 * @op: its latest operation
 * @position: that of its latest operation to have one, from 1 up
 * @applied: the last position that @object has been through
 * @object: its own copy of the sequential object
 */
struct universal_process {
	u64 op;
	unsigned long position;
	unsigned long applied;
	void *object;
} ____cacheline_aligned;

/**
 * struct universal - a concurrent object
 * @apply: do @op to a sequential object, and return the answer
 * @move_and_increment: copy @next to *@to and raise it, as one step that is an
 *                      acquire and a release
 * @processes: the callers
 * @nr_processes: how many
 * @log: the operations by position less one; vacant at first
 * @log_size: stands in for the listing's infinity
 * @lock: for universal_locked_move()
 * @next: the position that is drawn next
 *
 * Set the fields up to @log_size, and then call universal_init().
 */
struct universal {
	u64 (*apply)(void *object, u64 op);
	void (*move_and_increment)(struct universal *all, unsigned long *to);
	struct universal_process *processes;
	unsigned int nr_processes;
	u64 *log;
	unsigned long log_size;

	raw_spinlock_t lock ____cacheline_aligned;
	unsigned long next;
};

static inline void universal_init(struct universal *all)
{
	raw_spin_lock_init(&all->lock);
	all->next = 1;
}

/* The emulation. A CPU that stops in here stops everyone. */
static inline void universal_locked_move(struct universal *all,
					 unsigned long *to)
{
	unsigned long flags;

	raw_spin_lock_irqsave(&all->lock, flags);
	/*
	 * Publishes the operation with its position. Pairs with
	 * universal_log().
	 */
	smp_store_release(to, all->next++);
	raw_spin_unlock_irqrestore(&all->lock, flags);
}

/* Make sure that all of @who's operations up to @limit are in the log. */
static inline void universal_log(struct universal *all,
				 struct universal_process *who,
				 unsigned long limit)
{
	/* Pairs with the release in the move-and-increment. */
	unsigned long position = smp_load_acquire(&who->position);
	/*
	 * If this is newer than the position, we see that slot filled. Pairs
	 * with the release in universal_call().
	 */
	u64 op = smp_load_acquire(&who->op);

	if (position && position <= limit &&
	    READ_ONCE(all->log[position - 1]) == UNIVERSAL_VACANT)
		WRITE_ONCE(all->log[position - 1], op);
}

/* Return 0 with *@answer set, or -ENOSPC once the log is used up. */
static inline int universal_call(struct universal *all,
				 struct universal_process *self, u64 op,
				 u64 *answer)
{
	unsigned long position;
	unsigned int i;

	/*
	 * Orders the log slot of our last operation before this store. Pairs
	 * with universal_log().
	 */
	smp_store_release(&self->op, op);
	all->move_and_increment(all, &self->position);
	position = READ_ONCE(self->position);
	if (position > all->log_size)
		return -ENOSPC;

	for (i = 0; i < all->nr_processes; i++)
		universal_log(all, &all->processes[i], position);
	while (++self->applied < position)
		all->apply(self->object,
			   READ_ONCE(all->log[self->applied - 1]));
	*answer = all->apply(self->object, op);
	return 0;
}

/* The plainest object: a u64, and fetch-and-add. */
static inline u64 universal_add(void *object, u64 op)
{
	u64 *counter = object;

	*counter += op;
	return *counter - op;
}

#endif /* _CONCDS_UNIVERSAL_H */
