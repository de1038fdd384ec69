// SPDX-License-Identifier: GPL-2.0-only
/* The group "queue": our best entrant against the best of some others. */
#include <math.h>

#include "race.h"

#define XENIUM		"xenium-faa xenium-faa-hp"
#define STRICT_PEERS	"ptr_ring onetbb ck-ring xenium-ring xenium-ms " XENIUM
#define CLOSE		"relaxed,n=8,s=4 relaxed,n=8,s=8 relaxed,n=8,s=16 " \
			"relaxed,n=8,s=24 relaxed,n=8,s=32 " \
			"relaxed,n=8,s=8,of=faa"
#define LOOSE		"relaxed,s=1024 relaxed,s=65536 " \
			"relaxed,s=65536,of=faa relaxed,s=65536,of=lcrq"

#define PAIRS		(1 << 18)
/* An empty queue has nothing to overtake, so order is judged with this many. */
#define HELD		10000

/**
 * struct target - a case
 * @name: GROUP.CASE
 * @subjects: as for race_enter(); NULL for all of our strict kinds
 * @baselines: likewise
 * @load: with a history, the figure is the mean rank error and not the time
 * @max_error: if not 0, a subject counts only up to this mean rank error
 * @floor: the ratio that it must reach, if any
 * @goal: the one that it aims for
 */
static const struct target {
	const char *name;
	const char *subjects;
	const char *baselines;
	struct queue_load load;
	double max_error;
	double floor;
	double goal;
} targets[] = {
	{
		"queue.basket_1", "basket", XENIUM,
		{ .threads = 1, .pairs = 8 * PAIRS, .batch = 1 },
		.floor = 0.8, .goal = 1.3,
	}, {
		"queue.basket_2", "basket", XENIUM,
		{ .threads = 2, .pairs = 2 * PAIRS, .batch = 1 },
		.floor = 0.8, .goal = 2,
	}, {
		"queue.basket_batch", "basket", "kfifo " STRICT_PEERS,
		{ .threads = 2, .pairs = 2 * PAIRS, .batch = 32 },
		.floor = 3, .goal = 10,
	}, {
		"queue.strict", NULL, STRICT_PEERS,
		{ .threads = 2, .pairs = PAIRS, .batch = 1 },
		.floor = 0.9, .goal = 2,
	}, {
		"queue.relaxed", CLOSE, STRICT_PEERS,
		{ .threads = 2, .pairs = PAIRS, .batch = 1 },
		.max_error = 64, .floor = 4, .goal = 8,
	}, {
		"queue.relaxed_held", CLOSE, STRICT_PEERS,
		{ .threads = 2, .held = HELD, .pairs = PAIRS, .batch = 1 },
		.max_error = 64,
	}, {
		"queue.relaxed_loose", LOOSE, "moodycamel",
		{ .threads = 2, .pairs = 8 * PAIRS, .batch = 1 },
		.max_error = INFINITY, .floor = 0.7, .goal = 1.2,
	}, {
		"queue.rank_error", "relaxed,n=8", "relaxed,n=8,length",
		{ .threads = 2, .held = 1000000, .pairs = 1000000, .batch = 1,
		  .history = true },
		.floor = 50, .goal = 200,
	},
	{}
};

/* The entrant from @first to below @end with the least median, or NULL. */
static const struct entrant *best_of(const struct race *race,
				     unsigned int first, unsigned int end,
				     double max_error)
{
	const struct entrant *who, *best = NULL;

	for (who = race->entrants + first; who < race->entrants + end; who++) {
		if (max_error && race_error(who) > max_error)
			continue;
		if (!best || race_median(race, who) < race_median(race, best))
			best = who;
	}
	return best;
}

static void report(const struct race *race, const struct target *target,
		   const struct entrant *subject,
		   const struct entrant *baseline)
{
	const struct bench_case bench = {
		.name = target->name,
		.threads = target->load.threads,
		.baselines = { { baseline->name } },
		.floor = target->floor,
		.goal = target->goal,
	};
	const struct case_result result = {
		.ratio = race_speed(race, subject, baseline),
		.rounds = race->rounds,
	};
	const char *unit = target->load.history ? "items" : "ns";
	json_object *object = case_json(&bench, &result);

	print_row(race->sweep->table, &bench, &result);
	add_string(object, "subject", subject->name);
	add_string(object, "baseline", baseline->name);
	json_object_object_add(object, "kinds",
			       race_report(race, baseline, unit));
	json_object_array_add(race->sweep->results, object);
}

static void run_target(const struct sweep *sweep, const struct target *target)
{
	struct race race = { target->name, sweep, sweep->rounds, target->load };
	const char *subjects = sweep->queues ?: target->subjects;
	const struct entrant *subject;
	unsigned int ours;

	if (target->load.threads > sweep->workers) {
		print_skipped(sweep->table, &(struct bench_case){
			target->name, target->load.threads });
		return;
	}
	if (subjects)
		race_enter(&race, subjects);
	else
		race_enter_roles(&race, QUEUE_STRICT);
	ours = race.count;
	race_enter(&race, target->baselines);
	if (!ours || ours == race.count) {
		fprintf(sweep->table, "%-22s skipped: this build lacks %s\n",
			target->name, ours ? target->baselines : subjects);
		return;
	}

	race_run(&race, target->load.history ? race_rank : race_time);
	if (target->max_error) {
		race.load.held = HELD;
		race.load.pairs = PAIRS;
		race_rank_relaxed(&race);
	}
	subject = best_of(&race, 0, ours, target->max_error);
	if (!subject)
		rig_fail(target->name, "every mean rank error", -ERANGE);
	report(&race, target, subject, best_of(&race, ours, race.count, 0));
}

bool queue_targets_have(const char *name)
{
	const struct target *target;

	for (target = targets; target->name; target++)
		if (names_case(name, target->name))
			return true;
	return false;
}

void queue_targets_run(const struct sweep *sweep, const char *name)
{
	const struct target *target;

	for (target = targets; target->name; target++)
		if (names_case(name, target->name))
			run_target(sweep, target);
}
