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

#include <uapi/concds_bench.h>

#include "bench/bench.h"
#include "bench/crew.h"
#include "bench/keys.h"
#include "sync/clh.h"

/* For each thread. An operation counts as its sections and a handover. */
#define TRIAL_STEPS	BIT(23)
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

struct player {
	struct clh_node node;
	u64 turn_sum;
	u64 residue;
};

struct program {
	struct crew crew;
	struct lock_trial trial;
	u32 operations;
	struct clh_lock lock;
	struct clh_node first;
	struct player players[];
};

static int play(struct crew *crew, unsigned int thread)
{
	struct program *program = container_of(crew, struct program, crew);
	const struct lock_trial trial = program->trial;
	struct player *player = &program->players[thread];
	u32 left = program->operations, unyielded = 0;
	u64 x = 0, turn, turn_sum = 0;
	struct clh_seat seat;
	int err;

	clh_seat_init(&seat, &player->node);
	err = crew_meet(crew, CREW_START);
	while (!err && left--) {
		if (trial.measure == LOCK_OPERATION) {
			preempt_disable();
			turn = clh_lock(&program->lock, &seat);
			/* Tied to the turn, so that it cannot start early. */
			x = work(x + turn, trial.critical);
			clh_unlock(&seat);
			preempt_enable();
			turn_sum += turn;
		}
		x = work(x, trial.parallel);
		unyielded += trial.critical + trial.parallel + HANDOVER_STEPS;
		if (unyielded >= YIELD_STEPS) {
			err = crew_yield(crew);
			unyielded = 0;
		}
	}
	player->turn_sum = turn_sum;
	player->residue = x;
	return err ?: crew_meet(crew, CREW_STOP);
}

static s64 time_program(const struct lock_trial *trial)
{
	u32 steps = trial->critical + trial->parallel + HANDOVER_STEPS;
	struct program *program;
	u64 all, turn_sum = 0;
	unsigned int i;
	s64 time;

	program = kvzalloc(struct_size(program, players, trial->threads),
			   GFP_KERNEL);
	if (!program)
		return -ENOMEM;
	program->crew.threads = trial->threads;
	program->crew.fn = play;
	program->trial = *trial;
	program->operations = max(TRIAL_STEPS / steps / trial->threads, 32UL);
	clh_init(&program->lock, &program->first);

	time = crew_run(&program->crew);
	all = (u64)program->operations * trial->threads;
	for (i = 0; i < trial->threads; i++)
		turn_sum += program->players[i].turn_sum;
	kvfree(program);
	if (time < 0)
		return time;
	if (trial->measure == LOCK_STEP)
		return 1000 * time * trial->threads / (all * trial->parallel);
	return turn_sum == all * (all - 1) / 2 ? 1000 * time / all : -EILSEQ;
}

/* Twice the size, since a CPU may fetch lines in pairs. */
struct line {
	struct line *next;
	unsigned long mark;
} __aligned(2 * L1_CACHE_BYTES);

/* The threads take turns to go round the lines, in an order hard to foresee. */
struct relay {
	struct crew crew;
	bool writes;
	u64 nanoseconds;
	unsigned int pass ____cacheline_aligned;
	struct line lines[LINES];
};

/* Return whether all had the last pass's mark. Each access awaits the last. */
static bool go_round(struct relay *relay, unsigned long pass)
{
	struct line *line = relay->lines;
	unsigned long wrong = 0;
	u64 start = ktime_get_ns();

	do {
		/* No order is needed, but the lock's swap has it. */
		wrong |= pass ^ (relay->writes ? xchg(&line->mark, pass + 1) :
						 READ_ONCE(line->mark));
		line = READ_ONCE(line->next);
	} while (line != relay->lines);
	relay->nanoseconds += ktime_get_ns() - start;

	for (; line < relay->lines + LINES; line++)
		WRITE_ONCE(line->mark, pass + 1);
	return !wrong;
}

static int take_turns(struct crew *crew, unsigned int thread)
{
	struct relay *relay = container_of(crew, struct relay, crew);
	int err = crew_meet(crew, CREW_START);
	unsigned int pass = thread;

	while (!err && pass < PASSES) {
		/* Pairs with the release below. */
		if (smp_load_acquire(&relay->pass) != pass) {
			err = crew_yield(crew);
			continue;
		}
		if (!go_round(relay, pass))
			return -EILSEQ;
		/* Pairs with the acquire above. */
		smp_store_release(&relay->pass, pass + 1);
		pass += crew->threads;
	}
	return err ?: crew_meet(crew, CREW_STOP);
}

static s64 time_misses(const struct lock_trial *trial)
{
	struct relay *relay = kvzalloc(sizeof(*relay), GFP_KERNEL);
	struct line *line, *before;
	s64 time;

	if (!relay)
		return -ENOMEM;
	relay->crew.threads = trial->threads;
	relay->crew.fn = take_turns;
	relay->writes = trial->measure == LOCK_SWAP;
	relay->lines->next = relay->lines;
	for (line = relay->lines + 1; line < relay->lines + LINES; line++) {
		before = relay->lines +
			 scramble(line - relay->lines) % (line - relay->lines);
		line->next = before->next;
		before->next = line;
	}

	time = crew_run(&relay->crew);
	if (time >= 0)
		time = 1000 * relay->nanoseconds / (LINES * PASSES);
	kvfree(relay);
	return time;
}

s64 bench_lock(const struct lock_trial *trial)
{
	if (!trial->threads || trial->threads > concds_pool_workers(NULL) ||
	    trial->critical > LOCK_MAX_CRITICAL ||
	    trial->parallel > LOCK_MAX_PARALLEL)
		return -EINVAL;

	switch (trial->measure) {
	case LOCK_STEP:
		return time_program(&(struct lock_trial){
			LOCK_STEP, trial->threads, 0, YIELD_STEPS });
	case LOCK_LOAD:
	case LOCK_SWAP:
		return time_misses(trial);
	case LOCK_OPERATION:
		return time_program(trial);
	default:
		return -EINVAL;
	}
}
