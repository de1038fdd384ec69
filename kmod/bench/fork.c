// SPDX-License-Identifier: GPL-2.0-only
/*
 * The group "fork": recursive programs with a fork at every level and no
 * cut-off. Each is written twice, with forks and with plain calls in their
 * place, and neither form is inlined into itself.
 */
#include <linux/errno.h>
#include <linux/sched.h>
#include <linux/sched/clock.h>
#include <linux/slab.h>

#include <concds/fork.h>

#include "bench/bench.h"
#include "bench/fork.h"
#include "bench/keys.h"

/* One run of a program. The answer is found without the timed code. */
struct program {
	long (*calls)(unsigned long arg);
	concds_task_fn forks;
	unsigned long arg;
	unsigned long repeats;
	long answer;
	bool plain;
};

static s64 time_program(struct concds_pool *pool, void *arg)
{
	const struct program *program = arg;
	u64 start = local_clock();
	unsigned long i;
	long answer;

	for (i = 0; i < program->repeats; i++) {
		if (program->plain)
			answer = program->calls(program->arg);
		else
			answer = concds_run(pool, program->forks, program->arg);
		if (answer != program->answer)
			return -EILSEQ;
		cond_resched();
	}
	return local_clock() - start;
}

enum form { FORKS, CALLS };

/* The plain calls run in a worker too, to have the same CPU as the forks. */
static s64 run_program(struct bench_sample *sample, struct program program)
{
	program.plain = sample->variant == CALLS;
	program.repeats = program.repeats ?: 1;
	return bench_in_worker(sample->threads, time_program, &program);
}

static noinline __aligned(64)
long fib_calls(unsigned long n)
{
	long other;

	if (n < 2)
		return n;
	other = fib_calls(n - 2);
	return fib_calls(n - 1) + other;
}

static noinline __aligned(64)
long fib_forks(struct concds_worker *worker, unsigned long n)
{
	struct concds_task task;
	long other;

	if (n < 2)
		return n;
	task = concds_fork(worker, fib_forks, n - 1);
	other = fib_forks(worker, n - 2);
	return concds_join(worker, task) + other;
}

s64 bench_fib(struct bench_sample *sample)
{
	return run_program(sample, (struct program){
		fib_calls, fib_forks, sample->point,
		.answer = fibonacci(sample->point) });
}

static s64 fib_on_one_worker(struct bench_sample *sample)
{
	return bench_on_one_worker(bench_fib, sample);
}

/* A full binary tree that fits in the cache, so that misses hide no cost. */
#define TREE_NODES 32767

struct node {
	struct node *left;
	struct node *right;
	long value;
};

static noinline __aligned(64)
long sum_calls(unsigned long arg)
{
	const struct node *node = (struct node *)arg;
	long other;

	if (!node->left)
		return node->value;
	other = sum_calls((unsigned long)node->left) + node->value;
	return sum_calls((unsigned long)node->right) + other;
}

static noinline __aligned(64)
long sum_forks(struct concds_worker *worker, unsigned long arg)
{
	const struct node *node = (struct node *)arg;
	struct concds_task task;
	long other;

	if (!node->left)
		return node->value;
	task = concds_fork(worker, sum_forks, (unsigned long)node->right);
	other = sum_forks(worker, (unsigned long)node->left) + node->value;
	return concds_join(worker, task) + other;
}

/* The point is how often the tree is summed. */
static s64 tree_sum(struct bench_sample *sample)
{
	struct node *nodes = kvcalloc(TREE_NODES, sizeof(*nodes), GFP_KERNEL);
	s64 time;
	long i;

	if (!nodes)
		return -ENOMEM;
	for (i = 0; i < TREE_NODES; i++)
		nodes[i].value = i;
	for (i = 0; i < TREE_NODES / 2; i++) {
		nodes[i].left = &nodes[2 * i + 1];
		nodes[i].right = &nodes[2 * i + 2];
	}
	time = run_program(sample, (struct program){
		sum_calls, sum_forks, (unsigned long)nodes, sample->point,
		.answer = i * TREE_NODES });
	kvfree(nodes);
	return time;
}

/*
 * An unbalanced tree that exists only as hashes. A node's low byte is the depth
 * that is left. Above the greatest depth, three nodes in four have children.
 */
#define DEPTH_MASK	0xffUL
#define ROOT		BIT(63)
#define MAX_DEPTH	40

static __always_inline bool is_leaf(unsigned long node)
{
	return !(node & DEPTH_MASK) || !(node >> 62);
}

static __always_inline unsigned long child(unsigned long node, bool right)
{
	return (scramble(node ^ right << 8) & ~DEPTH_MASK) |
	       ((node & DEPTH_MASK) - 1);
}

