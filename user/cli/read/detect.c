// SPDX-License-Identifier: GPL-2.0-only
/*
 * Tell a graph's format from its first lines. Most formats name themselves.
 * METIS files and edge lists are both bare numbers: there the extension
 * decides, or else the shape of the rows, or else the user must. What passes
 * for an edge list may still be another kind of table.
 */
#include <fnmatch.h>
#include <string.h>

#include "formats.h"
#include "sample.h"

#define LOOK_AHEAD	(1024 * 1024)

static const struct hint {
	const char *pattern;
	enum format format;
} hints[] = {
	{ "*.@(graph|metis|chaco)", FORMAT_METIS },
	{ "*.@(mtx|mm)", FORMAT_MTX },
	{ "*.gr", FORMAT_DIMACS_GR },
	{ "*.@(col|clq)", FORMAT_DIMACS_COL },
	{ "*.@(csv|tsv|el|edges|edgelist|konect)", FORMAT_EDGELIST },
	{ "*.adjlist", FORMAT_ADJLIST },
	{ "*.cnf", FORMAT_CNF },
	{}
};

/**
 * struct survey - the rows after the first, which may be a METIS header
 * @header: the first row, read as one
 * @rows: that have fields
 * @empty: lines that have neither a field nor a comment
 * @width: fields in each row, unless @ragged
 * @ragged: rows differ in width
 * @textual: some field is not a number, which METIS does not allow
 */
struct survey {
	struct metis_header header;
	uint64_t rows;
	uint64_t empty;
	uint64_t width;
	bool ragged;
	bool textual;
};

static enum format hinted_format(const char *path)
{
	const int flags = FNM_EXTMATCH | FNM_CASEFOLD;
	size_t length = strlen(path);
	const struct hint *hint;
	const char *name;

	if (!fnmatch("*.@(gz|bz2|xz|zst)", path, flags))
		length = strrchr(path, '.') - path;
	name = strndupa(path, length);
	for (hint = hints; hint->pattern; hint++)
		if (!fnmatch(hint->pattern, name, flags))
			break;
	return hint->format;
}

/* Read up to the first row of numbers, which is left in @row. */
static int named_format(struct text *text, struct text *ahead, struct line *row)
{
	unsigned int titles = 0;
	struct field first;
	struct line rest;
	int format;

	while (text_line(ahead, row) > 0) {
		format = dimacs_problem(*row);
		if (format)
			return format;
		rest = *row;
		if (line_field(&rest, &first)) {
			/* DIMACS may have any number of comments. */
			titles += !field_is(&first, "c");
			if (titles <= MAX_TITLES)
				format = announced_format(text, ahead, *row);
			if (format || field_is_numeric(&first))
				return format;
		} else if (mtx_banner(&rest)) {
			return FORMAT_MTX;
		} else if (konect_banner(rest)) {
			return FORMAT_EDGELIST;
		}
	}
	row->next = "\n";
	return FORMAT_AUTO;
}

static void survey_row(struct survey *survey, struct line *line)
{
	struct field field;
	uint64_t width = 0;

	line->separator = line_separator(line);
	while (line_field(line, &field)) {
		if (!field.length)
			continue;
		survey->textual |= !field_is_numeric(&field);
		width++;
	}
	if (!width) {
		survey->empty += !line_has_comment(line);
		return;
	}
	survey->ragged |= survey->rows && width != survey->width;
	survey->width = width;
	survey->rows++;
}

/* Do rows of one width add up to what the header declares? */
static bool fits_metis(const struct survey *survey, bool whole_file)
{
	const struct metis_header *header = &survey->header;
	uint64_t degree, rows = survey->rows;

	if (survey->width < header->leading || rows > header->vertices ||
	    header->vertices > UINT32_MAX || header->edges > UINT32_MAX)
		return false;
	degree = (survey->width - header->leading) / (1 + header->edge_weights);

	if (whole_file)
		return rows * degree == 2 * header->edges &&
		       rows + survey->empty + 1 >= header->vertices;
	if (survey->empty)
		return rows * degree <= 2 * header->edges &&
		       header->vertices * degree >= 2 * header->edges;
	return header->vertices * degree == 2 * header->edges;
}

/* Returns FORMAT_AUTO when the rows suit both formats. */
static enum format shaped_format(struct text *ahead, struct line line,
				 bool whole_file)
{
	struct survey survey = {};

	if (metis_header(ahead, line, &survey.header))
		return FORMAT_EDGELIST;
	while (text_line(ahead, &line) > 0)
		survey_row(&survey, &line);

	if (survey.textual)
		return FORMAT_EDGELIST;
	if (survey.ragged || survey.width == 1)
		return FORMAT_METIS;
	if (!fits_metis(&survey, whole_file))
		return FORMAT_EDGELIST;
	/* An edge list's first row would be as wide as the rest. */
	if (survey.width != survey.header.fields)
		return FORMAT_METIS;
	return FORMAT_AUTO;
}

static int fail_between(struct text *text, uint64_t line, const char *choices)
{
	text->reader->line = line;
	return text_fail(text, "this could be %s or --format edgelist",
			 choices);
}

/* Returns @format, unless the rows show themselves to be something else. */
static int table_format(struct text *text, enum format format)
{
	struct sample sample;

	if (sample_take(text, &sample))
		return -1;
	if (is_adjlist(&sample))
		return FORMAT_ADJLIST;
	switch (is_matrix(text->reader, &sample)) {
	case ANSWER_YES:
		return FORMAT_MATRIX;
	case ANSWER_NO:
		return format;
	default:
		if (format != FORMAT_EDGELIST)
			return format;
		return fail_between(text, sample.rows[0].number,
				    "an adjacency matrix or an edge list; pass --format matrix");
	}
}

int detect_format(struct text *text, bool *guessed)
{
	const struct reader *reader = text->reader;
	struct reader counter = {};
	int whole_file, format;
	struct text ahead;
	struct line row;
	uint64_t line;

	whole_file = text_look_ahead(text, LOOK_AHEAD, &ahead, &counter);
	if (whole_file < 0)
		return -1;
	format = named_format(text, &ahead, &row);
	if (format)
		return format;

	*guessed = true;
	line = counter.line;
	format = hinted_format(reader->path);
	if (format && format != FORMAT_EDGELIST)
		return format;
	if (reader->columns)
		return FORMAT_EDGELIST;
	if (reader->header || reader->ids == IDS_NAMES)
		format = FORMAT_EDGELIST;
	format = format ?: (int)shaped_format(&ahead, row, whole_file);
	if (format)
		return table_format(text, format);
	return fail_between(text, line,
			    "a METIS header or an edge; pass --format metis");
}
