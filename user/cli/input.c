// SPDX-License-Identifier: GPL-2.0-only
#include <string.h>
#include <unistd.h>

#include "graph/generate.h"
#include "input.h"
#include "message.h"
#include "options.h"
#include "progress.h"
#include "report.h"

/* Room for the most clauses, each with every variable and its 0. */
#define MAX_LITERALS	\
	(CONCDS_SAT_MAX_CLAUSES * (CONCDS_SAT_MAX_VARIABLES + 1))

/* What input_report() says. @format is NULL if the command has no input. */
static struct {
	const char *format;
	size_t columns[2];
	uint64_t skipped;
} last_read;

static void start_reading(struct reader *reader, const char *path)
{
	*reader = (struct reader){
		.path = path,
		.columns = settings.columns,
		.header = settings.header,
		.ids = settings.ids,
		.directed = settings.directed,
		.max_vertices = CSR_MAX_VERTICES,
		.max_variables = CONCDS_SAT_MAX_VARIABLES,
		.max_clauses = CONCDS_SAT_MAX_CLAUSES,
		.max_literals = MAX_LITERALS,
		.progress = progress_update,
	};
	if (settings.format)
		reader->format = choose_name(format_names, settings.format,
					     "format");
	progress_start("reading");
}

const char *input_name(const char *operand)
{
	return strcmp(operand, "-") ? operand : "<stdin>";
}

static void finish_reading(const struct reader *reader, int err,
			   const char *format)
{
	int i;

	progress_clear();
	if (err)
		die_at(input_name(reader->path), reader->line, reader->cause);
	for (i = 0; i < MAX_WARNINGS && reader->warnings[i][0]; i++)
		note("%s: warning: %s", input_name(reader->path),
		     reader->warnings[i]);
	last_read.format = format ?: format_names[reader->format_read];
	memcpy(last_read.columns, reader->columns_read,
	       sizeof(last_read.columns));
	last_read.skipped = reader->skipped;
}

void input_was(const char *format)
{
	last_read.format = format;
}

void input_report(void)
{
	struct json_object *columns = NULL;
	int i;

	if (!last_read.format)
		return;
	report_text("format", last_read.format);
	for (i = 0; i < 2 && last_read.columns[i]; i++) {
		columns = columns ?: must(json_object_new_array());
		list_append(columns,
			    json_object_new_uint64(last_read.columns[i]));
	}
	if (columns)
		report_list_row("columns", columns);
	report_json("columns", columns);
	report_count("skipped", last_read.skipped);
}

/* Returns false if @operand is a file. */
static bool generate(const char *operand, struct graph *graph)
{
	int err = settings.directed ?
			  generate_directed_graph(&graph->csr, operand) :
			  generate_graph(&graph->csr, operand);

	if (err == -ENOENT && strchr(operand, ':') && access(operand, F_OK))
		die("%s: no such file or generator; 'concds span --help' lists the generators",
		    operand);
	if (err == -EINVAL)
		misuse("a generator is NAME:SIZE or NAME:SIZE:SEED, with a size of 1 or more, not '%s'",
		       operand);
	if (err == -E2BIG)
		die("%s: too large; the limits are %u vertices and %u edges",
		    operand, CSR_MAX_VERTICES, CSR_MAX_EDGES);
	if (err == -ENOMEM)
		die("out of memory");
	return !err;
}

void input_graph(const char *operand, struct graph *graph)
{
	struct reader reader;

	start_reading(&reader, operand);
	if (reader.format == FORMAT_CNF)
		misuse("cnf is not a format for graphs");
	*graph = (struct graph){};
	if (generate(operand, graph))
		input_was("generator");
	else
		finish_reading(&reader, read_graph(&reader, graph), NULL);

	report_count("vertices", graph->csr.vertices);
	report_count("edges", settings.directed ? csr_arcs(&graph->csr) :
						  csr_edges(&graph->csr));
}

void input_formula(const char *operand, bool counting, struct formula *formula)
{
	struct reader reader;

	start_reading(&reader, operand);
	if (reader.format != FORMAT_AUTO && reader.format != FORMAT_CNF)
		misuse("the only format for formulas is cnf");
	reader.counting = counting;
	finish_reading(&reader, read_formula(&reader, formula), "cnf");

	report_count("variables", formula->variables);
	report_count("clauses", formula->clauses);
}

void input_integers(const char *operand, struct integers *integers)
{
	struct reader reader;

	start_reading(&reader, operand);
	finish_reading(&reader, read_integers(&reader, integers), "text");
}
