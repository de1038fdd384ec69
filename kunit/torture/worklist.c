// SPDX-License-Identifier: GPL-2.0-only
/* Every thread walks binary trees by worklist, on one pool and one kind. */
#include <linux/err.h>
#include <linux/string.h>

#include <concds/fork.h>
#include <concds/queue.h>
#include <concds/worklist.h>

#include "deque/kind.h"
#include "torture.h"

#define MAX_SIZE 4096

struct job {
	struct torture_round *round;
	struct concds_worklist list;
	unsigned int size;
	u32 salt;
	/* The item at which the body fails; usually beyond the end. */
	u64 poison;
	/* The lanes whose body is running; their ids are below nr_cpu_ids. */
	struct cpumask busy;
	DECLARE_BITMAP(visited, MAX_SIZE);
	/* Plain, so that only the push orders it. */
	bool announced[MAX_SIZE];
	int result;
};

struct state {
	struct job jobs[TORTURE_MAX_THREADS];
};

static int visit(struct job *job, struct concds_lane *lane, u64 item)
{
	u64 child;

	if (item >= job->size || !job->announced[item]) {
		torture_fail(job->round, "item %#llx was never pushed", item);
		return -EINVAL;
	}
	if (test_and_set_bit(item, job->visited)) {
		torture_expect(job->round, job->list.idempotent,
			       "item %llu came again", item);
		return 0;
	}
	for (child = 2 * item + 1; child <= 2 * item + 2; child++) {
		if (child >= job->size)
			break;
		job->announced[child] = true;
		concds_push(lane, child);
	}
	torture_dawdle(job->salt + item);
	return item == job->poison ? -EDOM : 0;
}

static int body(struct concds_lane *lane, const u64 *items, unsigned int count,
		void *arg)
{
	struct job *job = arg;
	unsigned int i;
	int err = 0;

	/* The pool is the round's own, so its workers may stay so. */
	allow_allocation_faults(current, true);
	torture_expect(job->round,
		       !cpumask_test_and_set_cpu(lane->id, &job->busy),
		       "two bodies in lane %u", lane->id);
	for (i = 0; i < count && !err; i++)
		err = visit(job, lane, items[i]);
	cpumask_clear_cpu(lane->id, &job->busy);
	return err;
}

static bool kind_repeats(const char *name)
{
	return concds_deque_find(name, false) == ERR_PTR(-EINVAL);
}

static void choose_job(struct job *job, struct torture_actor *actor)
{
	struct concds_worklist *list = &job->list;
	static const u64 root;

	memset(job, 0, sizeof(*job));
	job->round = actor->round;
	job->size = torture_size(actor, MAX_SIZE);
	job->salt = prandom_u32_state(&actor->random);
	job->poison = torture_below(actor, 4 * MAX_SIZE);
	job->announced[root] = true;

	*list = (struct concds_worklist){
		.fn = body,
		.arg = job,
		.seeds = &root,
		.nr_seeds = 1,
		.kind = actor->round->kind,
		.pool = actor->round->pool,
	};
	list->batch = torture_one_in(actor, 4) ? 0 : torture_batch(actor);
	list->idempotent = kind_repeats(list->kind) || torture_one_in(actor, 8);
	list->duplicate = list->idempotent && torture_one_in(actor, 4);
	if (torture_one_in(actor, 8))
		list->max_bytes = 4096 << torture_below(actor, 5);
}

static void check_job(struct job *job, struct torture_actor *actor)
{
	struct concds_worklist *list = &job->list;
	struct torture_round *round = job->round;

	torture_expect(round, cpumask_empty(&job->busy),
		       "a body outlived its worklist");
	if (job->result == -ENOMEM) {
		actor->tally.refusals++;
		return;
	}
	torture_expect(round,
		       job->result == (job->poison < job->size ? -EDOM : 0),
		       "the run returned %d", job->result);
	if (job->result)
		return;
	torture_expect(round, bitmap_full(job->visited, job->size),
		       "one of %u items was lost", job->size);
	torture_expect(round,
		       list->pushed == job->size && list->handled >= job->size,
		       "of %u items, %llu count as pushed and %llu as handled",
		       job->size, list->pushed, list->handled);
	actor->tally.checked += job->size;
}

static long run_job(struct concds_worker *worker, unsigned long arg)
{
	return concds_worklist_run((struct concds_worklist *)arg);
}

static void step(struct torture_actor *actor)
{
	struct state *state = actor->round->state;
	struct job *job = &state->jobs[actor->id];
	unsigned long list = (unsigned long)&job->list;

	torture_leave_room(actor);
	choose_job(job, actor);
	/* From inside a task, the caller runs a lane itself. */
	if (torture_one_in(actor, 4))
		job->result = concds_run(actor->round->pool, run_job, list);
	else
		job->result = run_job(NULL, list);
	check_job(job, actor);
}

const struct torture_scenario torture_deque_worklist = {
	.name = "worklist",
	.kind = concds_deque_kind,
	.size = sizeof(struct state),
	.needs_pool = true,
	.step = step,
};

const struct torture_scenario torture_queue_worklist = {
	.name = "worklist",
	.kind = concds_queue_kind,
	.size = sizeof(struct state),
	.needs_pool = true,
	.step = step,
};
