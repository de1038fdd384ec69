// SPDX-License-Identifier: GPL-2.0-only
#include "command.h"
#include "input.h"
#include "job.h"
#include "message.h"
#include "output.h"
#include "report.h"

static bool count_models;

static void set_count(const char *value)
{
	count_models = true;
}

static const struct cli_option option_count = {
	"count", NULL, "count all the models", set_count
};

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
	struct job job;

	input_formula(operands[0], &formula);
	params.variables = formula.variables;
	params.flags = count_models ? CONCDS_SAT_COUNT : 0;

	job_init(&job, "sat");
	job.spec.params = concds_buf_of(&params, sizeof(params));
	job.spec.input[0] = concds_buf_of(formula.literals,
					  formula.length * sizeof(int32_t));
	job.out.result = concds_buf_of(&result, sizeof(result));
	job_run(&job);

	if (output_stream())
		write_solution(output_stream(), &result, formula.variables);
	report_result(&result, formula.variables);
	report_seconds(job.stats.nanoseconds);
}

const struct command sat_command = {
	.name = "sat",
	.operand = "CNF",
	.summary = "Search for a model of a formula of up to 63 variables",
	.options = {
		&option_count, &option_json, &option_output, &option_format,
		&option_cpus, &option_worklist, &option_via
	},
	.details =
		"CNF is a DIMACS file, perhaps compressed, or - for stdin.\n"
		"--output has a solver's usual 's' and 'v' lines.\n\n"
		"Examples:\n"
		"  concds sat puzzle.cnf\n"
		"  concds sat puzzle.cnf.xz --count --json\n",
	.run = run_sat,
};