static noinline __aligned(64)
long leaves_calls(unsigned long node)
{
	long other;

	if (is_leaf(node))
		return 1;
	other = leaves_calls(child(node, false));
	return leaves_calls(child(node, true)) + other;
}

static noinline __aligned(64)
long leaves_forks(struct concds_worker *worker, unsigned long node)
{
	struct concds_task task;
	long other;

	if (is_leaf(node))
		return 1;
	task = concds_fork(worker, leaves_forks, child(node, true));
	other = leaves_forks(worker, child(node, false));
	return concds_join(worker, task) + other;
}

static long count_leaves(unsigned long root)
{
	unsigned long stack[MAX_DEPTH + 1] = { root }, held = 1, node;
	long leaves = 0;

	while (held) {
		for (node = stack[--held]; !is_leaf(node);
		     node = child(node, false))
			stack[held++] = child(node, true);
		leaves++;
	}
	return leaves;
}

/* The point is the greatest depth. */
static s64 tree_search(struct bench_sample *sample)
{
	unsigned long root = ROOT | sample->point;

	return run_program(sample, (struct program){
		leaves_calls, leaves_forks, root,
		.answer = count_leaves(root) });
}

/*
 * A board is four masks of 16 bits, for the next row. From low to high: the
 * squares still to try, and those attacked along columns and the two diagonals.
 */
static __always_inline unsigned long board_of(u16 columns, u16 left, u16 right)
{
	return (u16)~(columns | left | right) | (u64)columns << 16 |
	       (u64)left << 32 | (u64)right << 48;
}

/* The board after a queen is put on the first square to try. */
static __always_inline unsigned long with_queen(unsigned long board)
{
	u16 queen = board & -board;

	return board_of(board >> 16 | queen, (board >> 32 | queen) << 1,
			(board >> 48 | queen) >> 1);
}

static noinline __aligned(64)
long queens_calls(unsigned long board)
{
	long other;

	if (!(u16)board)
		return (u16)(board >> 16) == 0xffff;
	other = queens_calls(with_queen(board));
	return queens_calls(board & (board - 1)) + other;
}

static noinline __aligned(64)
long queens_forks(struct concds_worker *worker, unsigned long board)
{
	struct concds_task task;
	long other;

	if (!(u16)board)
		return (u16)(board >> 16) == 0xffff;
	task = concds_fork(worker, queens_forks, board & (board - 1));
	other = queens_forks(worker, with_queen(board));
	return concds_join(worker, task) + other;
}

static s64 queens(struct bench_sample *sample)
{
	static const long solutions[] = { [10] = 724, [12] = 14200 };

	return run_program(sample, (struct program){
		queens_calls, queens_forks,
		board_of(0xffff << sample->point, 0, 0),
		.answer = solutions[sample->point] });
}

/* The point's argument is the program. */
static s64 any_program(struct bench_sample *sample)
{
	return ((bench_fn *)sample->arg)(sample);
}

const struct bench_point bench_fib_points[] = { { 38, .in_kernel = 30 }, {} };

const struct bench_case bench_fork_cases[] = {
	{
		.name = "fork.vs_call",
		.contenders = (const struct bench_contender[]){
			{ "concds", BENCH_SUBJECT, bench_fib },
			{ "plain calls", BENCH_BASELINE, bench_fib, CALLS },
			{}
		},
		.points = bench_fib_points,
		.point_name = "fib",
		.flags = BENCH_ONE_THREAD,
		.floor = 75, .goal = 98,
	}, {
		.name = "fork.programs",
		.contenders = (const struct bench_contender[]){
			{ "concds", BENCH_SUBJECT, any_program },
			{ "plain calls", BENCH_BASELINE, any_program, CALLS },
			{}
		},
		.points = (const struct bench_point[]){
			{ 35, "fib", bench_fib, .in_kernel = 28 },
			{ 512, "tree sum", tree_sum, .in_kernel = 16 },
			{ 34, "tree search", tree_search, .in_kernel = 28 },
			{ 12, "n-queens", queens, .in_kernel = 10 },
			{}
		},
		.flags = BENCH_ONE_THREAD | BENCH_MEAN,
		.floor = 85, .goal = 100,
	}, {
		.name = "fork.scale",
		.contenders = (const struct bench_contender[]){
			{ "all workers", BENCH_SUBJECT, bench_fib },
			{ "one worker", BENCH_BASELINE, fib_on_one_worker },
			{}
		},
		.points = bench_fib_points,
		.point_name = "fib",
		.flags = BENCH_TWO_OR_MORE,
		.floor = 180, .goal = 198,
	},
	{}
};
