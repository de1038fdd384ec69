// SPDX-License-Identifier: GPL-2.0-only
/*
 * Parallel loops: halve the range by fork and join until the pieces are small.
 */
#include <linux/export.h>
#include <linux/math64.h>

#include <concds/loop.h>

#include "lib/leak.h"
#include "parallel/grain.h"
#include "pool/pool.h"

/*
 * One estimate cannot know where a loop is slow. So a loop that is divided at
 * all is divided into this many pieces a worker, however small that makes them.
 */
#define MIN_PIECES 8
/*
 * Others may be waiting for a thread's last piece, which may be slower than the
 * estimate says. So that one is halved until it is this much smaller.
 */
#define LAST_PIECE_SHARE 8

struct loop_run {
	const struct concds_loop *loop;
	u64 largest_piece;
	int *error;
	/* With a limit on workers: the first index that no one has claimed. */
	unsigned long next;
};

struct piece {
	struct loop_run *run;
	unsigned long start;
	unsigned long end;
};

static u64 cost_of(const struct concds_loop *loop, unsigned long start,
		   unsigned long end)
{
	return loop->cost ? loop->cost(start, end, loop->arg) : end - start;
}

/* About the middle of a range, or @end if it may not be cut. */
static unsigned long middle_of(const struct concds_loop *loop,
			       unsigned long start, unsigned long end)
{
	unsigned long least = loop->min_chunk ?: 1;
	unsigned long middle = start + (end - start) / 2;

	if (middle - start < least)
		return end;
	if (loop->align > 1) {
		unsigned long excess = middle % loop->align;

		if (excess <= middle - start - least)
			middle -= excess;
		else if (loop->align - excess <= end - middle - least)
			middle += loop->align - excess;
		else
			return end;
	}
	return middle;
}

static bool is_too_large(const struct concds_loop *loop, unsigned long start,
			 unsigned long end)
{
	return unlikely(loop->max_chunk) && end - start > loop->max_chunk;
}

/* Where to cut a range that costs @cost, or @end to leave it whole. */
unsigned long concds_cut(const struct concds_loop *loop, unsigned long start,
			 unsigned long end, u64 cost)
{
	if (concds_is_small(loop->estimator, cost) &&
	    !is_too_large(loop, start, end))
		return end;
	return middle_of(loop, start, end);
}

static int call_body(const struct concds_loop *loop, unsigned long start,
		     unsigned long end)
{
	struct concds_depths depths = concds_depths();
	int error;

	if (is_too_large(loop, start, end))
		return -EINVAL;
	error = loop->fn(start, end, loop->arg);
	concds_check_leak(depths, loop->fn);
	return error;
}

static void run_body(struct concds_worker *worker, struct loop_run *run,
		     unsigned long start, unsigned long end, u64 cost)
{
	const struct concds_loop *loop = run->loop;
	u64 begin = concds_work_clock(worker);
	int error = call_body(loop, start, end);

	concds_piece_done(worker, loop->estimator, cost, begin, error,
			  run->error);
}

/*
 * For a piece that is finer than the estimator asks for, the clock would be a
 * large cost. Only the first is timed, and stands for one of the size @small.
 */
static void run_fine_body(struct concds_worker *worker, struct piece *piece,
			  u64 cost, u64 small)
{
	const struct concds_loop *loop = piece->run->loop;
	bool timed = piece->start == loop->start && cost;
	u64 begin = timed ? concds_work_clock(worker) : 0;
	int error = call_body(loop, piece->start, piece->end);

	if (unlikely(error)) {
		cmpxchg_relaxed(piece->run->error, 0, error);
	} else if (timed) {
		u64 ns = concds_work_clock(worker) - begin;
		u64 times = div64_u64(small, cost);

		concds_grain_report(loop->estimator, times * cost, times * ns);
	}
	cond_resched();
}

static bool is_whole(struct concds_worker *worker, struct piece *piece,
		     u64 cost, u64 small)
{
	if (cost > min(small, piece->run->largest_piece) ||
	    is_too_large(piece->run->loop, piece->start, piece->end))
		return false;
	return cost <= small / LAST_PIECE_SHARE ||
	       concds_split_has_any(&worker->deque);
}

