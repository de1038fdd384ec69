// SPDX-License-Identifier: GPL-2.0-only
/* Somebody else's module, of the manual's examples. It loads if they work. */
#include <linux/highmem.h>
#include <linux/module.h>
#include <linux/slab.h>
#include <linux/workqueue.h>

#include <concds/combining.h>
#include <concds/queue.h>
#include <concds/worklist.h>

#include "examples/readme"

#define ROWS	100000
#define PAGES	8

struct table {
	unsigned long rows;
	atomic_long_t checked;
};

struct query {
	struct table *table;
	unsigned long key;
};

static int check_rows(unsigned long start, unsigned long end, void *table)
{
	atomic_long_add(end - start, &((struct table *)table)->checked);
	return 0;
}

static long table_find(const struct table *table, unsigned long key)
{
	return table->rows + key;
}

#define check_table check_table_in_chunks
#include "examples/chunks"
#undef check_table
#include "examples/table"
#include "examples/combining"

static bool pages_are_cleared(void)
{
	struct page *block = alloc_pages(GFP_KERNEL, ilog2(PAGES));
	unsigned long i, nr_pages = PAGES;
	struct page *pages[PAGES];
	bool zero;
	int err;

	if (!block)
		return false;
	memset(page_address(block), 1, PAGES * PAGE_SIZE);
	for (i = 0; i < PAGES; i++)
		pages[i] = block + i;
	{
#include "examples/readme-statements"
	}
	zero = !memchr_inv(page_address(block), 0, PAGES * PAGE_SIZE);
	__free_pages(block, ilog2(PAGES));
	return zero && !err;
}

static bool rows_are_checked(int (*check)(struct table *table))
{
	struct table table = { .rows = ROWS };

	return !check(&table) && atomic_long_read(&table.checked) == ROWS;
}

#define ROWS_PER_BLOCK 64

static int as_padata(struct table *table)
{
	unsigned long first_row = 5, nr_rows = table->rows;
	int err;
#include "examples/padata"

	return err;
}

static bool items_come_back(void)
{
	u64 items[] = { 1, 2, 3 };
	int added, found, count = ARRAY_SIZE(items);
#include "examples/relaxed"

	concds_queue_destroy(queue);
	return added == count && found == count;
}

static bool keys_are_found(void)
{
	struct concds_combiner *combiner = concds_combiner_create();
	struct table table = { .rows = ROWS };
	struct query query = { &table, 7 };
	long found;

	if (IS_ERR(combiner))
		return false;
#include "examples/combining-statements"
	concds_combiner_destroy(combiner);
	return found == ROWS + 7;
}

static unsigned long seeded;

static int visit(struct concds_lane *lane, const u64 *items,
		 unsigned int count, void *requests)
{
	const u64 item = *items, vertex = 1, request = 2;

	if (item & CONCDS_ITEM_ONCE)
		atomic_inc(requests);
	/* The seed itself may come twice. */
	if (item || test_and_set_bit(0, &seeded))
		return 0;
#include "examples/on-demand"
	return 0;
}

static bool a_marked_item_comes_once(void)
{
	atomic_t requests = ATOMIC_INIT(0);
	const u64 seed = 0;
	struct concds_worklist list = {
		.fn = visit,
		.arg = &requests,
		.seeds = &seed,
		.nr_seeds = 1,
		.batch = 1,
		.kind = "wmult-demand",
		.idempotent = true,
	};

	return !concds_worklist_run(&list) && atomic_read(&requests) == 1;
}

static int __init mine_init(void)
{
	bool right = pages_are_cleared() && rows_are_checked(check_table) &&
		     rows_are_checked(check_table_in_chunks) &&
		     rows_are_checked(as_padata) && items_come_back() &&
		     keys_are_found() && a_marked_item_comes_once();

	return right ? 0 : -EILSEQ;
}
module_init(mine_init);

static void __exit mine_exit(void)
{
}
module_exit(mine_exit);

MODULE_DESCRIPTION("The examples of the concds manual");
MODULE_LICENSE("GPL");
