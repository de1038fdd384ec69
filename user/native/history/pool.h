/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Trials of the system pool's faces, tiny in the model and large under stress.
 * They pass their data in plain memory, so that missing order shows as a race.
 */
#ifndef HISTORY_POOL_H
#define HISTORY_POOL_H

#include "history.h"

struct pool_trial {
	const char *name;
	/* @size, from 2 up, is about the number of pieces of work. */
	void (*run)(unsigned int size);
};

/* Each ends with an empty row. */
extern const struct pool_trial fork_trials[], item_trials[];

void trial_worklist(const struct promise *promise, unsigned int size);

#endif /* HISTORY_POOL_H */
