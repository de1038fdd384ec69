/* SPDX-License-Identifier: GPL-2.0-only */
/* The throughput of a program with one CLH lock: Aksenov's section 8.4.2. */
#ifndef BENCH_LOCK_MODEL_H
#define BENCH_LOCK_MODEL_H

#include "../harness/harness.h"

/* In nanoseconds: the thesis's 1/alpha, R_I and W. */
struct machine {
	double step;
	double read_miss;
	double write;
};

/* The two sections of each operation, in nanoseconds. */
struct program {
	double critical;
	double parallel;
};

/* Each constant is the median of @rounds samples, on @threads CPUs. */
struct machine measure_machine(unsigned int threads, unsigned int rounds);

/* Operations a second, with a CPU for each thread. */
double predict_throughput(struct machine machine, struct program program,
			  unsigned long threads);
/* The fewest threads with which the lock is never free; at least 2. */
unsigned long predict_saturation(struct machine machine,
				 struct program program);

/* The case set.model, which compares predictions with measurements. */
extern const struct bench_case lock_model_case;

#endif
