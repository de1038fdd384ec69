// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <math.h>

#include "race.h"

#define RANK_ROUNDS	3
/* A mean rank error may be 0, and JSON has no infinity. */
#define LEAST_FIGURE	0.000001

static bool entry_at(const struct race *race, unsigned int index,
		     struct queue_entry *entry)
{
	int err = rig_queue_entry(index, entry);

	if (err && err != -ERANGE)
		rig_fail(race->name, "the list of queues", err);
	return !err;
}

/* 0 if this build has no such queue. */
static unsigned int role_of(const struct race *race, const char *name)
{
	struct queue_entry entry;
	unsigned int i;

	for (i = 0; entry_at(race, i, &entry); i++)
		if (!strcmp(entry.name, name))
			return entry.role;
	return 0;
}

static bool set_option(struct queue_choice *choice, const char *option)
{
	if (!strcmp(option, "length")) {
		choice->by_length = true;
		return true;
	}
	return sscanf(option, "n=%u", &choice->partials) == 1 ||
	       sscanf(option, "d=%u", &choice->choices) == 1 ||
	       sscanf(option, "s=%u", &choice->stickiness) == 1 ||
	       sscanf(option, "of=%31s", choice->partial_kind) == 1;
}

static void enter(struct race *race, const char *spec, int length)
{
	struct entrant who = {};
	char words[sizeof(who.name)], *rest = words;

	snprintf(who.name, sizeof(who.name), "%.*s", length, spec);
	memcpy(words, who.name, sizeof(words));
	snprintf(who.choice.name, QUEUE_NAME_LEN, "%s", strsep(&rest, ","));
	while (rest)
		if (!set_option(&who.choice, strsep(&rest, ",")))
			rig_fail(race->name, who.name, -EINVAL);
	who.role = role_of(race, who.choice.name);
	if (!who.role || (*who.choice.partial_kind &&
			  !role_of(race, who.choice.partial_kind)))
		return;
	if (race->count == MAX_ENTRANTS)
		rig_fail(race->name, who.name, -E2BIG);
	race->entrants[race->count++] = who;
}

/*
 * @specs has spaces between its queues, of which those that this build lacks
 * are left out. Each is a name and then, after commas, any of n=PARTIALS,
 * of=PARTIAL_KIND, d=CHOICES, s=STICKINESS and "length".
 */
void race_enter(struct race *race, const char *specs)
{
	while (*(specs += strspn(specs, " "))) {
		enter(race, specs, strcspn(specs, " "));
		specs += strcspn(specs, " ");
	}
}

void race_enter_roles(struct race *race, unsigned int roles)
{
	struct queue_entry entry;
	unsigned int i;

	for (i = 0; entry_at(race, i, &entry); i++)
		if (entry.role & roles)
			race_enter(race, entry.name);
}

/* The warm-up drops those that decline. */
void race_run(struct race *race, race_fn *run)
{
	unsigned int round, i, kept = 0;
	struct entrant *who;

	for_each_entrant(who, race)
		if (run(race, who) >= 0)
			race->entrants[kept++] = *who;
	race->count = kept;

	for (round = 0; round < race->rounds; round++) {
		for (i = 0; i < race->count; i++) {
			who = &race->entrants[(round + i) % race->count];
			who->figures[round] = run(race, who);
		}
	}
}

static bool attempt(struct race *race, struct entrant *who, bool history,
		    struct queue_outcome *outcome)
{
	struct queue_trial trial = { who->choice, race->load };
	int err;

	trial.load.history = history;
	err = rig_queue(&trial, outcome);
	if (err && err != -E2BIG)
		rig_fail(race->name, who->name, err);
	return !err;
}

double race_time(struct race *race, struct entrant *who)
{
	const struct queue_load *load = &race->load;
	struct queue_outcome outcome;

	if (!attempt(race, who, false, &outcome))
		return -1;
	return (double)outcome.nanoseconds /
	       (load->pairs + (load->puts ?: load->gets));
}