static long run_piece(struct concds_worker *worker, unsigned long arg)
{
	struct piece *piece = (struct piece *)arg;
	struct piece upper = *piece;
	struct loop_run *run = piece->run;
	struct concds_task task;
	u64 cost, small;

	if (unlikely(READ_ONCE(*run->error)))
		return 0;
	cost = cost_of(run->loop, piece->start, piece->end);
	small = READ_ONCE(run->loop->estimator->small);
	upper.start = is_whole(worker, piece, cost, small) ?
			      piece->end :
			      middle_of(run->loop, piece->start, piece->end);
	if (upper.start == piece->end) {
		if (cost <= small / 2)
			run_fine_body(worker, piece, cost, small);
		else
			run_body(worker, run, piece->start, piece->end, cost);
		return 0;
	}

	concds_split_request_early(&worker->deque);
	task = concds_fork(worker, run_piece, (unsigned long)&upper);
	piece->end = upper.start;
	run_piece(worker, arg);
	return concds_join(worker, task);
}

/*
 * Claim the first small piece of what is left, and run it, until none is left.
 */
static void run_claims(struct concds_worker *worker, struct loop_run *run)
{
	const struct concds_loop *loop = run->loop;
	unsigned long last = loop->start + loop->size;
	unsigned long start, end, middle;
	u64 cost;

	while ((start = READ_ONCE(run->next)) != last &&
	       !READ_ONCE(*run->error)) {
		middle = last;
		do {
			end = middle;
			cost = cost_of(loop, start, end);
			middle = concds_cut(loop, start, end, cost);
		} while (middle != end);
		if (cmpxchg_relaxed(&run->next, start, end) == start)
			run_body(worker, run, start, end, cost);
	}
}

/*
 * Here the piece is a range of workers, each of which claims its own indices.
 */
static long run_team(struct concds_worker *worker, unsigned long arg)
{
	struct piece *team = (struct piece *)arg;
	struct piece upper = *team;
	struct concds_task task;

	if (team->end - team->start == 1) {
		run_claims(worker, team->run);
		return 0;
	}
	upper.start += (team->end - team->start) / 2;
	task = concds_fork(worker, run_team, (unsigned long)&upper);
	team->end = upper.start;
	run_team(worker, arg);
	return concds_join(worker, task);
}

static void start_loop(struct concds_pool *pool, concds_task_fn fn,
		       struct piece *all)
{
	const struct concds_loop *loop = all->run->loop;

	if (loop->node || loop->use_mm)
		concds_run_apart(pool, loop->node - 1, loop->use_mm, fn,
				 (unsigned long)all);
	else
		concds_run(pool, fn, (unsigned long)all);
}

/* Anyone may end the loop early, by setting *@error if it is 0. */
int concds_run_loop(const struct concds_loop *loop, int *error)
{
	struct concds_pool *pool = concds_pool_or_system(loop->pool);
	struct loop_run run = {
		.loop = loop, .error = error, .next = loop->start
	};
	struct piece all = { &run, loop->start, loop->start + loop->size };
	unsigned long now = jiffies;
	u64 cost;

	might_sleep();
	if (all.end <= all.start)
		return loop->size ? -EOVERFLOW : 0;
	if (unlikely(READ_ONCE(*error)))
		return READ_ONCE(*error);
	if (READ_ONCE(loop->estimator->checked) != now)
		WRITE_ONCE(loop->estimator->checked, now);

	cost = cost_of(loop, all.start, all.end);
	if (concds_cut(loop, all.start, all.end, cost) == all.end) {
		run_body(NULL, &run, all.start, all.end, cost);
	} else if (loop->max_workers) {
		all.start = 0;
		all.end = min(loop->max_workers, concds_pool_workers(pool) + 1);
		start_loop(pool, run_team, &all);
	} else {
		run.largest_piece =
			cost / (MIN_PIECES * concds_pool_workers(pool)) + 1;
		start_loop(pool, run_piece, &all);
	}
	return READ_ONCE(*error);
}

int __concds_for(const struct concds_loop *loop)
{
	int error = 0;

	return concds_run_loop(loop, &error);
}
EXPORT_SYMBOL_GPL(__concds_for);
