// SPDX-License-Identifier: GPL-2.0-only
#include <inttypes.h>

#include "command.h"
#include "input.h"
#include "job.h"
#include "message.h"
#include "output.h"
#include "report.h"

static uint64_t source_id;
static bool source_given;

static void set_source(const char *value)
{
	const char *rest = parse_number(value, &source_id);

	if (!rest || *rest)
		misuse("--source takes a vertex id, not '%s'", value);
	source_given = true;
}

static const struct cli_option option_source = {
	"source", "ID", "start here; by default at the smallest id", set_source
};

static uint32_t find_source(const struct graph *graph)
{
	uint32_t source = 0;

	if (source_given && !graph_find(graph, source_id, &source))
		die("the graph has no vertex %" PRIu64
		    "; its ids lie between %" PRIu64 " and %" PRIu64,
		    source_id, graph_id(graph, 0),
		    graph_id(graph, graph->csr.vertices - 1));
	return source;
}

static void write_distances(const struct graph *graph,
			    const uint32_t *distances)
{
	uint32_t v;

	for (v = 0; v < graph->csr.vertices; v++) {
		bool reached = distances[v] != CONCDS_BFS_UNREACHED;

		fprintf(output_stream(), "%" PRIu64 "\t%d\n",
			graph_id(graph, v), reached ? (int)distances[v] : -1);
	}
}

static void run_bfs(char **operands)
{
	struct concds_bfs_params params = {};
	struct concds_bfs_result result;
	uint32_t *distances;
	struct graph graph;
	struct job job;

	input_graph(operands[0], &graph);
	params.source = find_source(&graph);

	job_init(&job, "bfs");
	distances = job_set_graph(&job, &graph.csr);
	job.spec.params = concds_buf_of(&params, sizeof(params));
	job.out.result = concds_buf_of(&result, sizeof(result));
	job_run(&job);

	if (distances)
		write_distances(&graph, distances);
	report_count("source", graph_id(&graph, params.source));
	report_count("reached", result.reached);
	report_count("depth", result.depth);
	report_count("depth_sum", result.depth_sum);
	report_seconds(job.stats.nanoseconds);
}

const struct command bfs_command = {
	.name = "bfs",
	.operand = "GRAPH",
	.summary = "Find each vertex's distance from a source",
	.options = {
		&option_source, &option_json, &option_output, &option_format,
		&option_cpus, &option_worklist, &option_via
	},
	.details = GRAPH_HELP "\n"
		"--output has each vertex and its distance, or -1 for none.\n\n"
		"Examples:\n"
		"  concds bfs random:1000000:42 --json\n"
		"  concds bfs roads.gr.gz --source 7 --output distances.tsv\n",
	.run = run_bfs,
};
