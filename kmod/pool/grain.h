/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _CONCDS_GRAIN_INTERNAL_H
#define _CONCDS_GRAIN_INTERNAL_H

#include <concds/grain.h>

void concds_grain_init(void);
void concds_grain_report(struct concds_estimator *estimator, u64 cost, s64 ns);

static inline bool concds_is_small(const struct concds_estimator *estimator,
				   u64 cost)
{
	return cost <= READ_ONCE(estimator->small);
}

#endif /* _CONCDS_GRAIN_INTERNAL_H */
