/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The split deque: Rito and Paulino, "Scheduling computations with provably low
 * synchronization overheads", section 3.
 *
 *   ordering      LIFO for the owner, FIFO for thieves
 *   multiplicity  exactly once
 *   progress      a private push or pop is wait-free and a steal lock-free; the
 *                 rest takes a raw spinlock, held for one IPI at most
 *   concurrency   one owner, any thieves
 *   contexts      process; interrupts on, except for a push and an exposure
 *   costs         private push, private pop: 1 release, and no full barrier,
 *                 atomic read-modify-write or lock. steal: 1 full barrier, 1
 *                 acquire and 1 cmpxchg. Public pop: the lock, 1 full barrier,
 *                 1 to 3 releases, and 1 cmpxchg for the last entry.
 *
 *   base         top            boundary           bottom          end
 *    |  stolen    |    public      |     private      |     free     |
 *
 * Thieves see only the public part. One that finds it empty leaves a request,
 * and the owner's next push or pop moves the boundary. If the owner is too slow
 * about that, a thief moves it by force.
 *
 * The deque tracks positions only. The entries are the user's, of any size. A
 * stolen entry stays untouched until the owner calls concds_split_rewind(), so
 * the thief can leave a result in it. The bottom may run past the end, for
 * entries that are never stored and that thieves never see.
 */
#ifndef _CONCDS_SPLIT_H
#define _CONCDS_SPLIT_H

#include <linux/minmax.h>

#include <concds/internal/split.h>

/* The oldest public entry, which concds_split_steal() tries to take. */
struct concds_split_peek {
	unsigned long entry;
	s64 age;
};

void concds_split_init(struct concds_split *deque, void *entries,
		       size_t entry_size, size_t count);

/* For the owner. */
bool concds_split_expose(struct concds_split *deque);
bool concds_split_pop_slow(struct concds_split *deque, unsigned long entry);
void concds_split_rewind(struct concds_split *deque, unsigned long entry);
void concds_split_retract(struct concds_split *deque, unsigned long shift);
void concds_split_set_owner(struct concds_split *deque,
			    struct task_struct *task);

/* For thieves. */
bool concds_split_peek(struct concds_split *deque,
		       struct concds_split_peek *peek);
bool concds_split_steal(struct concds_split *deque,
			const struct concds_split_peek *peek);
bool concds_split_force(struct concds_split *deque);

static inline unsigned long concds_split_top(const struct concds_split *deque,
					     s64 age)
{
	return deque->base + (u32)age;
}

/* The next two are hints, unless the caller orders them itself. */
static inline bool concds_split_has_public(const struct concds_split *deque)
{
	return concds_split_top(deque, atomic64_read(&deque->age)) <
	       READ_ONCE(deque->boundary);
}

/* Costs the owner a cache miss, so do not poll it. */
static inline bool concds_split_has_private(const struct concds_split *deque)
{
	return READ_ONCE(deque->boundary) <
	       min(concds_split_bottom(deque), deque->end);
}

static inline bool concds_split_has_any(const struct concds_split *deque)
{
	return concds_split_has_public(deque) ||
	       concds_split_has_private(deque);
}

static inline bool concds_split_requested(const struct concds_split *deque)
{
	return !READ_ONCE(deque->limit);
}

/*
 * Ask the owner for work. The request is made by changing the two bounds that a
 * push and a pop test anyway, and it remains until there is something to
 * expose. It needs no ordering: only an exposure can overwrite it, and that is
 * what it asks for.
 */
static inline void concds_split_request(struct concds_split *deque)
{
	if (concds_split_requested(deque))
		return;
	WRITE_ONCE(deque->limit, 0);
	WRITE_ONCE(deque->claim, ULONG_MAX);
}

/*
 * Make a request before any thief does, so that a thief need not wait for the
 * owner's next push or pop. That pays where an entry is a microsecond of work
 * or more.
 */
static inline void concds_split_request_early(struct concds_split *deque)
{
	if (!concds_split_has_public(deque))
		concds_split_request(deque);
}

#endif /* _CONCDS_SPLIT_H */
