// SPDX-License-Identifier: GPL-2.0-only
/* All threads reduce, scan, filter and sort on one pool, with uneven bodies. */
#include <linux/string.h>

#include <concds/array.h>
#include <concds/reduce.h>
#include <concds/sort.h>

#include "torture.h"

#define MAX_SIZE 4096

struct job {
	struct torture_round *round;
	struct concds_estimator estimator;
	size_t size;
	/* A random upper half, and the index as the lower. */
	u64 in[MAX_SIZE];
	u64 out[MAX_SIZE];
};

struct state {
	struct job jobs[TORTURE_MAX_THREADS];
};

/* A polynomial hash: associative, and different for any other order. */
struct digest {
	u64 sum;
	u64 scale;
};

static const struct digest no_digest = { .scale = 1 };

static void combine(void *value, const void *later, void *arg)
{
	const struct digest *more = later;
	struct digest *digest = value;

	digest->sum = digest->sum * more->scale + more->sum;
	digest->scale *= more->scale;
}

static void add(struct digest *digest, u64 element)
{
	combine(digest, &(struct digest){ element, 31 }, NULL);
}

static int add_indices(unsigned long start, unsigned long end, void *value,
		       void *arg)
{
	struct job *job = arg;

	for (; start < end; start++) {
		torture_dawdle(job->in[start] >> 32);
		add(value, job->in[start]);
	}
	return 0;
}

static int emit(unsigned long start, unsigned long end, void *value, void *arg)
{
	struct digest *digest = value;
	struct job *job = arg;

	for (; start < end; start++) {
		job->out[start] = digest->sum;
		add_indices(start, start + 1, digest, job);
	}
	return 0;
}

static bool sums_up(struct job *job, bool scan)
{
	const struct concds_reduction reduction = {
		.fn = add_indices,
		.combine = combine,
		.identity = &no_digest,
		.value_size = sizeof(no_digest),
		.arg = job,
		.size = job->size,
		.pool = job->round->pool,
		.estimator = &job->estimator,
	};
	struct digest total, expected = no_digest;
	size_t i;

	if (scan ? concds_scan(&reduction, emit, &total) :
		   concds_reduce(&reduction, &total))
		return false;
	for (i = 0; i < job->size; i++) {
		if (scan && job->out[i] != expected.sum)
			return false;
		add(&expected, job->in[i]);
	}
	return total.sum == expected.sum;
}

static bool reduces(struct job *job)
{
	return sums_up(job, false);
}

static bool scans(struct job *job)
{
	return sums_up(job, true);
}

static long keep_negative(void *out, const void *in, size_t count, void *arg)
{
	const s64 *element = in;
	s64 *results = out;
	long kept = 0;

	for (; count--; element++) {
		torture_dawdle(*element >> 32);
		if (*element < 0 && results)
			results[kept] = *element;
		kept += *element < 0;
	}
	return kept;
}

static bool filters(struct job *job)
{
	const struct concds_arrays arrays = {
		.fn = keep_negative,
		.in = job->in,
		.in_size = sizeof(u64),
		.count = job->size,
		.out = job->out,
		.pool = job->round->pool,
		.estimator = &job->estimator,
	};
	long i, expected = 0, kept = concds_filter(&arrays);

	for (i = 0; i < job->size; i++)
		if ((s64)job->in[i] < 0 && job->out[expected++] != job->in[i])
			return false;
	return kept == expected;
}

/* With so few keys most elements tie, and the index shows their order. */
static u64 key_and_index(u64 element)
{
	return element & (0xfULL << 60 | U32_MAX);
}

static int compare(const void *a, const void *b, const void *priv)
{
	return (int)(*(const u64 *)a >> 60) - (int)(*(const u64 *)b >> 60);
}

static bool sorts(struct job *job)
{
	const struct concds_sorting sort = {
		.base = memcpy(job->out, job->in, job->size * sizeof(u64)),
		.num = job->size,
		.size = sizeof(u64),
		.cmp = compare,
		.pool = job->round->pool,
		.estimator = &job->estimator,
	};
	const u64 *out = job->out;
	int err = concds_sort(&sort);
	size_t i;

	if (err)
		return err == -ENOMEM &&
		       !memcmp(out, job->in, job->size * sizeof(u64));
	for (i = 0; i < job->size; i++) {
		if ((u32)out[i] >= job->size || out[i] != job->in[(u32)out[i]])
			return false;
		if (i && key_and_index(out[i - 1]) >= key_and_index(out[i]))
			return false;
	}
	return true;
}

static const struct {
	const char *name;
	bool (*is_right)(struct job *job);
} operations[] = {
	{ "reduce", reduces },
	{ "scan", scans },
	{ "filter", filters },
	{ "sort", sorts },
};

static void step(struct torture_actor *actor)
{
	unsigned int which = torture_below(actor, ARRAY_SIZE(operations));
	struct state *state = actor->round->state;
	struct job *job = &state->jobs[actor->id];
	size_t i;

	torture_leave_room(actor);
	job->round = actor->round;
	job->size = torture_size(actor, MAX_SIZE) - 1;
	/* Otherwise it misleads, having learnt from another operation. */
	if (torture_one_in(actor, 2))
		job->estimator = (struct concds_estimator){};
	for (i = 0; i < job->size; i++)
		job->in[i] = (u64)prandom_u32_state(&actor->random) << 32 | i;

	torture_expect(job->round, operations[which].is_right(job),
		       "a %s of %zu went wrong", operations[which].name,
		       job->size);
	actor->tally.checked += job->size;
}

const struct torture_scenario torture_arrays = {
	.name = "arrays",
	.size = sizeof(struct state),
	.needs_pool = true,
	.step = step,
};
