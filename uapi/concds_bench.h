/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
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

/* Takes a __u32 index; gives a struct queue_entry, or -ERANGE past the end. */
#define BENCH_QUEUE_LIST	"bench_queues"
/* Takes a struct queue_trial, and gives a struct queue_outcome. */
#define BENCH_QUEUE_RUN		"bench_queue"

#define QUEUE_NAME_LEN		32
#define QUEUE_MAX_HELD		0x100000U
#define QUEUE_MAX_PAIRS		0x400000U
#define QUEUE_MAX_BATCH		32
#define QUEUE_MAX_WORK		256
#define QUEUE_MAX_PARTIALS	128

enum queue_role {
	QUEUE_STRICT = 1,
	QUEUE_RELAXED = 2,
	QUEUE_STRICT_PEER = 4,
	QUEUE_RELAXED_PEER = 8,
	QUEUE_COUNTER = 16,	/* no queue: a put raises it */
};

struct queue_entry {
	char name[QUEUE_NAME_LEN];
	__u32 role;
};

/* An entry's name, and for our own kinds the rest of concds_queue_attr. */
struct queue_choice {
	char name[QUEUE_NAME_LEN];
	char partial_kind[QUEUE_NAME_LEN];
	__u32 partials;
	__u32 choices;
	__u32 by_length;
	__u32 stickiness;
};

/**
 * struct queue_load - what the threads do; they share each count equally
 * @threads: each has a CPU to itself
 * @held: items that go in before the clock starts
 * @puts: then so many go in,
 * @pairs: so many go in and out in turn,
 * @gets: and so many come out. The rest are removed after the clock stops.
 * @split: half of the threads do all of @puts, and the others all of @gets
 * @batch: the items in a call
 * @work: after each call, spin for up to so many steps, at random
 * @history: stamp each call with the time, and find the rank errors
 */
struct queue_load {
	__u32 threads;
	__u32 held;
	__u32 puts;
	__u32 pairs;
	__u32 gets;
	__u32 split;
	__u32 batch;
	__u32 work;
	__u32 history;
};

struct queue_trial {
	struct queue_choice choice;
	struct queue_load load;
};

/* The errors are those of the items that came out while the clock ran. */
struct queue_outcome {
	__aligned_u64 nanoseconds;
	__aligned_u64 error_sum;
	__aligned_u64 error_max;
};

/* Takes a struct lock_trial, and gives the picoseconds for one, a __u64. */
#define BENCH_LOCK		"bench_lock"

#define LOCK_MAX_CRITICAL	10000
#define LOCK_MAX_PARALLEL	1000000

enum lock_measure {
	LOCK_STEP,	/* a unit of work, about four cycles */
	LOCK_LOAD,	/* a load from a line that another CPU has written */
	LOCK_SWAP,	/* a swap on such a line */
	LOCK_OPERATION,	/* of any thread, in the coarse-grained program */
};

/* Only LOCK_OPERATION has sections. They are in steps. */
struct lock_trial {
	__u32 measure;
	__u32 threads;
	__u32 critical;
	__u32 parallel;
};

#endif /* _CONCDS_BENCH_PROTOCOL_H */
