/* SPDX-License-Identifier: GPL-2.0-only */
/* Count a formula's models on some of its variables. */
#ifndef CLI_PROJECTION_H
#define CLI_PROJECTION_H

#include "read/read.h"

/*
 * How many assignments of the projection's variables are part of a model. The
 * formula has at most 63 variables. Returns false if memory runs out.
 */
bool count_projected(const struct formula *formula, uint64_t *count);

#endif
