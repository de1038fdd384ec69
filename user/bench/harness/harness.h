/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The harness of every benchmark. The native program and "concds bench" both
 * link it, add their cases, and call bench_run().
 */
#ifndef BENCH_HARNESS_H
#define BENCH_HARNESS_H

#include <stdbool.h>
#include <stdio.h>

#include <json-c/json.h>

#include "../../../uapi/concds_bench.h"
#include "estimate.h"

/* This name picks every case with a floor, and "targets:GROUP" a group's. */
#define BENCH_TARGETS		"targets"
#define MAX_THREAD_COUNTS	64

/**
 * struct bench_options - how to measure
 * @rounds: from 1 to MAX_ROUNDS
 * @threads: the thread counts, rising, up to a 0
 * @table: where to print the results
 * @use_cpus: if not NULL, called whenever the thread count changes
 * @progress: if not NULL, called after each case
 */
struct bench_options {
	unsigned int rounds;
	unsigned int threads[MAX_THREAD_COUNTS + 1];
	FILE *table;
	void (*use_cpus)(unsigned int threads);
	void (*progress)(unsigned int done, unsigned int total);
};

/*
 * Set the thread counts from a @list such as "1,2,6", or if that is NULL to 1,
 * 2, 4 and so on up to @cpus. Return false unless each is from 1 to @cpus.
 */
bool bench_set_threads(struct bench_options *options, const char *list,
		       unsigned int cpus);

/* The case and its contenders are copied, but nothing that those point to. */
void bench_add_case(const struct bench_case *bench);
void bench_add_cases(const struct bench_case *list);

/* Whether @name is that of a case or of a group. */
bool bench_has(const char *name);
/* The groups' names, up to a NULL. */
const char **bench_groups(void);

/*
 * Measure the cases that @names picks, or if it has only its final NULL, those
 * that are not BENCH_LONG. Return an array with an object for each result.
 */
json_object *bench_run(const struct bench_options *options,
		       const char *const *names);
void bench_print_heading(FILE *table);

/*
 * During a sample, record a further figure of its contender. The result is the
 * median, or the greatest value if @key starts with "max_".
 */
void bench_note(const char *key, double value);

/* The program supplies this. */
__attribute__((format(printf, 1, 2)))
_Noreturn void bench_fail(const char *format, ...);
/* Return @allocated, or fail if it is NULL. */
void *bench_must(void *allocated);

#endif /* BENCH_HARNESS_H */
