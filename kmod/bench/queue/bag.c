// SPDX-License-Identifier: GPL-2.0-only
/*
 * The Bag of Sundell, Gidenstam, Papatriantafilou and Tsigas, as section 2.5.1
 * of Hermansson and Johansson's thesis has it. It keeps no order: each thread
 * has a stack of small blocks, and steals only when that is empty.
 *
 * It is here to be timed, and is spared two costs. Its "empty" is a hint, and
 * blocks are freed only with the bag. An owner adds to its top block alone, so
 * a lower one that is empty stays so, and anyone may unlink it.
 */
#include <linux/err.h>
#include <linux/sched.h>

#include "bench/queue/queue.h"
#include "lib/alloc.h"

/* Fills a cache line. */
#define BLOCK_SLOTS 6

struct block {
	struct block *below;	/* may skip empty blocks */
	struct block *older;	/* skips none */
	u64 slots[BLOCK_SLOTS];	/* 0 for no item */
};

struct stack {
	struct block *top;
	/* The owner's: top's slots from here on are free. */
	unsigned int used ____cacheline_aligned;
	/* The owner's: where it last found an item, other than in top. */
	struct block *lucky;
};

struct bag {
	unsigned int threads;
	struct stack stacks[];
};

static void *bag_create(const struct queue_setup *setup)
{
	unsigned int threads = setup->request->load.threads;
	struct bag *bag;

	bag = kvzalloc(struct_size(bag, stacks, threads), GFP_MAY_FAIL);
	if (!bag)
		return ERR_PTR(-ENOMEM);
	bag->threads = threads;
	return bag;
}

static void bag_destroy(void *queue)
{
	struct block *block, *older;
	struct bag *bag = queue;
	unsigned int i;

	for (i = 0; i < bag->threads; i++) {
		for (block = READ_ONCE(bag->stacks[i].top); block;
		     block = older) {
			older = block->older;
			kfree(block);
			cond_resched();
		}
	}
	kvfree(bag);
}

static __always_inline int bag_put(void *queue, struct queue_thread *thread,
				   u64 *items, unsigned int count)
{
	struct stack *own = &((struct bag *)queue)->stacks[thread->id];
	struct block *top = READ_ONCE(own->top);

	if (!top || own->used == BLOCK_SLOTS) {
		struct block *block = kmalloc(sizeof(*block), GFP_MAY_FAIL);

		if (!block)
			return -ENOMEM;
		*block = (struct block){ .below = top, .older = top };
		top = block;
		own->used = 0;
		/* Pairs with stack_search(). */
		smp_store_release(&own->top, top);
	}
	/* Pairs with the swap in slot_take(). */
	smp_store_release(&top->slots[own->used++], *items);
	return 1;
}

static __always_inline bool slot_take(u64 *slot, u64 *item)
{
	*item = READ_ONCE(*slot) ? xchg(slot, 0) : 0;
	return *item;
}

static bool block_take(struct block *block, u64 *item)
{
	unsigned int i = BLOCK_SLOTS;

	while (i--)
		if (slot_take(&block->slots[i], item))
			return true;
	return false;
}

/* Return the block that gave *@item, or NULL. */
static struct block *stack_search(struct stack *stack, u64 *item)
{
	/* Pairs with bag_put(), and so shows every item of the lower blocks. */
	struct block *top = smp_load_acquire(&stack->top), *block;

	if (!top || block_take(top, item))
		return top;
	while ((block = READ_ONCE(top->below)) && !block_take(block, item))
		cmpxchg_relaxed(&top->below, block, READ_ONCE(block->below));
	return block;
}

static noinline bool bag_search(struct bag *bag, unsigned int thread, u64 *item)
{
	struct stack *own = &bag->stacks[thread];
	unsigned int i;

	if (own->lucky && block_take(own->lucky, item))
		return true;
	for (i = 0; i < bag->threads; i++) {
		own->lucky = stack_search(&bag->stacks[thread], item);
		if (own->lucky)
			return true;
		if (++thread == bag->threads)
			thread = 0;
	}
	return false;
}

static __always_inline int bag_get(void *queue, struct queue_thread *thread,
				   u64 *items, unsigned int count)
{
	struct stack *own = &((struct bag *)queue)->stacks[thread->id];
	struct block *top = READ_ONCE(own->top);

	while (own->used)
		if (slot_take(&top->slots[--own->used], items))
			return 1;
	return bag_search(queue, thread->id, items);
}

static int bag_run(void *bag, struct queue_thread *thread, enum queue_op op,
		   unsigned int count)
{
	return queue_loop(bag, thread, bag_put, bag_get, op, count);
}

const struct queue_driver bag_driver = {
	"bag", QUEUE_RELAXED_PEER, bag_create, bag_destroy, bag_run
};
