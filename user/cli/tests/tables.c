// SPDX-License-Identifier: GPL-2.0-only
/* Edge lists and columns of integers, as programs and people export them. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "example.h"

#define PATH		"3: 4-5 5-6"
#define NAMED		"3: <ann>-<bob> <bob>-<cy>"
#define WHICH		"line 1: cannot tell which columns"
#define HEADER_OR_EDGE	"line 1: this could be a header row or an edge"
#define INDEX		"line 1: the first column could be a row index"
#define COUNTS		"this could be the counts"

const struct example headers[] = {
	{ "edge,FromNode,ToNode\n9,4,5\n8,5,6\n", PATH },
	{ "k;startnode;endnode\n9;4;5\n8;5;6\n", PATH },
	{ ":END_ID(P),n:int,:START_ID(P)\n5,9,4\n6,8,5\n", PATH,
	  .directed = true },
	{ "id,Vertex 1,Vertex 2\n9,4,5\n8,5,6\n", PATH },
	{ "id,start_station_id,end_station_id\n9,4,5\n8,5,6\n", PATH },
	{ "subject\tpredicate\tobject\n4\t9\t5\n5\t9\t6\n", PATH },
	{ "tail,head\n4,5\n5,6\n", PATH, .directed = true },
	{ "a,b,start,end\n4,5,1,2\n5,6,3,9\n", PATH },
	{ "p1,p2,from_city,to_city\n4,5,1,2\n5,6,3,9\n", PATH },
	{ "user,friend,rating\n4,5,1\n5,6,3\n", PATH },
	{ "man,wife,from_town,to_town\n4,5,1,2\n5,6,3,9\n", WHICH },
	{ "von,nach,Art\n9,1,1\n9,2,1\n9,3,1\n9,4,1\n9,5,1\n",
	  "6: 1-9 2-9 3-9 4-9 5-9" },
	{ "left,via,right\n4,9,5\n5,9,6\n", WHICH },
	{ "left,via,right\n4,9,5\n5,9,6\n", PATH, .columns = "left,RIGHT" },
	{ "left,via,right\n4,9,5\n5,9,6\n", PATH, .columns = "1,3" },
	{ "e9,4,5\ne8,5,6\n", PATH, .columns = "2,3" },
	{ "a,b\n4,5\n", "line 1: no header row has the names",
	  .columns = "a,c" },
	{ "4,5\n", "line 0: --columns takes two", .columns = "0,1" },
	{ "4,5\n", "line 0: --columns takes two", .columns = "1" },
	{ "4,5\n", "line 0: --columns gives one column", .columns = "1,1" },
	{ "p edge 2 0\n", "line 0: --columns does not", .columns = "1,2" },
	{ "% time from to\n9 4 5\n8 5 6\n", PATH },
	{ "Title\n#Columns: id, src, dst\n# More.\n9 4 5\n8 5 6\n", PATH },
	{ "# an edge leads from left to right\n4 5\n5 6\n", PATH },
	{ "# time i j\n9 4 5\n8 5 6\n", WHICH },
	{ "Roads from here to there\n4 5\n5 6\n", PATH },
	{ ",0,1\n0,4,5\n1,5,6\n2,6,5\n", PATH },
	{ ",0,1\n0,4,5\n1,5,6\n", "line 1: this could be an adjacency" },
	{ "\"\",\"left\",\"right\"\n\"1\",4,5\n\"2\",5,6\n", PATH },
	{ "\"from\" \"to\"\n\"7\" 4 5\n\"9\" 5 6\n", PATH },
	{ "a,b\nhub,leaf\n4,5\n5,6\n", "line 1: this could be a title or" },
	{ "x1 2\n4 5\n5 6\n", PATH, .header = ANSWER_YES },
	{ "a,b\n4,5\n5,6\n", "line 1: expected a whole", .header = ANSWER_NO },
	{}
};

const struct example bare_rows[] = {
	{ "0,4,5\n1,5,6\n", INDEX },
	{ "0,4,5\n1,5,6\n", PATH, .columns = "2,3" },
	{ "1 7 2\n2 7 2\n", "3: 1-7 2-7", FORMAT_EDGELIST },
	{ "1 2 9\n2 3 9\n3 4 7\n4 1 9\n", "4: 1-2 1-4 2-3 3-4" },
	{ "7 8 9\n9 7 5\n5 8 9\n8 5 7\n", INDEX },
	{ "70 4 5\n71 8 6\n72 3 9\n", INDEX },
	{ "1200 4 5\n1260 5 6\n", INDEX },
	{ "c one\nc two\n4 5\n5 6\n", PATH },
	{ "6 2\n4 5\n5 4\n5 6\n6 5\n", "line 1: " COUNTS },
	{ "2 6\n4 5\n5 6\n", "line 1: " COUNTS },
	{ "Some roads\n6 2\n4 5\n5 6\n", "line 2: " COUNTS },
	{ "6 2\n4 5\n5 6\n", PATH, .header = ANSWER_YES },
	{ "6 2\n4 5\n5 6\n", "4: 2-6 4-5 5-6", .header = ANSWER_NO },
	{ "from to\n6 2\n4 5\n5 6\n", "4: 2-6 4-5 5-6" },
	{ "6 1\n4 5\n5 6\n", "4: 1-6 4-5 5-6" },
	{ "8 8 2\n4 5 .5\n5 6 1\n", "line 1: this could be the size of a" },
	{ "8 8 2\n4 5 .5\n5 6 1\n", "8: 4-5 5-6", FORMAT_MTX },
	{}
};

const struct example names[] = {
	{ "from,to\nann,bob\nbob,cy\n", NAMED },
	{ "ann bob\nbob cy\n", NAMED },
	{ "ann bob {'a': 1, 'b': 2}\nbob cy {}\n", NAMED },
	{ "ann,bob,7\ncy,dan,8\n", "4: <ann>-<bob> <cy>-<dan>" },
	{ "who,whom,km\nann,bob,7\nbob,cy,8\n", NAMED },
	{ "name1,name2\nann,bob\nbob,cy\n", NAMED },
	{ "My friends\nfrom,to\nann,bob\nfrom,to\nbob,cy # yes\n",
	  "line 5: a name seems to run into a comment" },
	{ "from,to\nann,bob\nfrom,to\n# Note.\n,,\nbob,cy\n", NAMED },
	{ "who,whom\nann,bob\nbob,cy\n", HEADER_OR_EDGE },
	{ "who,whom\nann,bob\nbob,cy\n", NAMED, .header = ANSWER_YES },
	{ "a,b\nc,d\n", HEADER_OR_EDGE },
	{ "a,b\nc,d\n", "4: <a>-<b> <c>-<d>", .header = ANSWER_NO },
	{ "u v\nv w\n", "3: <u>-<v> <v>-<w>" },
	{ "node1,node2\nnode3,node4\n", HEADER_OR_EDGE },
	{ "user,item\n1,pear\n2,pear\n", "3: <1>-<pear> <pear>-<2>" },
	{ "e 1 2\ne 2 3\n", WHICH },
	{ "ann bob 0,5\nbob cy 1,5\n", "line 1: the comma could part" },
	{ "ann likes bob\nbob likes ann\n", WHICH },
	{ "ann bob\nbob New York\nann cy\n", "line 2: 3 fields after rows" },
	{ "New York\tSan Jose\nSan Jose\tRio, RJ\n",
	  "3: <New York>-<San Jose> <San Jose>-<Rio, RJ>" },
	{ "from,to\n\"a \"\"b\"\", c\",'t Hart\nO'Neil,Apt #5\n",
	  "4: <a \"b\", c>-<'t Hart> <O'Neil>-<Apt #5>" },
	{ "from,to\n't Hart,O'Neil\n", "2: <'t Hart>-<O'Neil>" },
	{ "from,to\n東京,Москва\nNan,nAn\n",
	  "4: <東京>-<Москва> <Nan>-<nAn>" },
	{ "from,to\nS\343o,\200a\n",
	  "2: <São>-<€a> (some names are not UTF-8, and are read as Windows-1252)"
	},
	{ "from,to\nann,bob\nNA,ann\n",
	  "3: <ann>-<bob> <ann>-<NA> ('NA' is read as a name, but may stand for a missing value)"
	},
	{ "from,to\nann,#b\n#b,cy\n", "line 3: this could be a comment or a" },
	{ "from,to\n#b,cy\nann,cy\n", "line 2: this could be a comment or a" },
	{ "from,to\n#b,cy\nann,#b\n", "3: <#b>-<cy> <#b>-<ann>",
	  .ids = IDS_NAMES },
	{ "from,to\nann,bob\ncy,\n", "line 3: expected a vertex's name" },
	{ "from,to\nann,bob\ncy,\"a\nb\"\n", "line 3: a quoted name must end" },
	{ "from,to\nann,bob\ncy,Rio, RJ\n", "line 3: 3 columns, but the" },
	{ "from,to\nx,2\n2,3\n", "line 2: expected a whole number" },
	{ "1,2\n3,4\nfrom,to\n", "line 3: expected a whole number" },
	{ "from,to\n1,NA\n2,NA\n", "line 2: expected a whole number" },
	{ "from,to\nx,07\n7,x\n", "3: <x>-<07> <x>-<7>", .ids = IDS_NAMES },
	{ "1.1.1.1 8.8.8.8\n", "2: <1.1.1.1>-<8.8.8.8>", .ids = IDS_NAMES },
	{ "from,to\nann,bob\n",
	  "line 2: expected a whole", .ids = IDS_NUMBERS },
	{}
};

const struct example exponents[] = {
	{ "1e+05 2.5E3\n4.000000000000000000e+00 7.000000\n",
	  "4: 4-7 2500-100000" },
	{ "9.007199254740992000e+15 1e18\n",
	  "2: 9007199254740992-1000000000000000000" },
	{ "1 25e-1\n", "line 1: expected a whole number as a vertex id" },
	{ "1 2e19\n", "line 1: expected a whole number as a vertex id" },
	{ "1 1e99999999999999999999\n", "line 1: expected a whole number" },
	{ "1 1.23457e+08\n",
	  "line 1: expected a whole number as a vertex id, found '1.23457e+08', which may have been rounded"
	},
	{ "1 1.2E+11\n", "line 1: expected a whole number as a vertex id" },
	{ "1 9.007199254740994000e+15\n", "line 1: expected a whole number" },
	{}
};

const struct example integers[] = {
	{ "# Note.\nsize in bytes\n3\n-2e+03\n", "2: 3 -2000" },
	{ "\"\",\"x\"\n\"1\",7\n\"2\",5\n", "2: 7 5" },
	{ "id;n;note\n1;7;a\n2;5\n", "2: 7 5", .columns = "n" },
	{ "id;n\n1;7\n2;5\n", "2: 7 5", .columns = "2" },
	{ "1 7\n2 5\n", "2: 7 5", .columns = "2" },
	{ "2024\n7\n", "1: 7", .header = ANSWER_YES },
	{ "id,n\n1,7\n", "line 1: there are 2 columns" },
	{ "id,n\n1,7\n", "line 1: the header row lacks", .columns = "m" },
	{ "id,n\n1,7,500\n", "line 2: expected the end", .columns = "n" },
	{ "n\n1,500\n", "line 2: expected an integer" },
	{ "n\nm\n7\n", "line 2: expected an integer" },
	{ "NA\n7\n", "line 1: expected an integer" },
	{ "12a\n7\n", "line 1: expected an integer" },
	{ "n\n7\n", "line 1: expected an integer", .header = ANSWER_NO },
	{}
};

void names_in_every_layout(void **state)
{
	static const char *const separators[] = {
		",", ";", "|", "\t", " ", ", ", "  ", NULL
	};
	static const char *const ends[] = { "\n", "\r\n", "\r", NULL };
	const char *const *s, *const *e;
	char file[100];
	int form;

	for (s = separators; *s; s++) {
		for (e = ends; *e; e++) {
			for (form = 0; form < 4; form++) {
				const char *q = form & 1 ? "\"" : "";
				int skip = sprintf(file, "from%sto%s", *s, *e);
				const char *start =
					form & 2 ? file + skip : file;

				sprintf(file + skip, "ann%s%sbob%s%sbob%scy",
					*s, q, q, *e, *s);
				expect(&(struct example){ start, NAMED },
				       strlen(start), GRAPH);
			}
		}
	}
}

void many_and_long_names(void **state)
{
	uint32_t v, found, count = 50000;
	struct reader reader;
	struct graph graph;
	char *file, name[16];
	FILE *stream;
	size_t size;

	stream = open_memstream(&file, &size);
	for (v = 1; v < count; v++)
		fprintf(stream, "v%u,v%u\n", v - 1, v);
	fprintf(stream, "v0,%0*dx\n", NAME_MAX_BYTES - 1, 0);
	fflush(stream);
	reader_of_bytes(&reader, FORMAT_AUTO, file, size);
	assert_int_equal(read_graph(&reader, &graph), 0);
	assert_int_equal(graph.csr.vertices, count + 1);
	for (v = 1; v < count; v += 499) {
		sprintf(name, "v%u", v);
		assert_true(graph_find_name(&graph, name, &found));
		assert_int_equal(found, v);
		assert_true(has_edge(&graph.csr, v, v - 1));
	}
	graph_free(&graph);

	fprintf(stream, "v0,%0*dx\n", NAME_MAX_BYTES, 0);
	fclose(stream);
	expect(&(struct example){ file, "line 50001: 4097 bytes in a name" },
	       size, GRAPH);
	free(file);
}

void the_reader_says_what_it_read(void **state)
{
	static const struct {
		const char *file;
		enum format format;
		size_t columns[2];
		uint64_t skipped;
	} cases[] = {
		{ "Title\n# a\nto,x,from\n1,2,3\n\n",
		  FORMAT_EDGELIST, { 3, 1 }, 3 },
		{ "% a\n3 1\n2\n% b\n1\n\n", FORMAT_METIS, {}, 2 },
		{ "c a\np tw 2 1\nc b\n1 2\n", FORMAT_PACE, {}, 2 },
		{ "# a\n,x,y\nx,0,1\ny,1,0\n", FORMAT_MATRIX, {}, 1 },
	};
	struct reader reader;
	struct graph graph;
	size_t i;

	for (i = 0; i < sizeof(cases) / sizeof(*cases); i++) {
		reader_of_bytes(&reader, FORMAT_AUTO, cases[i].file,
				strlen(cases[i].file));
		assert_int_equal(read_graph(&reader, &graph), 0);
		assert_int_equal(reader.format_read, cases[i].format);
		assert_memory_equal(reader.columns_read, cases[i].columns,
				    sizeof(reader.columns_read));
		assert_int_equal(reader.skipped, cases[i].skipped);
		graph_free(&graph);
	}
}
