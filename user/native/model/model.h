/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What a scenario may use, beside the shim and history/runner.h.
 *
 * A scenario runs once for each schedule, in the first thread, and must leave
 * no thread, timer or memory behind. It fails on a broken expect(), a data
 * race, an access to freed memory, a leak, a deadlock or a livelock.
 */
#ifndef MODEL_H
#define MODEL_H

#include "../history/runner.h"

struct scenario {
	const char *name;
	void (*run)(const struct scenario *scenario);
	const void *arg;
	const struct promise *promise;
	/* Otherwise no timer fires and no timed sleep ends by itself. */
	bool timers;
	/* With @timers: only those of delayed work fire. */
	bool only_work;
	/* It picks among too many things for all of them to be tried. */
	bool random_only;
	/* For the model's own tests: the failure that must be found. */
	const char *fails;
};

/* Add a copy of @scenario, named GROUP/KIND/NAME if it has a promise. */
void model_add(const char *group, const struct scenario *scenario);

/* Each file of scenarios adds its own, before main() runs. */
#define MODEL_SCENARIOS(fn) \
	static void __attribute__((__constructor__)) fn(void)

/*
 * Schedules differ only while this is on, so that none is spent on set-up. It
 * is off at the start.
 */
void model_explore(bool on);
/* Wait until no other thread can run. This orders nothing. */
void model_settle(void);
/* Wait until *@flag is set, with WRITE_ONCE(). This orders nothing. */
void model_await(const bool *flag);
/* Have @handler interrupt this thread once: by its next sleep at the latest. */
void model_interrupt(void (*handler)(void));

/* Let one timer fire that is a second or more away. None does otherwise. */
void model_allow_long_delay(void);

enum model_memory { MEMORY_AMPLE, MEMORY_SCARCE, MEMORY_GONE };
/* Whether allocations succeed, may fail, or do fail. */
void model_memory(enum model_memory memory);

#endif /* MODEL_H */
