// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "estimate.h"

static int compare(const void *a, const void *b)
{
	return (*(double *)a > *(double *)b) - (*(double *)a < *(double *)b);
}

/* The interval is by order statistics, and assumes no distribution. */
struct estimate estimate(const double *samples, unsigned int count)
{
	double sorted[MAX_ROUNDS], chance = pow(0.5, count), tail = chance;
	unsigned int outside = 0;

	memcpy(sorted, samples, count * sizeof(*samples));
	qsort(sorted, count, sizeof(*sorted), compare);
	for (;; outside++) {
		chance *= (double)(count - outside) / (outside + 1);
		tail += chance;
		if (tail > 0.025)
			break;
	}
	return (struct estimate){
		.median = (sorted[(count - 1) / 2] + sorted[count / 2]) / 2,
		.has_interval = count >= INTERVAL_ROUNDS,
		.low = sorted[outside],
		.high = sorted[count - 1 - outside],
	};
}
