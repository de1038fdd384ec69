// SPDX-License-Identifier: GPL-2.0-only
#include <string.h>

#include "columns.h"

/* Only so many columns are taken apart into words. */
#define MAX_COLUMNS	64
#define MAX_LETTERS	63

#define WORDS(...)	((const char *const []){ __VA_ARGS__, NULL })

/* The first column with such a name is an end, whatever else there is. */
static const char *const *const end_names[2] = {
	WORDS("source", "source_id", "src", "from", "from_id", "fromnodeid",
	      "node1", "node_1", "id1", "id_1", "u"),
	WORDS("target", "target_id", "dst", "dest", "destination", "to",
	      "to_id", "tonodeid", "node2", "node_2", "id2", "id_2", "v"),
};

static const char *const *const directions[2] = {
	WORDS("source", "src", "from", "start", "origin", "sender", "init"),
	WORDS("target", "tgt", "dst", "dest", "destination", "to", "end",
	      "receiver", "recipient", "term"),
};

/* Fields disagree on which way these lead, so the columns' order decides. */
static const char *const *const roles[2] = {
	WORDS("head", "subject", "parent", "ego", "follower", "caller", "1",
	      "a"),
	WORDS("tail", "object", "child", "alter", "followee", "callee", "2",
	      "b"),
};

static const char *const *const vertex_words =
	WORDS("id", "node", "nodeid", "vertex", "vertexid", "idx", "index");

static const char *const *const attribute_words =
	WORDS("weight", "weights", "wt", "w", "cost", "length", "len", "km",
	      "distance", "dist", "capacity", "flow", "value", "val", "amount",
	      "count", "freq", "frequency", "score", "rating", "sign", "prob",
	      "probability", "strength", "time", "timestamp", "ts", "t", "date",
	      "year", "month", "day", "duration", "since", "type", "label",
	      "kind", "layer", "relation", "port", "lat", "lon", "lng", "valid");

/* In one of the first two columns, these show that the ends are elsewhere. */
static const char *const *const other_names =
	WORDS("", "id", "index", "idx", "row", "no", "edge", "edge_id",
	      "edgeid", "link", "link_id", "weight", "time", "timestamp",
	      "date", "year");

/**
 * struct heading - a column's name, taken apart
 * @name: as written
 * @rest: its letters and digits in lower case, less the word that gives @end
 * @end: 0 or 1, or -1 if no word says which end it is
 * @directed: that word is one of the directions
 */
struct heading {
	struct field name;
	char rest[MAX_LETTERS + 1];
	int end;
	bool directed;
};

static bool starts_word(unsigned char before, unsigned char c)
{
	return (islower(before) && isupper(c)) ||
	       !isdigit(before) != !isdigit(c);
}

/* Take the next word of @name, as in "from_node", "FromNode" or "node 1". */
static bool next_word(struct field *name, struct field *word)
{
	const unsigned char *p = (const void *)name->text;
	const unsigned char *end = p + name->length;

	while (p < end && *p < 0x80 && !isalnum(*p) && *p != '(')
		p++;
	if (p == end || *p == '(')
		return false;
	*word = (struct field){ .text = (const char *)p++ };
	while (p < end && (*p >= 0x80 || isalnum(*p)) &&
	       !starts_word(p[-1], *p))
		p++;
	word->length = (const char *)p - word->text;
	*name = (struct field){ .text = (const char *)p, .length = end - p };
	return true;
}

bool is_attribute(const struct field *name)
{
	struct field rest = *name, word;

	while (next_word(&rest, &word))
		if (field_among(&word, attribute_words))
			return true;
	return field_among(name, other_names) ||
	       field_among(name, WORDS("start", "end"));
}

bool is_row_index(const struct field *name)
{
	return field_among(name, WORDS("", "Unnamed: 0"));
}

static bool is_vertex_word(const char *text)
{
	struct field word = { .text = text, .length = strlen(text) };

	return field_among(&word, vertex_words);
}

static bool take_end_word(struct heading *heading, const struct field *word)
{
	int end;

	for (end = 0; end < 2 && heading->end < 0; end++) {
		heading->directed = field_among(word, directions[end]);
		if (heading->directed || field_among(word, roles[end])) {
			heading->end = end;
			return true;
		}
	}
	return false;
}

/* As in "fromnode", where nothing parts the words. */
static void take_end_prefix(struct heading *heading)
{
	struct field prefix = { .text = heading->rest };

	while (heading->rest[prefix.length++]) {
		const char *rest = heading->rest + prefix.length;

		if (is_vertex_word(rest) && take_end_word(heading, &prefix)) {
			memmove(heading->rest, rest, strlen(rest) + 1);
			return;
		}
	}
}

static void take_apart(struct heading *heading, const struct field *name)
{
	struct field rest = *name, word;
	size_t i, length = 0;

	*heading = (struct heading){ .name = *name, .end = -1 };
	while (next_word(&rest, &word)) {
		if (field_among(&word, attribute_words)) {
			heading->end = -1;
			return;
		}
		if (take_end_word(heading, &word))
			continue;
		for (i = 0; i < word.length && length < MAX_LETTERS; i++)
			heading->rest[length++] =
				tolower((unsigned char)word.text[i]);
	}
	if (heading->end < 0)
		take_end_prefix(heading);
}

