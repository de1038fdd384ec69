// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#ifdef __x86_64__
#include <cpuid.h>
#endif

#include <concds_bench.h>

#include "../bench/client/batch.h"
#include "command.h"
#include "device.h"
#include "../bench/harness/results.h"
#include "message.h"
#include "output.h"
#include "../bench/cases/lock_model.h"
#include "../bench/cases/queues.h"
#include "progress.h"
#include "report.h"

#define MAX_CASES 256

_Static_assert(BENCH_CONTENDERS - 1 <= MAX_BASELINES, "too many baselines");
_Static_assert(BENCH_POINTS <= MAX_POINTS, "too many points");

static uint64_t rounds = DEFAULT_ROUNDS;

/* The module's cases, and the same in the form that the method takes. */
static struct bench_description descriptions[MAX_CASES];
static struct bench_case cases[MAX_CASES];
static unsigned int nr_cases;

static void set_rounds(const char *value)
{
	const char *rest = parse_number(value, &rounds);

	if (!rest || *rest || rounds < MIN_ROUNDS || rounds > MAX_ROUNDS)
		misuse("--rounds takes %d to %d, not '%s'", MIN_ROUNDS,
		       MAX_ROUNDS, value);
}

static const struct cli_option option_rounds = {
	"rounds", "N", "run each contender N times; by default 15", set_rounds
};

static int ask(const char *type, struct bench_request request, void *result,
	       size_t size)
{
	struct concds_job_out out = { .result = concds_buf_of(result, size) };
	struct concds_job_spec spec;

	concds_job_init(&spec, type, NULL);
	spec.params = concds_buf_of(&request, sizeof(request));
	return concds_job_run(device(), &spec, &out);
}

static void add_case(const struct bench_description *from)
{
	struct bench_case *to = &cases[nr_cases++];
	unsigned int i;

	to->name = from->name;
	to->threads = from->threads;
	to->subject.name = from->contenders[0];
	for (i = 1; i < BENCH_CONTENDERS && *from->contenders[i]; i++)
		to->baselines[i - 1].name = from->contenders[i];
	for (i = 0; i < BENCH_POINTS; i++)
		to->points[i] = from->points[i];
	to->floor = from->floor / 100.0;
	to->goal = from->goal / 100.0;
}

static void load_cases(void)
{
	while (nr_cases < MAX_CASES - 1) {
		struct bench_description *next = &descriptions[nr_cases];
		struct bench_request request = { .bench = nr_cases };
		int err = ask(BENCH_DESCRIBE, request, next, sizeof(*next));

		if (err == -ERANGE)
			break;
		if (err == -ENOENT)
			die_without_bench_module();
		if (err)
			die("%s", concds_why());
		add_case(next);
	}
	strcpy(descriptions[nr_cases].point_name, "items");
	cases[nr_cases++] = batch_case;
}

static double run_trial(const struct bench_case *bench,
			const struct contender *who, unsigned int point)
{
	struct bench_request request = { bench - cases, 0, point };
	uint64_t figure;

	if (who->trial)
		return who->trial(bench->points[point]);
	if (who != &bench->subject)
		request.contender = who - bench->baselines + 1;
	if (ask(BENCH_RUN, request, &figure, sizeof(figure)))
		die("%s: %s", bench->name, concds_why());
	return figure;
}

/* @name is a group or a case. */
static _Noreturn void no_such_group(const char *name)
{
	const char *groups[MAX_CASES + 5] = {};
	unsigned int i, count = 0;

	for (i = 0; i < nr_cases; i++) {
		const char *group = cases[i].name;

		group = must(strndup(group, strcspn(group, ".")));
		if (find_name(groups, group) < 0)
			groups[count++] = group;
	}
	groups[count++] = QUEUE_GROUP;
	groups[count++] = QUEUE_PAPERS;
	groups[count++] = QUEUE_BFS;
	groups[count] = PAPERS;
	refuse_name(groups, name, "group or case");
}

/* Return how many cases @names picks; no names pick all. */
static unsigned int choose(char **names, bool *chosen)
{
	unsigned int i, count = 0;
	char **name;

	for (name = names; *name; name++) {
		bool found = papers_have(*name) || queues_have(*name) ||
			     lock_model_has(*name);

		for (i = 0; i < nr_cases; i++) {
			chosen[i] |= names_case(*name, cases[i].name);
			found |= names_case(*name, cases[i].name);
		}
		if (!found)
			no_such_group(*name);
	}
	for (i = 0; i < nr_cases; i++) {
		chosen[i] |= !*names;
		count += chosen[i];
	}
	return count;
}

