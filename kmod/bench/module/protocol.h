/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Between concds_bench.ko and "concds bench", which are built together: this is
 * no ABI. The module has the cases and runs one trial at a time; the command
 * decides their order and does the statistics.
 */
#ifndef _CONCDS_BENCH_PROTOCOL_H
#define _CONCDS_BENCH_PROTOCOL_H

#include <linux/types.h>

/* Both job types take a struct bench_request, and give -ERANGE past the end. */
#define BENCH_DESCRIBE	"bench_case"	/* gives a struct bench_description */
#define BENCH_RUN	"bench_trial"	/* gives the figure, a __u64 */

#define BENCH_NAME_LEN		32
#define BENCH_CONTENDERS	8
#define BENCH_POINTS		8

/* Indices only, so that no caller chooses how large a trial is. */
struct bench_request {
	__u32 bench;
	__u32 contender;
	__u32 point;
};

/* As struct kernel_case in cases.h. */
struct bench_description {
	char name[BENCH_NAME_LEN];
	char contenders[BENCH_CONTENDERS][BENCH_NAME_LEN];
	char point_name[BENCH_NAME_LEN];
	__aligned_u64 points[BENCH_POINTS];
	__u32 threads;
	__u32 floor;
	__u32 goal;
	__u32 reserved;
};

/*
 * This job type takes a struct zero_cost_request, runs bench_zero_cost() on the
 * kind that the job names as its worklist, and gives the figure, a __u64.
 */
#define BENCH_ZERO_COST	"bench_zero_cost"
#define ZERO_COST_ITEMS	10000000
#define ZERO_COST_SIZES	{ 256, 1000000, 10000000 }

struct zero_cost_request {
	__u32 steal;
	__u32 size;	/* an index into ZERO_COST_SIZES */
};

#endif /* _CONCDS_BENCH_PROTOCOL_H */
