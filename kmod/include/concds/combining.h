/* SPDX-License-Identifier: GPL-2.0-only */
/**
 * DOC: Combining
 *
 * Share any sequential structure between threads, by combining.
 *
 * A caller hands over a function instead of taking a lock. One of the callers
 * runs the waiting updates one after another, while the structure is in its
 * cache, and then lets the reads go side by side. With updates alone this is
 * flat combining.
 *
 * Every call takes effect at one instant between its start and its return, and
 * none starves. A waiter spins briefly and then sleeps. It cannot be
 * interrupted, and it does not lend its priority to the thread that it awaits.
 */
#ifndef _CONCDS_COMBINING_H
#define _CONCDS_COMBINING_H

#include <linux/lockdep.h>

struct concds_combiner;

/**
 * typedef concds_combine_fn - one operation on the shared structure
 * @arg: what the caller passed, which may be on its stack
 *
 * It may run in the thread of any caller, so it must not depend on "current",
 * as a copy from user space or a lock held by its own caller does. It may
 * sleep, though that holds up the other callers. It must not call its own
 * combiner.
 *
 * Return: anything; the caller receives it.
 */
typedef long (*concds_combine_fn)(void *arg);

struct concds_combiner *__concds_combiner_create(struct lock_class_key *key);

/**
 * concds_combiner_create() - make a combiner, to guard one structure
 *
 * To lockdep it is a mutex that is held throughout each call, of one class for
 * each place that creates one.
 *
 * Context: Process context; sleeps.
 * Return: the combiner, or ERR_PTR(-ENOMEM).
 */
#define concds_combiner_create()                    \
	({                                          \
		static struct lock_class_key __key; \
						    \
		__concds_combiner_create(&__key);   \
	})

/**
 * concds_combiner_destroy() - free a combiner
 * @combiner: one on which every call has returned, or NULL
 *
 * Context: Process context.
 */
void concds_combiner_destroy(struct concds_combiner *combiner);

/**
 * concds_combine() - run an update, with no other operation under way
 * @combiner: the structure's combiner
 * @fn: the update
 * @arg: passed to @fn
 *
 * Context: Process context; may sleep. Allocates nothing.
 * Return: what @fn returned.
 */
long concds_combine(struct concds_combiner *combiner, concds_combine_fn fn,
		    void *arg);

/**
 * concds_combine_read() - run a read, beside other reads but no update
 * @combiner: the structure's combiner
 * @fn: the read, which changes nothing in the structure
 * @arg: passed to @fn
 *
 * Context: Process context; may sleep. Allocates nothing.
 * Return: what @fn returned.
 */
long concds_combine_read(struct concds_combiner *combiner, concds_combine_fn fn,
			 void *arg);

#endif /* _CONCDS_COMBINING_H */
