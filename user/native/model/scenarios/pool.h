/* SPDX-License-Identifier: GPL-2.0-only */
/* A system pool for the length of one schedule. */
#ifndef MODEL_POOL_H
#define MODEL_POOL_H

#include "../model.h"
#include "pool/pool.h"

/* Work that starts, and then holds its thread until @until is set. */
struct piece {
	struct concds_work work;
	bool started;
	const bool *until;
};

extern struct piece pieces[4];
extern unsigned int *const param_max_spares;

void piece_run(struct piece *piece);
void submit_and_await(unsigned int index);

/*
 * Start @workers, on the CPUs from 1 up, with no spares, and begin to explore.
 * They are either asleep or yet to run, and in one shard or in one each. The
 * caller is on CPU 0. It submits either to a shard with no CPU online, or to
 * the inbox of CPU 1.
 */
void pool_begin(unsigned int workers);
void pool_end(void);

#endif /* MODEL_POOL_H */
