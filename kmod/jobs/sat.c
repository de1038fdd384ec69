// SPDX-License-Identifier: GPL-2.0-only
/*
 * Satisfiability by trying ranges of assignments, as in section 6.1.1 of Pina's
 * thesis on work stealing with multiplicity. There every range is made in
 * advance. Here a small table holds the live ones: a lane works on a range for
 * a quantum, splits the rest if a slot is free, and pushes it again.
 *
 * An item is a ticket: a slot's number, and above it a generation. The worklist
 * may repeat a ticket, but only one cmpxchg() can retire it. The table holds
 * all that is left to do, so a search pauses by ending its worklist, and goes
 * on with a new one.
 */
#include <linux/atomic.h>
#include <linux/bitops.h>
#include <linux/slab.h>

#include "jobs/env.h"
#include "jobs/sat.h"
#include "lib/alloc.h"
#include "lib/export.h"

#define SLOTS_PER_WORKER	4
#define GENERATION		BIT_ULL(16)
#define QUANTUM			65536	/* clauses and words tried per claim */
#define FOUND			1	/* ends the worklist, as no errno */
#define PAUSED			2	/* likewise */
#define NO_MODEL		(~0ULL)

/* In a lane's tally. */
enum { MODELS, CLAIMS_WON, CLAIMS_LOST };

/* @start and @end, in words, belong to whoever last won @ticket or @live. */
struct slot {
	u64 ticket;
	u64 start, end;
	u32 live;
} ____cacheline_aligned;

struct sat {
	struct concds_job_env *env;
	struct concds_formula formula;
	u32 flags;
	u32 slots;
	u64 steps;	/* the most words or skips for one claim */
	u64 model;
	u64 *seeds;	/* room for a ticket from each slot */
	atomic_t free_slots;
	struct slot ranges[];
};

/* One quantum's work. */
struct scan {
	u64 word, end;
	u64 models;
	u64 model;
};

/* Return the assignments of @alive that the clauses from @i to @end allow. */
static inline u64 try_clauses(const struct concds_formula *formula, u32 i,
			      u32 end, u64 word, u64 alive)
{
	for (; i < end; i++) {
		const struct concds_clause *clause = &formula->clauses[i];

		alive &= clause->low |
			 -(u64)((word & clause->mask) != clause->false_at);
	}
	return alive;
}

/* Pass the rest of a block of 2^@level words, whose models are @alive. */
static inline void advance(struct scan *scan, u32 level, u64 alive)
{
	u64 next = min(((scan->word >> level) + 1) << level, scan->end);

	if (alive) {
		scan->models += hweight64(alive) * (next - scan->word);
		scan->model = scan->word << WORD_PLACES | __ffs64(alive);
	}
	scan->word = next;
}

static void scan_every_word(const struct sat *sat, struct scan *scan)
{
	const struct concds_formula *formula = &sat->formula;
	u32 clauses = formula->level_end[0];
	u64 steps = min_t(u64, sat->steps, QUANTUM / (clauses + 1) + 1);

	while (steps-- && scan->word < scan->end)
		advance(scan, 0, try_clauses(formula, 0, clauses, scan->word,
					     formula->valid));
}

/*
 * alive[n] is what the clauses of level n and above allow. It stays true until
 * the word's number changes at bit n or above.
 */
static void scan_pruning(const struct sat *sat, struct scan *scan)
{
	const struct concds_formula *formula = &sat->formula;
	u32 level = formula->top, work = 0;
	u64 alive[MAX_LEVEL + 2], steps = sat->steps;

	alive[level + 1] = formula->valid;
	for (;;) {
		u32 first = formula->level_end[level + 1];
		u32 end = formula->level_end[level];

		alive[level] = try_clauses(formula, first, end, scan->word,
					   alive[level + 1]);
		work += 1 + end - first;
		if (alive[level] && level > formula->bottom) {
			level--;
			continue;
		}
		advance(scan, level, alive[level]);
		if (scan->word == scan->end || !--steps || work >= QUANTUM)
			return;
		level = __ffs64(scan->word);
	}
}

static struct slot *take_slot(struct sat *sat)
{
	u32 i;

	if (atomic_read(&sat->free_slots) <= 0)
		return NULL;
	for (i = 0; i < sat->slots; i++) {
		struct slot *range = &sat->ranges[i];

		/* Pairs with the release in free_slot(). */
		if (!READ_ONCE(range->live) && !cmpxchg(&range->live, 0, 1)) {
			atomic_dec(&sat->free_slots);
			return range;
		}
	}
	return NULL;
}

static void free_slot(struct sat *sat, struct slot *range)
{
	/* Pairs with the cmpxchg() in take_slot(). */
	smp_store_release(&range->live, 0);
	atomic_inc(&sat->free_slots);
}

