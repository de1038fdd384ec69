// SPDX-License-Identifier: GPL-2.0-only
/*
 * Cases that run other programs, or load other modules. Each sample is taken by
 * a script in the folder that $CONCDS_BENCH_SCRIPTS names, which is user/bench.
 */
#include <stdio.h>
#include <stdlib.h>

#include "../harness/harness.h"
#include "client.h"

/* The point's argument is a command. It is told whose turn it is. */
static __s64 run_script(struct bench_sample *sample)
{
	unsigned long long nanoseconds, p99_ns = 0;
	char command[80];
	FILE *script;
	int fields;

	snprintf(command, sizeof(command), "\"$CONCDS_BENCH_SCRIPTS\"/%s %s",
		 (char *)sample->arg, sample->name);
	script = bench_must(popen(command, "r"));
	fields = fscanf(script, "%llu %llu", &nanoseconds, &p99_ns);
	if (pclose(script) || fields < 1)
		bench_fail("this failed: %s", command);
	sample->p99_ns = p99_ns;
	return nanoseconds;
}

static const struct bench_case script_cases[] = {
	{
		.name = "guest.crypt",
		.contenders = (const struct bench_contender[]){
			{ "ported", BENCH_SUBJECT, run_script },
			{ "stock", BENCH_BASELINE, run_script },
			{}
		},
		.points = BENCH_POINTS({ 1, "reads", "crypt randread" },
				       { 2, "writes", "crypt randwrite" }),
		.point_name = "4 KiB random",
		.flags = BENCH_TWO_OR_MORE,
		.floor = 100, .goal = 130,
	}, {
		.name = "guest.fsverity",
		.contenders = (const struct bench_contender[]){
			{ "concds", BENCH_SUBJECT, run_script },
			{ "fsverity", BENCH_BASELINE, run_script },
			{}
		},
		.points = BENCH_POINTS({ 256, NULL, "fsverity 256" }),
		.point_name = "MiB",
		.flags = BENCH_TWO_OR_MORE | BENCH_LONG,
	},
	{}
};

void add_script_cases(void)
{
	if (getenv("CONCDS_BENCH_SCRIPTS"))
		bench_add_cases(script_cases);
}
