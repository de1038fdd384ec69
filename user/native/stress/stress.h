/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef STRESS_H
#define STRESS_H

/* Start a round: its picks and its pauses follow from @seed. */
void stress_seed(unsigned long seed);
/* No pauses for the rest of the round. */
void stress_calm(void);
/* For the report of a failure. */
extern const char *stress_name;

#endif /* STRESS_H */