static bool are_paired(const struct field *first, const struct field *second)
{
	size_t i, differences = 0;
	bool successive = false;

	if (first->length != second->length)
		return false;
	for (i = 0; i < first->length; i++) {
		char c = tolower((unsigned char)first->text[i]);

		if (first->text[i] == second->text[i])
			continue;
		differences++;
		successive = strchr("01aiux", c) &&
			     second->text[i] == first->text[i] + 1;
	}
	return differences == 1 && successive;
}

enum certainty { NO_MATCH, POSSIBLE, LIKELY, CERTAIN };

/* How surely two columns, the first of them at @at, are the ends. */
static enum certainty match(const struct heading *from,
			    const struct heading *to, size_t at)
{
	size_t length = strlen(from->rest);

	if (from->end != 0 || to->end != 1 || from->directed != to->directed ||
	    strcmp(from->rest, to->rest))
		return NO_MATCH;
	if (is_vertex_word(from->rest))
		return CERTAIN;
	/* Elsewhere these are times. */
	if (field_is(&from->name, "start"))
		return at ? NO_MATCH : POSSIBLE;
	if (!from->directed)
		return length || from->name.length == 1 ? NO_MATCH : POSSIBLE;
	if (!length)
		return CERTAIN;
	return length > 2 && !strcmp(from->rest + length - 2, "id") ? LIKELY :
								      POSSIBLE;
}

static enum certainty best_match(struct columns *columns,
				 const struct heading *headings, size_t count)
{
	enum certainty best = NO_MATCH, certainty;
	size_t from, to;

	for (from = 0; from < count; from++) {
		for (to = 0; to < count; to++) {
			bool swap = !headings[from].directed && to < from;

			certainty = match(&headings[from], &headings[to], from);
			columns->doubtful |= certainty && certainty == best;
			if (certainty <= best)
				continue;
			best = certainty;
			columns->doubtful = false;
			columns->ends[swap] = from;
			columns->ends[!swap] = to;
		}
	}
	return best;
}

static void choose_by_words(struct columns *columns,
			    const struct heading *headings, size_t count)
{
	size_t i, first = count > 2 && is_row_index(&headings[0].name);
	enum certainty certainty = best_match(columns, headings, count);

	columns->named = certainty;
	if (certainty == CERTAIN || count < 2)
		return;
	if (!certainty ||
	    are_paired(&headings[first].name, &headings[first + 1].name)) {
		columns->named = false;
		columns->ends[0] = first;
		columns->ends[1] = first + 1;
		columns->doubtful = columns->width > first + 2 &&
			(field_among(&headings[first].name, other_names) ||
			 field_among(&headings[first + 1].name, other_names));
		return;
	}
	for (i = 0; i < columns->ends[0] && i < columns->ends[1]; i++)
		columns->doubtful |= !is_attribute(&headings[i].name) &&
				     !is_row_index(&headings[i].name);
}

void columns_from_header(struct columns *columns, struct line line)
{
	size_t i, end, count = 0, ends[2] = { SIZE_MAX, SIZE_MAX };
	struct heading headings[MAX_COLUMNS];
	struct field field;

	line.separator = text_separator(&line);
	*columns = (struct columns){
		.ends = { 0, 1 },
		.width = line_width(line),
		.separator = line.separator,
	};
	for (i = 0; i < columns->width && line_field(&line, &field); i++) {
		for (end = 0; end < 2; end++)
			if (ends[end] > i &&
			    field_among(&field, end_names[end]))
				ends[end] = i;
		if (i < MAX_COLUMNS)
			take_apart(&headings[count++], &field);
	}

	columns->named = ends[0] < i && ends[1] < i;
	if (columns->named)
		memcpy(columns->ends, ends, sizeof(ends));
	else
		choose_by_words(columns, headings, count);
	if (columns->ends[0] < count && columns->ends[1] < count)
		columns->paired = are_paired(&headings[columns->ends[0]].name,
					     &headings[columns->ends[1]].name);
	/* A data frame whose columns have no names numbers them from 0. */
	columns->like_edge = count > 1 && !columns->named &&
			     headings[1].name.type == FIELD_WHOLE &&
			     !(columns->ends[0] && columns->paired &&
			       !headings[1].name.value);
}

int columns_wanted(struct text *text, struct field *wanted, size_t count)
{
	const char *p = text->reader->columns;
	int names = 0;
	size_t i;

	for (i = 0; i < count; i++) {
		const char *end = strchrnul(p, ',');

		wanted[i] = (struct field){ .text = p, .length = end - p };
		field_classify(&wanted[i]);
		names += wanted[i].type != FIELD_WHOLE;
		if (!wanted[i].length || !*end != (i + 1 == count) ||
		    (wanted[i].type == FIELD_WHOLE && !wanted[i].value))
			return text_fail(text,
					 "--columns takes %s, by name or by number from 1",
					 count == 1 ? "one column" :
						      "two columns, as in 2,3");
		p = end + 1;
	}
	return names;
}

size_t column_find(struct line line, const struct field *wanted)
{
	struct field field;
	size_t i;

	if (wanted->type == FIELD_WHOLE)
		return wanted->value - 1;
	for (i = 0; line_field(&line, &field); i++)
		if (field.length == wanted->length &&
		    !strncasecmp(field.text, wanted->text, field.length))
			return i;
	return SIZE_MAX;
}
