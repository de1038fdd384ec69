// SPDX-License-Identifier: GPL-2.0-only
/* All threads run loops on one pool, with random limits and failing bodies. */
#include <linux/string.h>

#include <concds/loop.h>

#include "torture.h"

#define MAX_SIZE 2048

struct job {
	struct torture_round *round;
	struct concds_loop loop;
	struct concds_estimator estimator;
	u32 salt;
	/* The offset at which the body fails; usually beyond the end. */
	unsigned long poison;
	atomic_t running;
	u8 visits[MAX_SIZE];
};

struct state {
	struct job jobs[TORTURE_MAX_THREADS];
};

static int body(unsigned long start, unsigned long end, void *arg)
{
	struct job *job = arg;
	const struct concds_loop *loop = &job->loop;
	unsigned int running = atomic_inc_return_relaxed(&job->running);
	unsigned long i, first = start - loop->start, last = end - loop->start;
	bool inside = first < last && last <= loop->size;

	torture_expect(job->round, running <= (loop->max_workers ?: UINT_MAX),
		       "%u bodies at once, not %u", running, loop->max_workers);
	torture_expect(job->round,
		       inside && (!first || start % (loop->align ?: 1) == 0) &&
			       last - first >= min(loop->min_chunk, loop->size),
		       "a bad piece, from %lu to %lu", start, end);

	for (i = first; inside && i < last; i++) {
		torture_dawdle(job->salt + i);
		job->visits[i]++;
	}
	atomic_dec(&job->running);
	return first <= job->poison && job->poison < last ? -EDOM : 0;
}

static void choose_loop(struct job *job, struct torture_actor *actor)
{
	struct concds_loop *loop = &job->loop;

	*loop = (struct concds_loop){
		.fn = body,
		.arg = job,
		.pool = actor->round->pool,
		.estimator = &job->estimator,
	};
	loop->size = torture_size(actor, MAX_SIZE) - 1;
	loop->start = torture_one_in(actor, 4) ? ULONG_MAX - loop->size :
						 torture_below(actor, 100);
	loop->align = torture_one_in(actor, 2) ? torture_below(actor, 10) : 0;
	loop->min_chunk =
		torture_one_in(actor, 2) ? torture_below(actor, 20) : 0;
	loop->max_workers = torture_below(actor, 4);
	if (torture_one_in(actor, 4))
		job->estimator = (struct concds_estimator){};

	job->round = actor->round;
	job->salt = prandom_u32_state(&actor->random);
	job->poison = torture_below(actor, 2 * MAX_SIZE);
	memset(job->visits, 0, sizeof(job->visits));
}

static void step(struct torture_actor *actor)
{
	struct torture_round *round = actor->round;
	struct state *state = round->state;
	struct job *job = &state->jobs[actor->id];
	unsigned long i;
	int err;

	torture_leave_room(actor);
	choose_loop(job, actor);
	err = concds_for(&job->loop);

	torture_expect(round, !atomic_read(&job->running),
		       "a body outlived its loop");
	torture_expect(round, err == (job->poison < job->loop.size ? -EDOM : 0),
		       "the loop returned %d", err);
	for (i = 0; i < job->loop.size; i++)
		torture_expect(round,
			       job->visits[i] == 1 || (err && !job->visits[i]),
			       "index %lu ran %u times", i, job->visits[i]);
	actor->tally.checked += job->loop.size;
}

const struct torture_scenario torture_loop = {
	.name = "loop",
	.size = sizeof(struct state),
	.needs_pool = true,
	.step = step,
};
