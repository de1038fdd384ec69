// SPDX-License-Identifier: GPL-2.0-only
#include <linux/minmax.h>
#include <linux/overflow.h>
#include <linux/rcupdate.h>
#include <linux/sched.h>

#include "lib/alloc.h"
#include "queue/block_array.h"

/* In place of the next block: the table ends here, before it is full. */
#define SEALED ((struct chain_link *)1)

struct table {
	/* Its first is the number of the block in slot 0. */
	struct chain_link link;
	unsigned long size;
	struct chain_link *slots[];
};

static struct table *to_table(struct chain_link *link)
{
	return container_of(link, struct table, link);
}

static unsigned long small_size(struct block_array *array)
{
	return (array->chain->segment_size - sizeof(struct table)) /
	       sizeof(struct chain_link *);
}

static struct table *table_create(struct block_array *array,
				  unsigned long size, gfp_t gfp)
{
	struct chain_link *link;
	struct table *table;

	size = max(size, small_size(array));
	link = chain_alloc_table(array->chain, struct_size(table, slots, size),
				 gfp);
	if (!link)
		return NULL;
	table = to_table(link);
	table->size = size;
	while (size--)
		table->slots[size] = NULL;
	return table;
}

static struct table *table_pin(struct block_array *array)
{
	struct chain_link *link = NULL;

	chain_seek(array->chain, &link, &array->table);
	return to_table(link);
}

static struct chain_link *table_read(struct table *table, unsigned long number)
{
	unsigned long index = number - table->link.first;

	if (index >= table->size)
		return SEALED;
	/* Pairs with table_write(). */
	return smp_load_acquire(&table->slots[index]);
}

/* Write the slot if it is vacant, and return what it held. */
static struct chain_link *table_write(struct table *table, unsigned long number,
				      struct chain_link *block)
{
	unsigned long index = number - table->link.first;

	if (index >= table->size)
		return SEALED;
	/* Publishes the block. Pairs with table_read(). */
	return cmpxchg(&table->slots[index], NULL, block);
}

static bool is_block(struct chain_link *slot)
{
	return slot && slot != SEALED;
}

/* @old ends just before block @end, which the new table gets as @block. */
static int table_replace(struct block_array *array, struct table *old,
			 unsigned long end, struct chain_link *block, gfp_t gfp)
{
	unsigned long number, oldest = atomic_long_read(&array->oldest);
	struct table *table;

	if (oldest > end)
		return -EAGAIN;
	table = table_create(array, 2 * (end - oldest) + 1, gfp);
	if (!table && READ_ONCE(array->table) != &old->link)
		return -EAGAIN;
	if (!table)
		return -ENOMEM;
	table->link.first = oldest;
	for (number = oldest; number < end; number++)
		table->slots[number - oldest] = table_read(old, number);
	table->slots[end - oldest] = block;

	/* Our reference keeps @old from reuse. Pairs with chain_seek(). */
	if (cmpxchg(&array->table, &old->link, &table->link) != &old->link) {
		chain_put(array->chain, &table->link);
		return -EAGAIN;
	}
	chain_put(array->chain, &old->link);
	return 0;
}

/* If this fails with the table sealed, the next append replaces it. */
static void shrink_if_short(struct block_array *array, struct table *table,
			    unsigned long number)
{
	unsigned long small = small_size(array);

	if (table->size <= small ||
	    is_block(table_read(table, number + small / 4 + 1)))
		return;
	while (is_block(table_write(table, number, SEALED)))
		number++;
	table_replace(array, table, number, NULL, GFP_NOWAIT);
}

static void drop_before(struct block_array *array, struct table *table,
			unsigned long number)
{
	long oldest;

	while ((oldest = atomic_long_read(&array->oldest)) < number) {
		/*
		 * The new value of oldest must be visible before the block is
		 * reused. Pairs with block_pin().
		 */
		if (atomic_long_try_cmpxchg_relaxed(&array->oldest, &oldest,
						    oldest + 1))
			chain_remove(array->chain, table_read(table, oldest));
	}
}

static bool is_dropped(struct block_array *array, unsigned long number)
{
	return atomic_long_read(&array->oldest) > number;
}

/*
 * Take a reference to a block. A table may still point to one that was dropped,
 * and is reused or even freed.
 */
static bool block_pin(struct block_array *array, unsigned long number,
		      struct chain_link *block)
{
	bool pinned;

	rcu_read_lock();
	/* Pairs with the block's last put. */
	pinned = !is_dropped(array, number) &&
		 atomic_inc_not_zero(&block->refs);
	rcu_read_unlock();
	if (pinned && is_dropped(array, number)) {
		chain_put(array->chain, block);
		return false;
	}
	return pinned;
}

/*
 * Trade the reference in *@held, if any, for one to block @number, unless that
 * is dropped. Return false if it has yet to be appended.
 */
bool block_array_seek(struct block_array *array, unsigned long number,
		      struct chain_link **held, bool drop_older)
{
	struct table *table = table_pin(array);
	struct chain_link *block = table_read(table, number);
	bool appended = is_block(block) || number < table->link.first;

	if (is_block(block) && block_pin(array, number, block)) {
		chain_put(array->chain, *held);
		*held = block;
		if (drop_older) {
			drop_before(array, table, number);
			shrink_if_short(array, table, number);
		}
	}
	chain_put(array->chain, &table->link);
	return appended;
}

/*
 * The caller has seen block @number - 1 appended. Return 0, fully ordered, with
 * the caller's reference passed on; -ENOMEM; or -EAGAIN after a lost race.
 */
int block_array_append(struct block_array *array, unsigned long number,
		       struct chain_link *block, gfp_t gfp)
{
	struct table *table = table_pin(array);
	struct chain_link *old = table_write(table, number, block);
	int err = old ? -EAGAIN : 0;

	if (old == SEALED)
		err = table_replace(array, table, number, block, gfp);
	chain_put(array->chain, &table->link);
	return err;
}

/* On success the array has the caller's reference to @first, block 0. */
int block_array_init(struct block_array *array, struct chain *chain,
		     struct chain_link *first)
{
	struct table *table;

	*array = (struct block_array){ .chain = chain };
	/* A table, and its replacement. */
	concds_budget_extend(chain->budget, 2, chain->segment_size);
	table = table_create(array, 1, GFP_MAY_FAIL);
	if (!table)
		return -ENOMEM;
	/*
	 * The first table is replaced at once, so that there is soon a spare
	 * for the next replacement.
	 */
	table->size = 1;
	table->link.first = 0;
	table->slots[0] = first;
	array->table = &table->link;
	return 0;
}

/* Follow with chain_destroy(). */
void block_array_destroy(struct block_array *array)
{
	unsigned long number = atomic_long_read(&array->oldest);
	struct table *table = to_table(array->table);

	for (; is_block(table_read(table, number)); number++) {
		chain_remove(array->chain, table_read(table, number));
		cond_resched();
	}
	chain_put(array->chain, &table->link);
}
