// SPDX-License-Identifier: GPL-2.0-only
/* The slow paths of the split deque, where owner and thieves interact. */
#include <linux/rcupdate.h>
#include <linux/sched.h>
#include <linux/sched/task.h>
#include <linux/smp.h>

#include "deque/split.h"
#include "lib/export.h"

/* The array must be smaller than 4 GiB. */
void concds_split_init(struct concds_split *deque, void *entries,
		       size_t entry_size, size_t count)
{
	unsigned long base = (unsigned long)entries;

	*deque = (struct concds_split){
		.bottom = base,
		.limit = base + count * entry_size,
		.claim = base,
		.boundary = base,
		.base = base,
		.end = base + count * entry_size,
		.entry_size = entry_size,
	};
	raw_spin_lock_init(&deque->lock);
}
EXPORT_SYMBOL_FOR_TESTS(concds_split_init);

/* An age that no earlier peek can match, with @top as the oldest entry. */
static s64 next_age(const struct concds_split *deque, s64 age,
		    unsigned long top)
{
	return ((u64)age | U32_MAX) + 1 + (top - deque->base);
}

static void set_boundary(struct concds_split *deque, unsigned long boundary)
{
	/*
	 * Publishes the entries below it, even when it moves down: a thief may
	 * see only this store. Pairs with the acquire in concds_split_peek().
	 */
	smp_store_release(&deque->boundary, boundary);
}

/*
 * The paper exposes one entry a request. We expose the older half, since a
 * forced request costs an IPI, and a flat run of forks would need one each.
 */
static bool expose_half(struct concds_split *deque, unsigned long bottom)
{
	unsigned long boundary = READ_ONCE(deque->boundary);
	unsigned int size = deque->entry_size;
	unsigned int count;

	bottom = min(bottom, deque->end);
	if (bottom <= boundary)
		return false;
	count = (unsigned int)(bottom - boundary) / size;
	set_boundary(deque, boundary + (count + 1) / 2 * size);
	return true;
}

static void owner_unlock(struct concds_split *deque) __releases(&deque->lock)
{
	WRITE_ONCE(deque->claim, READ_ONCE(deque->boundary));
	raw_spin_unlock(&deque->lock);
}

/* Expose some work if a thief has asked. Return whether there was any. */
bool concds_split_expose(struct concds_split *deque)
{
	bool exposed;

	if (!concds_split_requested(deque) || !concds_split_has_private(deque))
		return false;

	/*
	 * If the lock is held, a thief is forcing an exposure anyway. Do not
	 * spin: it waits for an IPI, which we cannot take if our interrupts are
	 * off.
	 */
	if (!raw_spin_trylock(&deque->lock))
		return false;
	exposed = expose_half(deque, concds_split_bottom(deque));
	if (exposed)
		WRITE_ONCE(deque->limit, deque->end);
	owner_unlock(deque);
	return exposed;
}
EXPORT_SYMBOL_FOR_TESTS(concds_split_expose);

/* Race the thieves for @entry, the newest public one. */
static bool pop_public(struct concds_split *deque, unsigned long entry)
{
	unsigned long top;
	s64 age;

	set_boundary(deque, entry);
	/*
	 * Orders the store to the boundary before the load of the age. Either
	 * we see the steal of the entry before this one, or the next thief sees
	 * the lower boundary. Pairs with the barrier in concds_split_peek().
	 */
	smp_mb();
	age = atomic64_read(&deque->age);
	top = concds_split_top(deque, age);
	if (top < entry)
		return true;
	/* The barrier above puts the lower boundary before the new age. */
	return top == entry &&
	       atomic64_try_cmpxchg_relaxed(&deque->age, &age,
					    next_age(deque, age, entry));
}

/*
 * Finish a pop that concds_split_pop() left open, and return whether the owner
 * has @entry. If not, it was stolen or never there: the deque is empty, and the
 * pop is undone. The paper then starts again from the base; here the owner does
 * that with concds_split_rewind(), once it is done with the stolen entries.
 */
bool concds_split_pop_slow(struct concds_split *deque, unsigned long entry)
{
	bool won;

	raw_spin_lock(&deque->lock);
	won = entry >= READ_ONCE(deque->boundary) || pop_public(deque, entry);
	if (!won) {
		concds_split_push(deque, entry, deque->entry_size);
		set_boundary(deque, entry + deque->entry_size);
	}
	owner_unlock(deque);
	return won;
}
EXPORT_SYMBOL_FOR_TESTS(concds_split_pop_slow);

/* Move an empty deque down, so that the next push goes to @entry. */
void concds_split_rewind(struct concds_split *deque, unsigned long entry)
{
	s64 age = atomic64_read(&deque->age);

	raw_spin_lock(&deque->lock);
	WRITE_ONCE(deque->bottom, entry);
	set_boundary(deque, entry);
	/*
	 * A thief that sees the lower top must also see the lower boundary.
	 * Pairs with the barrier in concds_split_peek().
	 */
	atomic64_set_release(&deque->age, next_age(deque, age, entry));
	owner_unlock(deque);
}
EXPORT_SYMBOL_FOR_TESTS(concds_split_rewind);

