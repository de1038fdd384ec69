// SPDX-License-Identifier: GPL-2.0-only
#include <inttypes.h>
#include <stdlib.h>

#include "command.h"
#include "device.h"
#include "input.h"
#include "job.h"
#include "message.h"
#include "output.h"
#include "report.h"

static void write_parents(const struct graph *graph, const uint32_t *parents)
{
	uint32_t v;

	for (v = 0; v < graph->csr.vertices; v++)
		fprintf(output_stream(), "%" PRIu64 "\t%" PRIu64 "\n",
			graph_id(graph, v), graph_id(graph, parents[v]));
}

static struct json_object *share_of(uint32_t cpu, uint64_t items,
				    uint64_t total)
{
	struct json_object *share = must(json_object_new_object());
	char label[32];

	object_set(share, "cpu", must(json_object_new_uint64(cpu)));
	object_set(share, "items", must(json_object_new_uint64(items)));
	snprintf(label, sizeof(label), "  cpu %u", cpu);
	report_row(label, "%5.1f%%  %" PRIu64, 100.0 * items / total, items);
	return share;
}

static void report_shares(const uint64_t *items, uint32_t cpus)
{
	struct json_object *shares = must(json_object_new_array());
	uint64_t total = 0;
	uint32_t cpu;

	for (cpu = 0; cpu < cpus; cpu++)
		total += items[cpu];
	for (cpu = 0; cpu < cpus; cpu++)
		if (items[cpu])
			list_append(shares, share_of(cpu, items[cpu], total));
	report_json("shares", shares);
}

static void run_span(char **operands)
{
	struct concds_span_result result;
	struct concds_info info;
	struct graph graph;
	uint32_t *parents;
	uint64_t *shares;
	struct job job;

	input_graph(operands[0], &graph);
	device_info(&info);
	shares = must(calloc(info.cpu_ids, sizeof(*shares)));

	job_init(&job, "span");
	parents = job_set_graph(&job, &graph.csr);
	job.out.result = concds_buf_of(&result, sizeof(result));
	job.out.shares = concds_buf_of(shares, info.cpu_ids * sizeof(*shares));
	job_run(&job);

	if (parents)
		write_parents(&graph, parents);
	report_count("components", result.components);
	report_count("surplus", result.surplus);
	report_seconds(job.stats.nanoseconds);
	report_count("workers", job.stats.workers);
	report_shares(shares, info.cpu_ids);
}

const struct command span_command = {
	.name = "span",
	.operand = "GRAPH",
	.summary = "Find a spanning forest of a graph",
	.options = {
		&option_json, &option_output, &option_format, &option_cpus,
		&option_worklist, &option_via
	},
	.details = GRAPH_HELP "\n"
		"--output has each vertex and its parent; a root is its own.\n\n"
		"Examples:\n"
		"  concds span torus2d:1000\n"
		"  concds span mesh.graph --output parents.tsv\n",
	.run = run_span,
};
