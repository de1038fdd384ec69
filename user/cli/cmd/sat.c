// SPDX-License-Identifier: GPL-2.0-only
#include <signal.h>
#include <stdlib.h>
#include <sys/time.h>
#include <unistd.h>

#include "command.h"
#include "input.h"
#include "job.h"
#include "message.h"
#include "output.h"
#include "progress.h"
#include "projection.h"
#include "report.h"

#define MAX_TIMEOUT	1e9

static bool count_models;
static double timeout;
static char timeout_message[80];
static int timeout_length;

static void set_count(const char *value)
{
	count_models = true;
}

static const struct cli_option option_count = {
	"count", NULL, "count all the models", set_count
};

static void set_timeout(const char *value)
{
	char *end;

	timeout = strtod(value, &end);
	if (*end || !(timeout >= 0.001 && timeout <= MAX_TIMEOUT))
		misuse("--timeout takes seconds, from 0.001 to 10^9, not '%s'",
		       value);
}

static const struct cli_option option_timeout = {
	"timeout", "SECONDS", "fail if there is no answer by then", set_timeout
};

/* The kernel cancels a process's jobs when it exits. */
static void time_is_up(int number)
{
	progress_clear();
	output_discard();
	if (write(STDERR_FILENO, timeout_message, timeout_length) < 0)
		errno = 0;
	_exit(EXIT_FAILURE);
}

/* With 0, stop the timer. */
static void set_timer(double seconds)
{
	struct itimerval timer = { .it_value.tv_sec = seconds };

	if (!timeout)
		return;
	timer.it_value.tv_usec = (seconds - timer.it_value.tv_sec) * 1e6;
	timeout_length = sprintf(timeout_message,
				 "concds: sat: no answer within the --timeout of %g s\n",
				 timeout);
	signal(SIGALRM, time_is_up);
	setitimer(ITIMER_REAL, &timer, NULL);
}

static uint64_t projected_models(const struct formula *formula, uint64_t models)
{
	if (!models || formula->projection == (1ULL << formula->variables) - 1)
		return models;
	if (!count_projected(formula, &models))
		die("out of memory");
	return models;
}

static int literal_of(const struct concds_sat_result *result, int variable)
{
	return result->assignment >> (variable - 1) & 1 ? variable : -variable;
}

/* As the SAT competitions have solvers print it. */
static void write_solution(FILE *to, const struct concds_sat_result *result,
			   int variables)
{
	int v;

	if (!result->models) {
		fputs("s UNSATISFIABLE\n", to);
		return;
	}
	fputs("s SATISFIABLE\nv", to);
	for (v = 1; v <= variables; v++)
		fprintf(to, " %d", literal_of(result, v));
	fputs(" 0\n", to);
}

static void report_result(const struct concds_sat_result *result, int variables)
{
	struct json_object *list = NULL;
	int v;

	report_text("result", result->models ? "SAT" : "UNSAT");
	if (result->models) {
		list = must(json_object_new_array());
		for (v = 1; v <= variables; v++)
			list_append(list,
				    json_object_new_int(literal_of(result, v)));
		report_list_row("assignment", list);
	}
	report_json("assignment", list);

	if (count_models || !result->models)
		report_count("models", result->models);
	else
		report_json("models", NULL);
}

static void run_sat(char **operands)
{
	struct concds_sat_params params = {};
	struct concds_sat_result result;
	struct formula formula;
	uint64_t projected = 0;
	struct job job;

	set_timer(timeout);
	input_formula(operands[0], count_models, &formula);
	params.variables = formula.variables;
	params.flags = count_models ? CONCDS_SAT_COUNT : 0;

	job_init(&job, "sat");
	job.spec.params = concds_buf_of(&params, sizeof(params));
	job.spec.input[0] = concds_buf_of(formula.literals,
					  formula.length * sizeof(int32_t));
	job.out.result = concds_buf_of(&result, sizeof(result));
	job_run(&job);
	if (formula.projected)
		projected = projected_models(&formula, result.models);
	set_timer(0);

	if (output_stream())
		write_solution(output_stream(), &result, formula.variables);
	report_result(&result, formula.variables);
	if (formula.projected)
		report_count("projected_models", projected);
	report_seconds(job.stats.nanoseconds);
}

const struct command sat_command = {
	.name = "sat",
	.operand = "CNF",
	.summary = "Search for a model of a formula of up to 63 variables",
	.options = {
		&option_count, &option_timeout, &option_json, &option_output,
		&option_format, &option_cpus, &option_worklist, &option_via
	},
	.details =
		"CNF is a DIMACS file, perhaps compressed, or - for stdin.\n"
		"--output has a solver's usual 's' and 'v' lines.\n\n"
		"Examples:\n"
		"  concds sat puzzle.cnf\n"
		"  concds sat puzzle.cnf.xz --count --json\n",
	.run = run_sat,
};