/*
 * Make the newer half of the public part private again, and move every position
 * down by @shift. The caller moves the entries to match.
 */
void concds_split_retract(struct concds_split *deque, unsigned long shift)
{
	unsigned int size = deque->entry_size;
	unsigned long boundary, top;
	s64 age;

	raw_spin_lock(&deque->lock);
	boundary = READ_ONCE(deque->boundary);
	/*
	 * This store makes new peeks find nothing. The new age below makes the
	 * steals that follow earlier peeks fail.
	 */
	WRITE_ONCE(deque->boundary, deque->base);
	age = atomic64_read(&deque->age);
	do {
		top = concds_split_top(deque, age);
	} while (!atomic64_try_cmpxchg(&deque->age, &age,
				       next_age(deque, age, top - shift)));
	WRITE_ONCE(deque->bottom, concds_split_bottom(deque) - shift);
	set_boundary(deque, top - shift + (boundary - top) / size / 2 * size);
	owner_unlock(deque);
}

/*
 * Make @task, which may be NULL, the owner to which a thief sends its IPI. This
 * takes a reference, since the deque may outlive the task. A thief reads the
 * owner only under the lock.
 */
void concds_split_set_owner(struct concds_split *deque,
			    struct task_struct *task)
{
	struct task_struct *old = rcu_dereference_raw(deque->owner);

	raw_spin_lock(&deque->lock);
	RCU_INIT_POINTER(deque->owner, task ? get_task_struct(task) : NULL);
	raw_spin_unlock(&deque->lock);
	if (old)
		put_task_struct(old);
}
EXPORT_SYMBOL_FOR_TESTS(concds_split_set_owner);

/*
 * Find the oldest public entry, or leave a request and return false. The owner
 * may reuse the entry until the steal succeeds, so read it with READ_ONCE().
 */
bool concds_split_peek(struct concds_split *deque,
		       struct concds_split_peek *peek)
{
	/* Idle thieves poll, so test for empty before the barrier. */
	if (!concds_split_has_public(deque)) {
		concds_split_request(deque);
		return false;
	}

	peek->age = atomic64_read(&deque->age);
	peek->entry = concds_split_top(deque, peek->age);
	/*
	 * Orders the load of the age before that of the boundary. Pairs with
	 * the barrier in pop_public(), and with the release in
	 * concds_split_rewind().
	 */
	smp_mb();
	/* Pairs with set_boundary(). */
	return peek->entry < smp_load_acquire(&deque->boundary);
}
EXPORT_SYMBOL_FOR_TESTS(concds_split_peek);

/* Return false after losing a race, when another peek may succeed. */
bool concds_split_steal(struct concds_split *deque,
			const struct concds_split_peek *peek)
{
	s64 age = peek->age;

	/*
	 * Ordered after the caller's read of the entry, which the owner may
	 * reuse once it sees the new age.
	 */
	return atomic64_try_cmpxchg(&deque->age, &age, age + deque->entry_size);
}
EXPORT_SYMBOL_FOR_TESTS(concds_split_steal);

static void ipi_barrier(void *unused)
{
	/* Stands in for the fence that concds_split_pop() leaves out. */
	smp_mb();
}

/*
 * Make the owner pass a full barrier, as membarrier() does. If it is not
 * running the scheduler has done so, and does again before it runs. Return
 * false if it moved meanwhile.
 */
static bool fence_owner(struct concds_split *deque)
{
	struct task_struct *owner;
	bool fenced = false;
	unsigned int cpu;

	rcu_read_lock();
	/*
	 * Pairs with the scheduler's barrier, and with a new owner's cmpxchg.
	 */
	smp_mb();
	owner = rcu_dereference(deque->owner);
	if (owner) {
		cpu = task_cpu(owner);
		/* This fails only for an offline CPU, which runs no one. */
		smp_call_function_single(cpu, ipi_barrier, NULL, true);
		/* Pairs with ipi_barrier(). */
		smp_mb();
		fenced = rcu_access_pointer(deque->owner) == owner &&
			 task_cpu(owner) == cpu;
	}
	rcu_read_unlock();
	return fenced;
}

/*
 * Expose work without the owner's help, and return whether there was any.
 *
 * A pop stores the bottom and then loads the claim; we store the claim and then
 * load the bottom. With the owner fenced in between, either we see its pop or
 * it sees our claim, and takes the lock in its slow path.
 */
bool concds_split_force(struct concds_split *deque)
{
	bool exposed;

	if (!concds_split_has_private(deque) || !raw_spin_trylock(&deque->lock))
		return false;

	WRITE_ONCE(deque->claim, ULONG_MAX);
	exposed = fence_owner(deque) &&
		  /* Pairs with concds_split_push() and concds_split_pop(). */
		  expose_half(deque, smp_load_acquire(&deque->bottom));
	raw_spin_unlock(&deque->lock);
	return exposed;
}
EXPORT_SYMBOL_FOR_TESTS(concds_split_force);
