/* SPDX-License-Identifier: GPL-2.0-only */
/* Trials of span, bfs and sat, for the group "jobs". */
#ifndef BENCH_SEARCHES_H
#define BENCH_SEARCHES_H

/* The point is a graph of workload_graphs[], counted from 1. */
#define EVERY_GRAPH { 1, 2, 3, 4, 5 }

s64 span_on_wmult(unsigned long graph);
s64 span_on_chase_lev(unsigned long graph);
s64 span_by_stack(unsigned long graph);
s64 span_by_queue(unsigned long graph);
s64 span_by_tuned_queue(unsigned long graph);
s64 span_by_batches(unsigned long graph);
s64 bfs_by_levels(unsigned long graph);
s64 bfs_on_wmult(unsigned long graph);
s64 bfs_by_queue(unsigned long graph);
s64 bfs_by_tuned_queue(unsigned long graph);
s64 bfs_by_batches(unsigned long graph);

/* A tenth of the time on a torus of ten times the size. */
#define EVERY_TORUS { 1, 3 }

s64 span_tenfold(unsigned long graph);
s64 bfs_tenfold(unsigned long graph);

s64 sat_one_worker(unsigned long pigeons);
s64 sat_two_workers(unsigned long pigeons);

#endif /* BENCH_SEARCHES_H */
