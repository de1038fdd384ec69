// SPDX-License-Identifier: GPL-2.0-only
#include "workloads.h"

const char *const workload_graphs[NR_GRAPHS] = {
	"torus2d:1000", "torus2d60:1000", "torus3d:100", "torus3d40:100",
	"random:1000000",
};

void pigeonhole(struct pigeonhole *formula, unsigned int pigeons)
{
	int32_t *next = formula->literals;
	int32_t seats = pigeons * HOLES, seat, other;

	for (seat = 1; seat <= seats; seat++) {
		*next++ = seat;
		if (seat % HOLES == 0)
			*next++ = 0;
	}
	for (seat = 1; seat <= seats; seat++) {
		for (other = seat + HOLES; other <= seats; other += HOLES) {
			*next++ = -seat;
			*next++ = -other;
			*next++ = 0;
		}
	}
	formula->variables = seats;
	formula->count = next - formula->literals;
}
