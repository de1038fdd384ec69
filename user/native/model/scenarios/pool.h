/* SPDX-License-Identifier: GPL-2.0-only */
/* A system pool for the length of one schedule. */
#ifndef MODEL_POOL_H
#define MODEL_POOL_H

#include "../model.h"
#include "pool/pool.h"

/*
 * Start @workers, on the CPUs from 1 up, and begin to explore. They are either
 * asleep or yet to run. The caller is on CPU 0.
 */
void pool_begin(unsigned int workers);
void pool_end(void);

#endif /* MODEL_POOL_H */
