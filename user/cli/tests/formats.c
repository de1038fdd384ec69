// SPDX-License-Identifier: GPL-2.0-only
/* Adjacency formats, formats that name themselves, and projections. */
#include <stdlib.h>

#include "example.h"
#include "projection.h"

/* A path 2-1-3, and 4 by itself. */
#define PATH	"4: 1-2 1-3"
#define NAMED	"3: <a>-<b> <b>-<c>"
#define FOREIGN	"line 1: this looks like "

const struct example adjacency[] = {
	{ "1 2 3\n2\n4\n", PATH, FORMAT_ADJLIST },
	{ "1: 2, 3\n2 : 1\n4:\n", PATH },
	{ "#prog.py\n# GMT\na b\nb c\nc\n", NAMED, FORMAT_ADJLIST },
	{ "a b,c d,e\ne\n", "3: <a b>-<c d> <a b>-<e>", FORMAT_ADJLIST },
	{ "1 2\n2 x\n", "line 2: expected a whole number", FORMAT_ADJLIST },
	{ "0 1 1 0\n1 0 0 0\n1 0 0 0\n0 0 0 0\n", PATH },
	{ "Title\n0;2,5;7;0,0\n0;0;0;0\n0;0;0;0\n0;0;0;0\n", PATH },
	{ "0.0e+00 1.0e+00 0.0e+00\n0 0 0\n0 1 0\n", "3: 1-2 3-2",
	  .directed = true },
	{ ",a,b,c\na,0,1,0\nb,1,0,4\nc,0,4,9\n", NAMED },
	{ "id\ta\tb\tc\na\t0\t1\t0\nb\t1\t0\t4\nc\t0\t4\t9\n", NAMED },
	{ "a b c\na 0 1 0\nb 1 0 1\nc 0 1 0\n", NAMED },
	{ "a,b,c\n0,1,0\n1,0,1\n0,1,0\n", NAMED },
	{ "\"\",\"a\",\"b\",\"c\"\n\"1\",0,1,0\n\"2\",1,0,1\n\"3\",0,1,0\n",
	  NAMED },
	{ ",7,8\n7,0,1\n8,1,0\n", "2: 7-8" },
	{ "0,1,2\n0,1,0\n1,0,1\n0,1,0\n", "3: 0-1 1-2" },
	{ "5 1 2\n1 5 3\n2 3 5\n",
	  "line 1: this could be an adjacency matrix" },
	{ "0 1 1 0\n1 0 0 0\n1 0 0 0\n", "line 1: this could be an adjacency" },
	{ "0 1 1\n1 0 0\n",
	  "line 2: the file ends after 2 rows", FORMAT_MATRIX },
	{ "0 1\n1 0\n1 1\n", "line 3: more rows than the 2", FORMAT_MATRIX },
	{ ",a,b,c\nb,0,1,0\na,1,0,1\nc,0,1,0\n", "line 2: the rows of an" },
	{ ",a,b,note\na,0,1,x\nb,1,0,y\n", "line 1: this looks like an adj" },
	{ ",a,b\na,0,1\nb,1,0\nsum,1,1\n", "line 1: this looks like an adj" },
	{ "a,a,c\n0,1,0\n1,0,1\n0,1,0\n", "line 4: two columns have the same" },
	{}
};

const struct example other_formats[] = {
	{ "c x\np ds 4 2\n1 2\nc y\n3 1\n", PATH },
	{ "p tw 4 2\n1 2\n", "line 2: the file ends after 1 of the 2" },
	{ "p tw 4 1\n1 5\n", "line 2: vertex 5 is outside" },
	{ "p edge 4 2\nd 2 L1\nv 1 5 5\nx A 1\ne 1 2\ne 1 3\n", PATH },
	{ "AdjacencyGraph\n3\n2\n0\n1\n1\n2\n0\n", "3: 0-2 2-0",
	  .directed = true },
	{ "WeightedAdjacencyGraph 3 1 0 1 1 2 0.5\n", "3: 0-2" },
	{ "AdjacencyGraph 2 2 0 1 1\n", "line 1: the file ends before an arc" },
	{ "AdjacencyGraph 2 1 0 1 1 1\n", "line 1: more arcs than the 1" },
	{ "AdjacencyGraph 2 1 0 2 1\n", "line 1: the offsets must rise" },
	{ "AdjacencyGraph 2 1 0 1 2\n", "line 1: vertex 2 is outside" },
	{ "p max 4 2\n1 2\n", FOREIGN "a DIMACS problem" },
	{ "digraph G {\n1 -> 2\n}\n", FOREIGN "Graphviz" },
	{ "{\n\"nodes\": []}\n", FOREIGN "JSON" },
	{ "<?xml version='1.0'?>\n<gexf/>\n", FOREIGN "XML other" },
	{ "EDGE_DATA_SECTION\n1 2\n", FOREIGN "TSPLIB" },
	{ "Graph [draft]\n1,2\n", "2: 1-2" },
	{}
};

#define GML_EDGES "edge [ source 7 target 8 ] edge [ source 9 target 8 ] ]"
#define GRAPHML(body) \
	"<?xml version=\"1.0\" encoding=\"UTF-16\"?>\n<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n" \
	"<graph edgedefault=\"undirected\">" body "</graph></graphml>"

