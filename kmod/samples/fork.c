// SPDX-License-Identifier: GPL-2.0-only
/* Fork and join: count the ways to place queens that leave each other be. */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/module.h>
#include <linux/sched.h>

#include <concds/fork.h>

#define QUEENS	10
#define ROW	((1U << QUEENS) - 1)

/* Squares of the next row: those attacked, in three ways, and those to try. */
struct board {
	u32 columns, left, right;
	u32 choices;
};

static struct board place(const struct board *board, u32 square)
{
	struct board next = {
		.columns = board->columns | square,
		.left = (board->left | square) << 1,
		.right = (board->right | square) >> 1,
	};

	next.choices = ROW & ~(next.columns | next.left | next.right);
	return next;
}

/* Take the first choice here, and offer the rest to any idle worker. */
static long count(struct concds_worker *worker, unsigned long arg)
{
	const struct board *board = (const struct board *)arg;
	u32 square = board->choices & -board->choices;
	struct board first, rest;
	struct concds_task task;
	long found;

	if (!square) {
		cond_resched();
		return board->columns == ROW;
	}
	first = place(board, square);
	rest = *board;
	rest.choices -= square;

	/* What a task points to may be on the stack: we stay until the join. */
	task = concds_fork(worker, count, (unsigned long)&rest);
	found = count(worker, (unsigned long)&first);
	return found + concds_join(worker, task);
}

static int __init sample_init(void)
{
	struct board empty = { .choices = ROW };
	long found = concds_run(NULL, count, (unsigned long)&empty);

	pr_info("%d queens have %ld placements\n", QUEENS, found);
	return 0;
}
module_init(sample_init);

/* No task outlasts concds_run(), so there is nothing to wait for. */
static void __exit sample_exit(void)
{
}
module_exit(sample_exit);

MODULE_DESCRIPTION("concds sample: fork and join");
MODULE_LICENSE("GPL");