double race_rank(struct race *race, struct entrant *who)
{
	struct queue_outcome outcome;
	double mean;

	if (!attempt(race, who, true, &outcome))
		return -1;
	if (outcome.error_max > who->max_rank_error)
		who->max_rank_error = outcome.error_max;
	mean = (double)outcome.error_sum / (race->load.pairs + race->load.gets);
	race_note_error(who, mean);
	return mean;
}

void race_rank_relaxed(struct race *race)
{
	struct entrant *who;
	unsigned int round;

	for (round = 0; round < RANK_ROUNDS; round++)
		for_each_entrant(who, race)
			if (who->role & (QUEUE_RELAXED | QUEUE_RELAXED_PEER))
				race_rank(race, who);
}

void race_note_error(struct entrant *who, double error)
{
	if (who->nr_errors < MAX_ROUNDS)
		who->errors[who->nr_errors++] = error;
}

double race_error(const struct entrant *who)
{
	return who->nr_errors ? estimate(who->errors, who->nr_errors).median :
				0;
}

double race_median(const struct race *race, const struct entrant *who)
{
	return estimate(who->figures, race->rounds).median;
}

struct estimate race_speed(const struct race *race, const struct entrant *who,
			   const struct entrant *reference)
{
	double ratios[MAX_ROUNDS];
	unsigned int round;

	for (round = 0; round < race->rounds; round++)
		ratios[round] = fmax(reference->figures[round], LEAST_FIGURE) /
				fmax(who->figures[round], LEAST_FIGURE);
	return estimate(ratios, race->rounds);
}

static void report_error(const struct race *race, const struct entrant *who,
			 json_object *row)
{
	FILE *table = race->sweep->table;

	add_number(row, race->error_key ?: "mean_rank_error", race_error(who));
	if (race->error_key) {
		fprintf(table, "  %s %.3f%%", race->error_key, race_error(who));
		return;
	}
	add_count(row, "max_rank_error", who->max_rank_error);
	fprintf(table, "  rank error %.1f, at most %llu", race_error(who),
		(unsigned long long)who->max_rank_error);
}

/* Print a row for each entrant, and return the same as an array. */
json_object *race_report(const struct race *race,
			 const struct entrant *reference, const char *unit)
{
	json_object *rows = json_object_new_array();
	FILE *table = race->sweep->table;
	const struct entrant *who;

	for_each_entrant(who, race) {
		struct estimate figure = estimate(who->figures, race->rounds);
		struct estimate speed = race_speed(race, who, reference);
		json_object *row = json_object_new_object();

		fprintf(table, "  %-28s %6.2f %6.2f %6.2f %8.2f %s", who->name,
			speed.median, speed.low, speed.high, figure.median,
			unit);
		add_string(row, "kind", who->name);
		add_ratio(row, &speed);
		add_estimate(row, "figure", "figure_interval", &figure);
		if (who->nr_errors)
			report_error(race, who, row);
		fputc('\n', table);
		json_object_array_add(rows, row);
	}
	fflush(table);
	return rows;
}

/* Report a race against its first entrant. Its ratio is that of the second. */
void race_publish(const struct race *race, const char *setting,
		  const char *unit)
{
	const struct entrant *reference = race->entrants;
	struct estimate ratio =
		race_speed(race, reference + (race->count > 1), reference);
	json_object *object = json_object_new_object();

	fprintf(race->sweep->table, "%s, %s, against %s\n", race->name, setting,
		reference->name);
	add_string(object, "case", race->name);
	add_string(object, "setting", setting);
	add_ratio(object, &ratio);
	add_count(object, "threads", race->load.threads);
	add_count(object, "rounds", race->rounds);
	json_object_object_add(object, "kinds",
			       race_report(race, reference, unit));
	json_object_array_add(race->sweep->results, object);
}

bool queues_have(const char *name)
{
	return queue_targets_have(name) || queue_papers_have(name) ||
	       queue_bfs_have(name);
}

void queues_run(const struct sweep *sweep, const char *name)
{
	queue_targets_run(sweep, name);
	queue_papers_run(sweep, name);
	queue_bfs_run(sweep, name);
}
