// SPDX-License-Identifier: GPL-2.0-only
#include <inttypes.h>

#include "command.h"
#include "device.h"
#include "message.h"
#include "../bench/cases/lock_model.h"
#include "report.h"

#define MAX_NANOSECONDS	1000000000000ULL
#define MAX_THREADS	1000000
#define ROUNDS		7

static uint64_t critical, parallel, threads;

static uint64_t number(const char *option, const char *value, uint64_t least,
		       uint64_t most)
{
	uint64_t parsed;
	const char *rest = parse_number(value, &parsed);

	if (!rest || *rest || parsed < least || parsed > most)
		misuse("--%s takes %" PRIu64 " to %" PRIu64 ", not '%s'",
		       option, least, most, value);
	return parsed;
}

static void set_critical(const char *value)
{
	critical = number("critical", value, 1, MAX_NANOSECONDS);
}

static void set_parallel(const char *value)
{
	parallel = number("parallel", value, 0, MAX_NANOSECONDS);
}

static void set_threads(const char *value)
{
	threads = number("threads", value, 1, MAX_THREADS);
}

static const struct cli_option option_critical = {
	"critical", "NS", "an operation holds the lock this long", set_critical
}, option_parallel = {
	"parallel", "NS", "and then works this long without it; by default 0",
	set_parallel
}, option_threads = {
	"threads", "N", "each on a CPU of its own; by default this machine's",
	set_threads
};

static void report_number(const char *key, double value, const char *label,
			  const char *unit)
{
	report_json(key, must(json_object_new_double(value)));
	report_row(label, "%.*f %s", value < 100 ? 2 : 0, value, unit);
}

static void run_predict(char **operands)
{
	struct program program = { critical, parallel };
	struct concds_info info;
	struct machine machine;
	unsigned long saturation;

	if (!critical)
		misuse("say how long the lock is held, with --critical NS");
	device_info(&info);
	if (info.workers < 2)
		die("measuring a cache miss takes two CPUs, and the pool has one");
	threads = threads ?: info.workers;
	machine = measure_machine(info.workers, ROUNDS);
	saturation = predict_saturation(machine, program);

	report_number("read_miss_ns", machine.read_miss, "read miss", "ns");
	report_number("write_ns", machine.write, "write", "ns");
	report_count("threads", threads);
	report_number("throughput",
		      predict_throughput(machine, program, threads),
		      "throughput", "operations a second");
	report_json("saturation", must(json_object_new_int64(saturation)));
	report_row("saturation", "from %lu threads on", saturation);
	report_number("saturated_throughput",
		      predict_throughput(machine, program, saturation),
		      "and then", "operations a second");
}

const struct command predict_command = {
	.name = "predict",
	.summary = "Predict the throughput of threads that share one lock",
	.options = { &option_critical, &option_parallel, &option_threads,
		     &option_json, &option_via },
	.details =
		"Needs the concds_bench module, which measures what a cache miss costs here.\n"
		"The lock is a fair queue lock, as the kernel's spinlock is when contended.\n\n"
		"Example:\n"
		"  concds predict --critical 200 --parallel 5000 --threads 64\n",
	.run = run_predict,
};
