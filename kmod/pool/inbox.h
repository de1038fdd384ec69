/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * An inbox: the work items that were submitted on one CPU, oldest first, and
 * the counts of those that have not finished. It is a list through the items,
 * so adding one needs no memory, and a cancel takes one out from anywhere.
 *
 * A group's counter would be written by every CPU for every item. So an inbox
 * counts the items of a few groups itself, and such a group counts the inbox
 * only once.
 *
 * A worker may move some items from another CPU's inbox to its own. They stay
 * counted in the inbox that they were submitted to.
 */
#ifndef _CONCDS_INBOX_H
#define _CONCDS_INBOX_H

#include <linux/jiffies.h>
#include <linux/spinlock.h>

#include <concds/work.h>

#define CONCDS_INBOX_GROUPS 4

/* All fields are written under @lock. Those marked R are read without it. */
struct concds_inbox {
	raw_spinlock_t lock;
	u32 oldest;			/* R: when the first item came */
	struct list_head items;
	unsigned long length;		/* R */
	unsigned long unfinished[2];	/* R: by epoch */
	unsigned long submitted;	/* R */
	unsigned int epoch;		/* of new items; see concds_flush() */
	struct {
		struct concds_group *group;
		unsigned long unfinished;
	} groups[CONCDS_INBOX_GROUPS];
} ____cacheline_aligned;

/* Where some items are counted. It is a copy, since they may be freed. */
struct concds_counts {
	struct concds_inbox *inbox;
	struct concds_group *group;
	unsigned long items;
	u8 epoch;
	u8 slot;
};

/* The keys of lib/waiters.h whose conditions have come true, or NULL. */
struct concds_ended {
	const void *group;
	const void *epoch;
	const void *item;
};

static inline void concds_inbox_init(struct concds_inbox *inbox)
{
	raw_spin_lock_init(&inbox->lock);
	INIT_LIST_HEAD(&inbox->items);
}

static inline bool concds_inbox_empty(const struct concds_inbox *inbox)
{
	return !READ_ONCE(inbox->length);
}

/* For how many ticks the first item has waited, or -1 if there is none. */
static inline int concds_inbox_age(const struct concds_inbox *inbox)
{
	if (concds_inbox_empty(inbox))
		return -1;
	return max_t(int, (u32)jiffies - READ_ONCE(inbox->oldest), 0);
}

/* Return the slot that counts the item, or CONCDS_INBOX_GROUPS for none. */
static inline u8 concds_inbox_count_in(struct concds_inbox *inbox,
				       struct concds_group *group)
{
	unsigned int i, unused = CONCDS_INBOX_GROUPS;

	for (i = 0; i < CONCDS_INBOX_GROUPS; i++) {
		if (inbox->groups[i].group == group) {
			inbox->groups[i].unfinished++;
			return i;
		}
		if (!inbox->groups[i].group)
			unused = i;
	}
	atomic_long_inc(&group->unfinished);
	if (unused < CONCDS_INBOX_GROUPS) {
		inbox->groups[unused].group = group;
		inbox->groups[unused].unfinished = 1;
	}
	return unused;
}

/* The rest need the lock. This one returns how many items were ahead. */
static inline unsigned long concds_inbox_add(struct concds_inbox *inbox,
					     struct concds_work *work)
{
	unsigned long *unfinished = &inbox->unfinished[inbox->epoch];
	unsigned long length = READ_ONCE(inbox->length);

	work->submitted_at = jiffies;
	work->moved_from = 0;
	work->epoch = inbox->epoch;
	if (work->group)
		work->slot = concds_inbox_count_in(inbox, work->group);
	list_add_tail(&work->node, &inbox->items);
	/* Pairs with the acquire in concds_cancel_pending(). */
	smp_store_release(&work->inbox, inbox);

	if (!length)
		WRITE_ONCE(inbox->oldest, work->submitted_at);
	WRITE_ONCE(inbox->length, length + 1);
	WRITE_ONCE(*unfinished, READ_ONCE(*unfinished) + 1);
	WRITE_ONCE(inbox->submitted, READ_ONCE(inbox->submitted) + 1);
	return length;
}

static inline struct concds_work *concds_inbox_first(struct concds_inbox *inbox)
{
	return list_first_entry_or_null(&inbox->items, struct concds_work,
					node);
}

/* Some items have gone, or have come to the front. */
static inline void concds_inbox_resize(struct concds_inbox *inbox, long change)
{
	struct concds_work *first = concds_inbox_first(inbox);

	WRITE_ONCE(inbox->length, READ_ONCE(inbox->length) + change);
	if (first)
		WRITE_ONCE(inbox->oldest, first->submitted_at);
}

/* The item stays counted. The caller goes on to concds_inbox_resize(). */
static inline void concds_inbox_unlink(struct concds_work *work)
{
	list_del(&work->node);
	WRITE_ONCE(work->inbox, NULL);
}

/* Return whether that was the last of the group. It may then be gone. */
static inline bool concds_inbox_count_out(const struct concds_counts *counts)
{
	struct concds_inbox *inbox = counts->inbox;
	unsigned long ended = counts->items;

	if (counts->slot < CONCDS_INBOX_GROUPS) {
		inbox->groups[counts->slot].unfinished -= ended;
		if (inbox->groups[counts->slot].unfinished)
			return false;
		inbox->groups[counts->slot].group = NULL;
		ended = 1;
	}
	/* Pairs with the acquire in group_is_empty(). */
	return !atomic_long_sub_return_release(ended,
					       &counts->group->unfinished);
}

static inline void concds_inbox_finish(const struct concds_counts *counts,
				       struct concds_ended *ended)
{
	unsigned long *unfinished = &counts->inbox->unfinished[counts->epoch];
	unsigned long left = READ_ONCE(*unfinished) - counts->items;

	if (counts->group && concds_inbox_count_out(counts))
		ended->group = counts->group;
	/* Pairs with the acquire in epoch_is_over(). */
	smp_store_release(unfinished, left);
	if (!left)
		ended->epoch = unfinished;
}

#endif /* _CONCDS_INBOX_H */