/* No one else has a slot's next ticket until the push publishes it. */
static void push_range(struct concds_lane *lane, struct slot *range, u64 start,
		       u64 end)
{
	range->start = start;
	range->end = end;
	concds_push(lane, READ_ONCE(range->ticket));
}

static void push_rest(struct sat *sat, struct concds_lane *lane,
		      struct slot *range, u64 start, u64 end)
{
	struct slot *other = end - start > 1 ? take_slot(sat) : NULL;
	u64 middle = other ? start + (end - start) / 2 : end;

	push_range(lane, range, start, middle);
	if (other)
		push_range(lane, other, middle, end);
}

static bool claim(struct slot *range, u64 ticket)
{
	return cmpxchg(&range->ticket, ticket, ticket + GENERATION) == ticket;
}

static int try_range(struct concds_lane *lane, const u64 *items,
		     unsigned int count, void *arg)
{
	struct sat *sat = arg;
	struct concds_tally *tally = &sat->env->tally[lane->id];
	struct slot *range = &sat->ranges[items[0] % GENERATION];
	struct scan scan = {};

	if (!claim(range, items[0])) {
		tally->sum[CLAIMS_LOST]++;
		return 0;
	}
	scan.word = range->start;
	scan.end = range->end;
	if (sat->flags & CONCDS_SAT_NO_PRUNE)
		scan_every_word(sat, &scan);
	else
		scan_pruning(sat, &scan);
	tally->sum[CLAIMS_WON]++;
	tally->sum[MODELS] += scan.models;
	concds_tally_done(tally, scan.word - range->start);

	if (scan.models && READ_ONCE(sat->model) == NO_MODEL)
		WRITE_ONCE(sat->model, scan.model);
	if (scan.models && !(sat->flags & CONCDS_SAT_COUNT))
		return FOUND;
	if (scan.word < scan.end)
		push_rest(sat, lane, range, scan.word, scan.end);
	else
		free_slot(sat, range);
	if (READ_ONCE(sat->env->pause))
		return PAUSED;
	return concds_job_stopped(sat->env);
}

/* Work on the live ranges until none is left, or the search has to end. */
static int try_live_ranges(struct sat *sat)
{
	struct concds_worklist list = {
		.fn = try_range,
		.arg = sat,
		.seeds = sat->seeds,
		.batch = 1,
	};
	int err;
	u32 i;

	for (i = 0; i < sat->slots; i++)
		if (sat->ranges[i].live)
			sat->seeds[list.nr_seeds++] = sat->ranges[i].ticket;
	err = env_run(sat->env, &list);
	/* A worklist returns only the first of its lanes' reasons to end. */
	if (err == PAUSED && sat->model != NO_MODEL &&
	    !(sat->flags & CONCDS_SAT_COUNT))
		return FOUND;
	return err;
}

static int search(struct sat *sat, struct concds_sat_result *result)
{
	struct concds_tally total;
	int err;
	u32 i;

	for (i = 0; i < sat->slots; i++)
		sat->ranges[i].ticket = i;
	sat->ranges[0].end = 1ULL << sat->formula.top;
	sat->ranges[0].live = 1;
	atomic_set(&sat->free_slots, sat->slots - 1);
	WRITE_ONCE(sat->env->total, sat->ranges[0].end);

	err = try_live_ranges(sat);
	while (err == PAUSED)
		err = sat->env->await_turn(sat->env) ?: try_live_ranges(sat);
	total = env_total(sat->env);
	*result = (struct concds_sat_result){
		.models = err == FOUND ? 1 : total.sum[MODELS],
		.ranges = total.sum[CLAIMS_WON],
		.surplus = total.sum[CLAIMS_LOST],
	};
	if (result->models)
		result->assignment =
			concds_formula_assignment(&sat->formula, sat->model);
	return min(err, 0);
}

int concds_sat(struct concds_job_env *env,
	       const struct concds_sat_params *params, const s32 *literals,
	       size_t count, struct concds_clause *clauses,
	       struct concds_sat_result *result)
{
	u32 slots = min_t(u32, GENERATION,
			  SLOTS_PER_WORKER * concds_pool_workers(env->pool));
	struct sat *sat;
	int err;

	sat = concds_scratch_alloc(struct_size(sat, ranges, slots) +
				   slots * sizeof(*sat->seeds),
				   GFP_MAY_FAIL | __GFP_ZERO);
	if (!sat)
		return -ENOMEM;
	sat->env = env;
	sat->flags = params->flags;
	sat->slots = slots;
	sat->seeds = (u64 *)&sat->ranges[slots];
	/* A range of 0 wraps round to the most, which leaves it to QUANTUM. */
	sat->steps = ((params->range - 1) >> WORD_PLACES) + 1;
	sat->model = NO_MODEL;

	err = concds_formula_compile(env, &sat->formula, params->variables,
				     literals, count, clauses);
	err = err ?: search(sat, result);
	concds_scratch_free(sat);
	return err;
}
EXPORT_SYMBOL_FOR_TESTS(concds_sat);