/* QEMU without KVM says so in the hypervisor's CPUID leaf. */
static bool is_emulated(void)
{
	unsigned int words[4] = {};

#ifdef __x86_64__
	__cpuid(0x40000000, words[0], words[1], words[2], words[3]);
#endif
	return !memcmp(&words[1], "TCGTCGTCGTCG", 12);
}

static void print_figure(FILE *to, const char *name, double nanoseconds)
{
	if (nanoseconds < 1e4)
		fprintf(to, "%s %.0f ns", name, nanoseconds);
	else if (nanoseconds < 1e7)
		fprintf(to, "%s %.0f us", name, nanoseconds / 1e3);
	else
		fprintf(to, "%s %.0f ms", name, nanoseconds / 1e6);
}

static void print_points(FILE *to, const struct bench_case *bench,
			 const struct case_result *result)
{
	unsigned int i;

	for (i = 0; i < result->nr_points; i++) {
		const struct point_result *point = &result->points[i];

		fprintf(to,
			"  %s %lu: ", descriptions[bench - cases].point_name,
			bench->points[i]);
		print_figure(to, bench->subject.name, point->subject);
		fputs(", ", to);
		print_figure(to, bench->baselines[point->best].name,
			     point->baselines[point->best]);
		fputc('\n', to);
	}
}

static void run_case(const struct bench_case *bench, unsigned int workers,
		     json_object *list)
{
	FILE *table = report_table();
	struct case_result result;

	if (bench->threads > workers) {
		print_skipped(table, bench);
		return;
	}
	measure(bench, rounds, run_trial, &result);
	print_row(table, bench, &result);
	print_points(table, bench, &result);
	list_append(list, must(case_json(bench, &result)));
}

/* These take minutes, so they run only when they are named. */
static void run_papers(char **names, unsigned int workers, json_object *list)
{
	const char **kinds = device_names(NULL, CONCDS_NAMES_DEQUES);
	const struct sweep sweep = {
		.kinds = kinds,
		.workers = workers,
		.rounds = rounds,
		.table = report_table(),
		.results = list,
	};

	for (; *names; names++) {
		if (lock_model_has(*names))
			lock_model_run(&sweep);
		queues_run(&sweep, *names);
		papers_run(&sweep, *names);
	}
	free(kinds);
}

static void run_bench(char **operands)
{
	json_object *list = must(json_object_new_array());
	unsigned int i, count, done = 0;
	bool chosen[MAX_CASES] = {};
	struct concds_info info;

	device_info(&info);
	load_cases();
	count = choose(operands, chosen);

	print_heading(report_table());
	progress_start("bench");
	for (i = 0; i < nr_cases; i++) {
		if (!chosen[i])
			continue;
		run_case(&cases[i], info.workers, list);
		progress_update(++done, count);
	}
	progress_clear();
	run_papers(operands, info.workers, list);

	for (i = 0; i < json_object_array_length(list); i++)
		object_set(json_object_array_get_idx(list, i), "emulated",
			   must(json_object_new_boolean(is_emulated())));
	if (is_emulated())
		fputs("These figures are emulated, and hardware will differ.\n",
		      report_table());
	if (output_stream()) {
		const int style = JSON_C_TO_STRING_PRETTY;

		fprintf(output_stream(), "%s\n",
			json_object_to_json_string_ext(list, style));
	}
	report_json("cases", list);
}

const struct command bench_command = {
	.name = "bench",
	.operand = "[GROUP...]",
	.any_operands = true,
	.summary = "Measure concds beside the kernel's own tools",
	.options = { &option_rounds, &option_json, &option_output,
		     &option_via },
	.details =
		"Needs the concds_bench module. GROUP is the start of a case's name, such as\n"
		"guest, latency, deque, fork or set, or a whole name. A ratio above 1 means that\n"
		"concds is faster. --output has the cases as a JSON array. The groups papers,\n"
		"on every kind of deque, and queue, queue-papers and queue-bfs, on every kind\n"
		"of queue, take up to minutes and run only if named.\n\n"
		"Examples:\n"
		"  concds bench latency\n"
		"  concds bench guest.submit --rounds 31 --json\n",
	.run = run_bench,
};