const struct example by_igraph[] = {
	{ "graph [ node [ id 9 ] node [ id 7 ] node [ id 8 ] " GML_EDGES,
	  "3: 7-8 8-9" },
	{ "graph\n[\ndirected 1 node [ id 7 ] node [ id 8 ] node [ id 9 ] "
	  GML_EDGES, "3: 7-8 9-8", .directed = true },
	{ "graph [ node [ id 7 label \"a\" ] node [ id 8 label \"b\" ] node [ id 9 label \"c\" ] "
	  GML_EDGES, NAMED },
	{ "graph [ node [ id 7 label \"a\" ] node [ id 8 label \"a\" ] node [ id 9 ] "
	  GML_EDGES, "3: 7-8 8-9" },
	{ "graph [ node [ id 7 label \"3\" ] node [ id 8 label \"1\" ] node [ id 9 label \"2\" ] "
	  GML_EDGES, "3: 1-2 1-3" },
	{ "graph [\nnode [ id 7 ] " GML_EDGES, "line 0: " },
	{ "graph [\nnode [ id 7 ]\n", "line 0: " },
	{ "graph [\n]\ngraph [\n]\n", "line 3: the file has more than one" },
	{ GRAPHML("<node id=\"a&amp;\"/><edge source='b' target='a&amp;'/>"),
	  "2: <a&>-<b> <b>-<a&>", .directed = true },
	{ GRAPHML("<hyperedge/>"), "line 3: hyperedges cannot be read" },
	{ GRAPHML("<node id=\"a\"><graph></graph></node>"),
	  "line 3: the file has more than one" },
	{ "% x\n*Vertices 4\n\n*Edges\n1 2\n% y\n3 1 0.5\n", PATH },
	{ "*Vertices 3\n1 \"a\"\n2 \"b\"\n3 \"c\"\n*Arcslist\n2 1 3\n", NAMED },
	{ "*Vertices 3\n1 \"a\"\n2 \"b\"\n3 \"c\"\n*Arcs\n2 1\n", "3: 2-1",
	  .directed = true, .ids = IDS_NUMBERS },
	{ "*Vertices 4\n*Arcs\n1 2\n*Edges\n1 3\n", PATH },
	{ "*Vertices 4\n*Arcs\n1 2\n*Edges\n1 3\n", "line 5: only some edges",
	  .directed = true },
	{ "*Vertices 2\n*Edges\n1 3\n", "line 0: " },
	{ "*Vertices 2000000000\n", "line 1: 2000000000 vertices, but the" },
	{ "dl n=4\nformat=edgelist1\ndata:\n1 2\n3 1\n", PATH },
	{ "DL N = 3\nlabels:\na,b,c\ndata:\n0 1 0\n0 0 1\n0 0 0\n", NAMED },
	{ "DL n=2000000000\n", "line 1: 2000000000 vertices, but the" },
	{}
};

const struct example counting[] = {
	{ "c ind 1 0\np cnf 4 1\nc p show 3 4 0\n1 0\n", "4 1: 1 0 on 0xd" },
	{ "p cnf 4 0\nc p show 0\n", "4 0: on 0" },
	{ "c ind stands for independent\np cnf 4 0\n", "4 0:" },
	{ "c ind 5 0\np cnf 4 0\n", "line 1: the projection's variable 5 is" },
	{ "p cnf 4 0\nc p show 1 -2 0\n", "line 2: expected a variable of" },
	{ "p cnf 1 0\nc p weight -1 0.3 0\nw 1 0.7\n",
	  "1 0: (the weights are ignored, and each model counts as 1)" },
	{}
};

static uint64_t count_by_trying(const struct formula *formula)
{
	bool seen[1 << 8] = {};
	uint64_t bits, count = 0;
	size_t i;

	for (bits = 0; bits < 1U << formula->variables; bits++) {
		bool all = true, holds = false;

		for (i = 0; i < formula->length; i++) {
			int literal = formula->literals[i];

			all &= literal || holds;
			holds = literal && (holds || (literal > 0) ==
					    (bits >> (abs(literal) - 1) & 1));
		}
		count += all && !seen[bits & formula->projection];
		seen[bits & formula->projection] |= all;
	}
	return count;
}

void projections_are_counted(void **state)
{
	int32_t literals[80];
	struct formula formula = { .variables = 8, .literals = literals };
	unsigned int round, seed = 1;
	uint64_t count;
	size_t i;

	for (round = 0; round < 1000; round++) {
		size_t width = 3 + round % 2;

		formula.clauses = round % 21;
		formula.length = width * formula.clauses;
		formula.projection = rand_r(&seed) % 256;
		for (i = 0; i < formula.length; i++)
			literals[i] = (i + 1) % width == 0 ? 0 :
				      (1 + rand_r(&seed) % 8) *
				      (rand_r(&seed) % 2 ? 1 : -1);
		assert_true(count_projected(&formula, &count));
		assert_int_equal(count, count_by_trying(&formula));
	}
}
