// SPDX-License-Identifier: GPL-2.0-only
/*
 * The ported dm-crypt beside the kernel's. Only one of them can be loaded at a
 * time, so each sample is taken by the script that $CONCDS_BENCH_CRYPT names.
 */
#include <stdio.h>
#include <stdlib.h>

#include "../harness/harness.h"
#include "client.h"

/* The variant is whether it is the ported driver, and the point fio's --rw. */
static __s64 time_requests(struct bench_sample *sample)
{
	unsigned long long nanoseconds, p99_ns;
	char command[64];
	FILE *script;
	int fields;

	snprintf(command, sizeof(command), "\"$CONCDS_BENCH_CRYPT\" %s %s",
		 sample->variant ? "ported" : "stock", (char *)sample->arg);
	script = bench_must(popen(command, "r"));
	fields = fscanf(script, "%llu %llu", &nanoseconds, &p99_ns);
	if (pclose(script) || fields != 2)
		bench_fail("this failed: %s", command);
	sample->p99_ns = p99_ns;
	return nanoseconds;
}

static const struct bench_case crypt_case = {
	.name = "guest.crypt",
	.contenders = (const struct bench_contender[]){
		{ "concds", BENCH_SUBJECT, time_requests, true },
		{ "kernel", BENCH_BASELINE, time_requests, false },
		{}
	},
	.points = BENCH_POINTS({ 1, "reads", "randread" },
			       { 2, "writes", "randwrite" }),
	.point_name = "4 KiB random",
	.flags = BENCH_TWO_OR_MORE | BENCH_WARM,
	.floor = 100, .goal = 130,
};

void add_crypt_case(void)
{
	if (getenv("CONCDS_BENCH_CRYPT"))
		bench_add_case(&crypt_case);
}
