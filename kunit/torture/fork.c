// SPDX-License-Identifier: GPL-2.0-only
/* Every thread runs lopsided trees and long flat runs of forks on one pool. */
#include <linux/hash.h>
#include <linux/string.h>

#include <concds/fork.h>

#include "torture.h"

/* More than a deque holds by default. */
#define MAX_LEAVES 400

struct node {
	struct job *job;
	unsigned int start;
	unsigned int end;
};

struct job {
	struct concds_pool *pool;
	u32 salt;
	unsigned int size;
	/* Plain, so that only the fork and the join order them. */
	u8 visits[MAX_LEAVES];
	struct node leaves[MAX_LEAVES];
	struct concds_task tasks[MAX_LEAVES];
};

struct state {
	struct job jobs[TORTURE_MAX_THREADS];
};

/* Return the sum of the indices. */
static long run_tree(struct concds_worker *worker, unsigned long arg)
{
	struct node lower = *(struct node *)arg, upper = lower;
	unsigned int size = lower.end - lower.start;
	struct job *job = lower.job;
	u32 random = hash_32(job->salt + lower.start * MAX_LEAVES + size, 24);
	struct concds_task task;
	long sum;

	if (size == 1) {
		torture_dawdle(random);
		job->visits[lower.start]++;
		return lower.start;
	}

	/* Within the middle half, which bounds the depth. */
	upper.start += max(1U, size / 4 + random % (size / 2 + 1));
	upper.start = min(upper.start, upper.end - 1);
	lower.end = upper.start;
	task = concds_fork(worker, run_tree, (unsigned long)&upper);
	if (random % 31)
		sum = run_tree(worker, (unsigned long)&lower);
	else
		sum = concds_run(job->pool, run_tree, (unsigned long)&lower);
	return sum + concds_join(worker, task);
}

static long run_flat(struct concds_worker *worker, unsigned long arg)
{
	struct job *job = ((struct node *)arg)->job;
	unsigned int i;
	long sum = 0;

	for (i = 0; i < job->size; i++) {
		job->leaves[i] = (struct node){ job, i, i + 1 };
		job->tasks[i] = concds_fork(worker, run_tree,
					    (unsigned long)&job->leaves[i]);
	}
	while (i--)
		sum += concds_join(worker, job->tasks[i]);
	return sum;
}

static void step(struct torture_actor *actor)
{
	struct state *state = actor->round->state;
	struct job *job = &state->jobs[actor->id];
	struct node root = { .job = job };
	long sum;

	torture_leave_room(actor);
	job->pool = actor->round->pool;
	job->salt = prandom_u32_state(&actor->random);
	job->size = torture_size(actor, MAX_LEAVES);
	root.end = job->size;
	memset(job->visits, 0, sizeof(job->visits));
	sum = concds_run(job->pool,
			 torture_one_in(actor, 4) ? run_flat : run_tree,
			 (unsigned long)&root);

	torture_expect(actor->round, !memchr_inv(job->visits, 1, job->size),
		       "one of %u tasks did not run exactly once", job->size);
	torture_expect(actor->round, sum == job->size * (job->size - 1) / 2,
		       "%u tasks returned %ld", job->size, sum);
	actor->tally.checked += job->size;
}

const struct torture_scenario torture_fork = {
	.name = "fork",
	.size = sizeof(struct state),
	.needs_pool = true,
	.step = step,
};
