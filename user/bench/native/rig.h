/* SPDX-License-Identifier: GPL-2.0-only */
/* What the native rig offers beyond the client's. */
#ifndef BENCH_RIG_H
#define BENCH_RIG_H

#include <user/bench/cases/rig.h>

/* The arrays of a search. They last until the next call, and are touched. */
struct arena {
	struct csr graph;
	u32 *labels;
	void *scratch;	/* 8 bytes for each vertex, and for one more */
};

const struct arena *rig_load(const struct csr *graph);

#endif /* BENCH_RIG_H */
