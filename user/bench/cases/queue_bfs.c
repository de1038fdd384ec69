// SPDX-License-Identifier: GPL-2.0-only
/*
 * The group "queue-bfs": the two searches of section 4.2 of Hermansson and
 * Johansson's thesis on each of our queues, against the search by levels.
 */
#include <errno.h>

#include "../../cli/graph/generate.h"
#include "race.h"

#define EXACT		QUEUE_BFS ".exact"
#define APPROXIMATE	QUEUE_BFS ".approximate"

/* The thesis's three densities, each with ten million arcs, and a mesh. */
static const struct input {
	const char *spec;
	int (*generate)(struct csr *csr, const char *spec);
} inputs[] = {
	{ "sparse10:1000000", generate_directed_graph },
	{ "sparse50:200000", generate_directed_graph },
	{ "sparse200:50000", generate_directed_graph },
	{ "torus3d:64", generate_graph },
	{}
};

struct search {
	struct race race;
	const struct csr *graph;
	struct concds_bfs_params params;
	/* What the first entrant found, level by level. */
	struct concds_bfs_result best;
};

static double percent(uint64_t part, uint64_t whole)
{
	return 100.0 * part / whole;
}

/* Return milliseconds. */
static double run_search(struct race *race, struct entrant *who)
{
	struct search *search = (struct search *)race;
	const struct concds_bfs_result *best = &search->best;
	struct rig_crew crew = { NULL, race->load.threads };
	struct concds_bfs_params params = {};
	struct concds_bfs_result found;
	int64_t elapsed;

	if (who->role) {
		crew.kind = who->name;
		params = search->params;
	}
	elapsed = rig_bfs(crew, search->graph, params, &found);
	if (elapsed < 0)
		rig_fail(race->name, who->name, elapsed);
	if (!best->reached)
		search->best = found;
	if (found.reached != best->reached ||
	    found.depth_sum < best->depth_sum ||
	    (!params.flags && found.depth_sum != best->depth_sum))
		rig_fail(race->name, who->name, -EILSEQ);

	if (search->params.flags)
		race_note_error(who, percent(found.depth_sum - best->depth_sum,
					     best->depth_sum));
	else
		race_note_error(who, percent(found.surplus, found.reached));
	return elapsed / 1e6;
}

static void hold_search(const struct sweep *sweep, const char *spec,
			const struct csr *graph, bool approximate)
{
	struct search search = {
		.race = {
			.name = approximate ? APPROXIMATE : EXACT,
			.sweep = sweep,
			.rounds = half_rounds(sweep),
			.load.threads = sweep->workers,
			.error_key = approximate ? "excess" : "surplus",
			.count = 1,
			.entrants[0].name = "levels",
		},
		.graph = graph,
		.params.flags = approximate ? CONCDS_BFS_APPROXIMATE : 0,
	};

	if (sweep->queues)
		race_enter(&search.race, sweep->queues);
	else
		race_enter_roles(&search.race, OUR_QUEUES);
	race_run(&search.race, run_search);
	race_publish(&search.race, spec, "ms");
}

bool queue_bfs_have(const char *name)
{
	return names_case(name, EXACT) || names_case(name, APPROXIMATE);
}

void queue_bfs_run(const struct sweep *sweep, const char *name)
{
	const struct input *input;
	struct csr graph;

	for (input = inputs; input->spec && queue_bfs_have(name); input++) {
		int err = input->generate(&graph, input->spec);

		if (err)
			rig_fail(name, input->spec, err);
		if (names_case(name, EXACT))
			hold_search(sweep, input->spec, &graph, false);
		if (names_case(name, APPROXIMATE))
			hold_search(sweep, input->spec, &graph, true);
		csr_free(&graph);
	}
}
