/* SPDX-License-Identifier: GPL-2.0-only */
/* Many queues under one load, by the method of measure.c. */
#ifndef CLI_PAPERS_RACE_H
#define CLI_PAPERS_RACE_H

#include "queues.h"
#include "rig.h"

#define MAX_ENTRANTS	64
#define OUR_QUEUES	(QUEUE_STRICT | QUEUE_RELAXED)

struct entrant {
	char name[2 * QUEUE_NAME_LEN];
	struct queue_choice choice;
	unsigned int role;
	/* One for each round; less is better. */
	double figures[MAX_ROUNDS];
	/* How wrong each run was, if that was measured. */
	double errors[MAX_ROUNDS];
	unsigned int nr_errors;
	/* Over all runs of race_rank(). */
	uint64_t max_rank_error;
};

struct race {
	const char *name;
	const struct sweep *sweep;
	unsigned int rounds;
	struct queue_load load;
	/* The JSON key of the entrants' errors, unless they are rank errors. */
	const char *error_key;
	unsigned int count;
	struct entrant entrants[MAX_ENTRANTS];
};

#define for_each_entrant(who, race)                                         \
	for (who = (race)->entrants; who < (race)->entrants + (race)->count; \
	     who++)

/* Return the figure of one run, or a negative number if @who declines. */
typedef double race_fn(struct race *race, struct entrant *who);

void race_enter(struct race *race, const char *specs);
void race_enter_roles(struct race *race, unsigned int roles);
void race_run(struct race *race, race_fn *run);

/* Nanoseconds for each item that goes in, comes out, or does both. */
double race_time(struct race *race, struct entrant *who);
/* The mean rank error. */
double race_rank(struct race *race, struct entrant *who);

/* Find the rank errors of the relaxed entrants, in runs that are not timed. */
void race_rank_relaxed(struct race *race);

void race_note_error(struct entrant *who, double error);
/* The median of its errors, or 0. */
double race_error(const struct entrant *who);
double race_median(const struct race *race, const struct entrant *who);
struct estimate race_speed(const struct race *race, const struct entrant *who,
			   const struct entrant *reference);
json_object *race_report(const struct race *race,
			 const struct entrant *reference, const char *unit);
void race_publish(const struct race *race, const char *setting,
		  const char *unit);

/* The groups, each as queues_have() and queues_run(). */
bool queue_targets_have(const char *name);
void queue_targets_run(const struct sweep *sweep, const char *name);
bool queue_papers_have(const char *name);
void queue_papers_run(const struct sweep *sweep, const char *name);
bool queue_bfs_have(const char *name);
void queue_bfs_run(const struct sweep *sweep, const char *name);

/* The papers' experiments have many entrants, and get half of the rounds. */
static inline unsigned int half_rounds(const struct sweep *sweep)
{
	return sweep->rounds / 2 > MIN_ROUNDS ? sweep->rounds / 2 : MIN_ROUNDS;
}

#endif
