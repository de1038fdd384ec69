// SPDX-License-Identifier: GPL-2.0-only
/*
 * The coarse-grained program of Aksenov's chapter 8, and the constants of its
 * model. The constants are measured with no lock, so that a prediction owes
 * nothing to the program that it predicts.
 */
#include <linux/minmax.h>
#include <linux/overflow.h>
#include <linux/preempt.h>
#include <linux/slab.h>
#include <linux/timekeeping.h>

#include "bench/bench.h"
#include "bench/keys.h"
#include "bench/team.h"
#include "sync/clh.h"

/* For each thread. An operation counts as its sections and a handover. */
#define SAMPLE_STEPS	BIT(23)
#define HANDOVER_STEPS	200
#define YIELD_STEPS	BIT(18)

#define LINES		256
#define PASSES		200

/* Each step waits for the last, so its time is the same in any loop. */
static __always_inline u64 work(u64 x, u32 steps)
{
	while (steps--) {
		x = x * 6364136223846793005ULL + 1;
		barrier();
	}
	return x;
}

struct lock_thread {
	struct clh_node node;
	u64 turn_sum;
	u64 residue;
};

struct program {
	struct bench_team team;
	struct lock_request request;
	u32 operations;
	struct clh_lock lock;
	struct clh_node first;
	struct lock_thread per_thread[];
};

static int run_operations(struct bench_team *team, unsigned int thread)
{
	struct program *program = container_of(team, struct program, team);
	const struct lock_request request = program->request;
	struct lock_thread *own = &program->per_thread[thread];
	u32 left = program->operations, unyielded = 0;
	u64 x = 0, turn, turn_sum = 0;
	struct clh_handle handle;
	int err;

	clh_handle_init(&handle, &own->node);
	err = team_barrier(team, TEAM_START);
	while (!err && left--) {
		if (request.measure == LOCK_OPERATION) {
			preempt_disable();
			turn = clh_lock(&program->lock, &handle);
			/* Tied to the turn, so that it cannot start early. */
			x = work(x + turn, request.critical);
			clh_unlock(&handle);
			preempt_enable();
			turn_sum += turn;
		}
		x = work(x, request.parallel);
		unyielded +=
			request.critical + request.parallel + HANDOVER_STEPS;
		if (unyielded >= YIELD_STEPS) {
			err = team_yield(team);
			unyielded = 0;
		}
	}
	own->turn_sum = turn_sum;
	own->residue = x;
	return err ?: team_barrier(team, TEAM_STOP);
}

static s64 time_program(const struct lock_request *request)
{
	u32 steps = request->critical + request->parallel + HANDOVER_STEPS;
	struct program *program;
	u64 all, turn_sum = 0;
	unsigned int i;
	s64 time;

	program = kvzalloc(struct_size(program, per_thread, request->threads),
			   GFP_KERNEL);
	if (!program)
		return -ENOMEM;
	program->team.threads = request->threads;
	program->team.fn = run_operations;
	program->request = *request;
	program->operations =
		max(SAMPLE_STEPS / steps / request->threads, 32UL);
	clh_init(&program->lock, &program->first);

	time = team_run(&program->team);
	all = (u64)program->operations * request->threads;
	for (i = 0; i < request->threads; i++)
		turn_sum += program->per_thread[i].turn_sum;
	kvfree(program);
	if (time < 0)
		return time;
	if (request->measure == LOCK_STEP)
		return 1000 * time * request->threads /
		       (all * request->parallel);
	return turn_sum == all * (all - 1) / 2 ? 1000 * time / all : -EILSEQ;
}

/* Twice the size, since a CPU may fetch lines in pairs. */
struct line {
	struct line *next;
	unsigned long mark;
} __aligned(2 * L1_CACHE_BYTES);

/* The threads take turns to visit the lines, in an order hard to predict. */
struct miss_test {
	struct bench_team team;
	bool writes;
	u64 nanoseconds;
	unsigned int pass ____cacheline_aligned;
	struct line lines[LINES];
};

/* Return whether all had the last pass's mark. Each access awaits the last. */
static bool visit_lines(struct miss_test *test, unsigned long pass)
{
	struct line *line = test->lines;
	unsigned long wrong = 0;
	u64 start = ktime_get_ns();

	do {
		/* No order is needed, but the lock's swap has it. */
		wrong |= pass ^ (test->writes ? xchg(&line->mark, pass + 1) :
						 READ_ONCE(line->mark));
		line = READ_ONCE(line->next);
	} while (line != test->lines);
	test->nanoseconds += ktime_get_ns() - start;

	for (; line < test->lines + LINES; line++)
		WRITE_ONCE(line->mark, pass + 1);
	return !wrong;
}

static int take_turns(struct bench_team *team, unsigned int thread)
{
	struct miss_test *test = container_of(team, struct miss_test, team);
	int err = team_barrier(team, TEAM_START);
	unsigned int pass = thread;

	while (!err && pass < PASSES) {
		/* Pairs with the release below. */
		if (smp_load_acquire(&test->pass) != pass) {
			err = team_wait(team);
			continue;
		}
		if (!visit_lines(test, pass))
			return -EILSEQ;
		/* Pairs with the acquire above. */
		smp_store_release(&test->pass, pass + 1);
		pass += team->threads;
	}
	return err ?: team_barrier(team, TEAM_STOP);
}

static s64 time_misses(const struct lock_request *request)
{
	struct miss_test *test = kvzalloc(sizeof(*test), GFP_KERNEL);
	struct line *line, *before;
	s64 time;

	if (!test)
		return -ENOMEM;
	test->team.threads = request->threads;
	test->team.fn = take_turns;
	test->writes = request->measure == LOCK_SWAP;
	test->lines->next = test->lines;
	for (line = test->lines + 1; line < test->lines + LINES; line++) {
		before = test->lines +
			 scramble(line - test->lines) % (line - test->lines);
		line->next = before->next;
		before->next = line;
	}

	time = team_run(&test->team);
	if (time >= 0)
		time = 1000 * test->nanoseconds / (LINES * PASSES);
	kvfree(test);
	return time;
}

s64 bench_lock(const struct lock_request *request)
{
	if (!request->threads || request->threads > concds_pool_workers(NULL) ||
	    request->critical > LOCK_MAX_CRITICAL ||
	    request->parallel > LOCK_MAX_PARALLEL)
		return -EINVAL;

	switch (request->measure) {
	case LOCK_STEP:
		return time_program(&(struct lock_request){
			LOCK_STEP, request->threads, 0, YIELD_STEPS });
	case LOCK_LOAD:
	case LOCK_SWAP:
		return time_misses(request);
	case LOCK_OPERATION:
		return time_program(request);
	default:
		return -EINVAL;
	}
}
