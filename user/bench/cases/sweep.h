/* SPDX-License-Identifier: GPL-2.0-only */
/* The experiments of section 6.1 of Pina's thesis, on every kind of deque. */
#ifndef CLI_PAPERS_SWEEP_H
#define CLI_PAPERS_SWEEP_H

#include <stdbool.h>

#include "../harness/results.h"

#define PAPERS "papers"

/**
 * struct sweep - what to run, and where the results go
 * @kinds: the deques, ending with NULL. Ratios are to the one named chase-lev.
 * @queues: if not NULL, those of our queues to run, with spaces between
 * @workers: for the jobs
 * @rounds: as for measure(); the slow experiments on one thread get half
 * @table: gets a block of rows for each setting
 * @results: an array, which gets an object for each setting
 */
struct sweep {
	const char *const *kinds;
	const char *queues;
	unsigned int workers;
	unsigned int rounds;
	FILE *table;
	json_object *results;
};

/* Whether @name is the group, or one of its cases. */
bool papers_have(const char *name);
/* Run what @name picks. A failure ends in rig_fail(). */
void papers_run(const struct sweep *sweep, const char *name);

#endif
