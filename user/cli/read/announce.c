// SPDX-License-Identifier: GPL-2.0-only
/* The lines with which formats open, so that none passes for a title. */
#include <regex.h>
#include <string.h>

#include "formats.h"

/* Only so much of a line, with what follows it, is compared. */
#define OPENING_BYTES	200

#define GAP	"[ \t\n]*"
#define BLANKS	"[ \t]+"
#define BREAK	"[ \t\n]"

/* With no @format, @name says what cannot be read. */
static const struct opening {
	const char *pattern;
	enum format format;
	const char *name;
} openings[] = {
	{ "^(Weighted)?AdjacencyGraph" BREAK, FORMAT_PBBS },
	{ "^\\*(vertices|network)" BREAK, FORMAT_PAJEK },
	{ "^dl[ \t\n,]+(n|nr|nc|nm|format)" GAP "=", FORMAT_DL },
	{ "^(creator" BLANKS ".*)?graph" GAP "\\[(" BREAK "|node|directed)",
	  FORMAT_GML },
	{ "^<(\\?xml|graphml|gexf|!--|!doctype)", FORMAT_GRAPHML },
	{ "^(strict )?(di)?graph[^\n{,;]*\n?\\{" BREAK,
	  .name = "Graphviz DOT" },
	{ "^[[{]" GAP "[[{\"]", .name = "JSON" },
	{ "^nodedef>", .name = "GDF" },
	{ "^LEDA\\.GRAPH", .name = "LEDA" },
	{ "^\\(tlp ", .name = "Tulip" },
	{ "^\\*(node|tie) data", .name = "VNA" },
	{ "^33D32945 ", .name = "SteinLib" },
	{ "^(NODE_COORD|EDGE_DATA|EDGE_WEIGHT)_SECTION", .name = "TSPLIB" },
	{ "^(OFF|ply)\n", .name = "a mesh" },
	{ "^p" BLANKS "[a-z]+" BLANKS "[0-9]+" BLANKS "[0-9]",
	  .name = "a DIMACS problem of another kind" },
	{}
};

/* The patterns are compiled once, and kept. */
static bool matches(const struct opening *opening, const char *head)
{
	static regex_t compiled[sizeof(openings) / sizeof(*openings)];
	static bool ready[sizeof(openings) / sizeof(*openings)];
	size_t i = opening - openings;

	if (!ready[i])
		ready[i] = !regcomp(&compiled[i], opening->pattern,
				    REG_EXTENDED | REG_ICASE | REG_NOSUB);
	return ready[i] && !regexec(&compiled[i], head, 0, NULL, 0);
}

int announced_format(struct text *text, const struct text *ahead,
		     struct line line)
{
	const char *start = line.next + strspn(line.next, " \t");
	size_t left = ahead->buffer + ahead->whole - start;
	char head[OPENING_BYTES + 1] = {};
	const struct opening *opening;
	const char *name;

	memcpy(head, start, left < OPENING_BYTES ? left : OPENING_BYTES);
	for (opening = openings; opening->pattern; opening++)
		if (matches(opening, head))
			break;
	name = opening->name;
	if (opening->format == FORMAT_GRAPHML &&
	    !memmem(start, left, "graphml", strlen("graphml")))
		name = "XML other than GraphML";
	if (!name)
		return opening->format;
	text->reader->line = ahead->reader->line;
	return text_fail(text,
			 "this looks like %s, which cannot be read; convert the file, or pass --format if it is something else",
			 name);
}
