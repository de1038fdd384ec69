/* SPDX-License-Identifier: GPL-2.0-only */
/* Searches on one thread, as baselines. Each fills in the arena's labels. */
#ifndef BENCH_SEQUENTIAL_H
#define BENCH_SEQUENTIAL_H

#include "rig.h"

/* A spanning forest; they return the number of trees. */
u64 forest_by_stack(const struct arena *arena);
u64 forest_by_queue(const struct arena *arena);
u64 forest_by_tuned_queue(const struct arena *arena);
u64 forest_by_batches(const struct arena *arena);

/* Distances from @source; they return the sum. */
u64 distances_by_queue(const struct arena *arena, u32 source);
u64 distances_by_tuned_queue(const struct arena *arena, u32 source);
u64 distances_by_batches(const struct arena *arena, u32 source);

#endif /* BENCH_SEQUENTIAL_H */
