// SPDX-License-Identifier: GPL-2.0-only
/*
 * Adjacency matrices, written out in full. An entry that is neither 0 nor empty
 * is an edge from its row to its column. The columns may have labels, and then
 * the rows may too. With none, the vertices count from 1.
 */
#include <string.h>

#include "pairs.h"
#include "sample.h"

/* Only this corner is tested for symmetry. */
#define CORNER	8

/**
 * struct shape - where a matrix lies in its sample
 * @first: the index of its first row of entries
 * @size: how many entries that has
 * @separator: between them
 * @labelled: the row before has the columns' labels
 * @corner: that row starts with a field that is no label
 * @row_labels: each row starts with a label
 */
struct shape {
	size_t first;
	size_t size;
	char separator;
	bool labelled;
	bool corner;
	bool row_labels;
};

/* Spreadsheets may write 0.5 as 0,5. */
static bool is_entry(const struct field *field, bool *is_zero)
{
	struct field whole = *field, decimals;
	const char *comma;
	bool zero_decimals;

	*is_zero = true;
	if (!field->length || field_is_real(field, is_zero))
		return true;
	comma = memchr(field->text, ',', field->length);
	if (!comma)
		return false;
	whole.length = comma - field->text;
	decimals =
		(struct field){ comma + 1, field->length - whole.length - 1 };
	if (!field_is_real(&whole, is_zero) ||
	    !field_is_real(&decimals, &zero_decimals))
		return false;
	*is_zero &= zero_decimals;
	return true;
}

/* Whether all of a row but its first field could be entries. */
static bool has_entries(const struct sample *sample, size_t row, char separator)
{
	struct line line = sample_line(sample, row, separator);
	struct field field;
	bool is_zero;

	line_field(&line, &field);
	if (!field.length || sample_width(sample, row, separator) < 2)
		return false;
	while (line_field(&line, &field))
		if (!is_entry(&field, &is_zero))
			return false;
	return true;
}

/* Whether a row of numbers is the labels of the columns below it. */
static bool are_labels(const struct sample *sample, size_t row, char separator)
{
	size_t i, width = sample_width(sample, row, separator);
	struct line line = sample_line(sample, row, separator);
	struct field field, below;
	uint64_t start;

	if (row + 1 == sample->count)
		return false;
	below = sample_field(sample, row + 1, separator, 0);
	line_field(&line, &field);
	if (field_is_word(&field)) {
		line_field(&line, &field);
		return fields_equal(&field, &below);
	}
	if (sample_width(sample, row + 1, separator) == width + 1)
		return fields_equal(&field, &below);
	start = field.value;
	for (i = 0; i < width; i++, line_field(&line, &field))
		if (field.type != FIELD_WHOLE || field.value != start + i)
			return false;
	return start <= 1 && width > 2 &&
	       (!sample->complete || sample->count - row - 1 == width);
}

static bool find_shape(const struct reader *reader, const struct sample *sample,
		       struct shape *shape)
{
	struct field label, corner, second;
	size_t row = 0, width, above = 0;
	char separator;

	if (!sample->count)
		return false;
	separator = sample_row_separator(sample, sample->count - 1);
	while (!has_entries(sample, row, separator))
		if (++row == sample->count || row > MAX_TITLES)
			return false;
	if (reader->header != ANSWER_NO && row + 1 < sample->count &&
	    ((!row && reader->header) || are_labels(sample, row, separator)))
		row++;
	width = sample_width(sample, row, separator);
	*shape = (struct shape){ row, width, separator };
	if (row && reader->header != ANSWER_NO)
		above = sample_width(sample, row - 1, separator);
	if (above < 2 || (above != width && above + 1 != width))
		return true;

	label = sample_field(sample, row, separator, 0);
	corner = sample_field(sample, row - 1, separator, 0);
	second = sample_field(sample, row - 1, separator, 1);
	shape->corner = above == width &&
			(!corner.length || field_is_word(&label) ||
			 (field_is_word(&corner) &&
			  fields_equal(&second, &label)));
	shape->row_labels = shape->corner ||
			    (above < width &&
			     (label.quote || fields_equal(&corner, &label)));
	shape->labelled = above == width || shape->row_labels;
	shape->size -= shape->row_labels;
	return true;
}

static struct field entry_at(const struct sample *sample,
			     const struct shape *shape, size_t row,
			     size_t column)
{
	return sample_field(sample, shape->first + row, shape->separator,
			    shape->row_labels + column);
}

/**
 * struct traits - what the entries in a sample have in common
 * @even: each row has a number for each column
 * @binary: they are all 0 or 1
 * @hollow: the diagonal is 0
 * @symmetric: as far as was tested
 * @same_labels: the rows have the labels of the columns
 */
struct traits {
	bool even;
	bool binary;
	bool hollow;
	bool symmetric;
	bool same_labels;
};

static void study_row(struct traits *traits, const struct sample *sample,
		      const struct shape *shape, size_t row)
{
	struct line line = sample_line(sample, shape->first + row,
				       shape->separator);
	struct field field, other;
	size_t column;
	bool is_zero;

	if (shape->row_labels) {
		line_field(&line, &field);
		other = sample_field(sample, shape->first - 1, shape->separator,
				     shape->corner + row);
		traits->same_labels &= fields_equal(&field, &other);
	}
	for (column = 0; line_field(&line, &field); column++) {
		traits->even &= is_entry(&field, &is_zero) &&
				(column < shape->size || !field.length);
		traits->binary &= is_zero || (field.type == FIELD_WHOLE &&
					      field.value == 1);
		traits->hollow &= column != row || is_zero;
		if (column < row && row < CORNER) {
			other = entry_at(sample, shape, column, row);
			traits->symmetric &= fields_equal(&field, &other);
		}
	}
	traits->even &= column >= shape->size;
}

enum answer is_matrix(const struct reader *reader, const struct sample *sample)
{
	struct traits traits = { true, true, true, true, true };
	struct shape shape;
	struct field label;
	size_t row, rows;

	if (!find_shape(reader, sample, &shape))
		return ANSWER_NO;
	rows = sample->count - shape.first;
	for (row = 0; row < rows && traits.even; row++)
		study_row(&traits, sample, &shape, row);
	if (!traits.even || rows < 2)
		return ANSWER_NO;
	if (shape.row_labels && traits.same_labels &&
	    (rows == shape.size || !sample->complete)) {
		/* A small data frame numbers its rows and columns too. */
		label = sample_field(sample, shape.first, shape.separator, 0);
		return field_is(&label, "0") && shape.size <= 3 &&
		       !traits.binary && !traits.hollow ? ANSWER_AUTO :
							  ANSWER_YES;
	}
	if (shape.size < 3)
		return ANSWER_NO;
	/* Edges would join no more than two vertices. */
	if (sample->complete ? rows != shape.size : rows > shape.size)
		return traits.binary && rows > 2 && !shape.labelled ?
		       ANSWER_AUTO : ANSWER_NO;
	if (traits.binary ||
	    (traits.hollow && (traits.symmetric || shape.size > 3)))
		return ANSWER_YES;
	if (traits.hollow || (traits.symmetric && !shape.labelled) ||
	    (shape.size > 4 && (sample->complete || !shape.labelled)))
		return ANSWER_AUTO;
	return ANSWER_NO;
}

/**
 * struct matrix - the state of a parse
 * @shape: of the file
 * @pairs: first one for each vertex, and then the edges
 */
struct matrix {
	struct shape shape;
	struct pairs pairs;
};

static uint64_t id_at(const struct matrix *matrix, size_t index)
{
	return matrix->pairs.ids[2 * index];
}

static int add_vertices(struct text *text, struct matrix *matrix,
			const struct sample *sample)
{
	const struct shape *shape = &matrix->shape;
	struct pairs *pairs = &matrix->pairs;
	bool names = text->reader->ids == IDS_NAMES;
	struct line labels, line;
	struct field field;
	uint64_t i, id;

	if (text_limit(text, shape->size, text->reader->max_vertices,
		       "vertices"))
		return -1;
	for (i = 1; !shape->labelled && i <= shape->size; i++)
		if (pairs_add(text, pairs, i, i))
			return -1;
	if (!shape->labelled)
		return 0;

	text->reader->line = sample->rows[shape->first - 1].number;
	labels = sample_line(sample, shape->first - 1, shape->separator);
	if (shape->corner)
		line_field(&labels, &field);
	for (line = labels; !text->reader->ids && line_field(&line, &field);)
		names |= field.length && field.type != FIELD_WHOLE;
	if (names && pairs_use_names(text, pairs))
		return -1;
	for (i = 0; i < shape->size; i++) {
		line_field(&labels, &field);
		if (pairs_id(text, pairs, &field, &id) ||
		    pairs_add(text, pairs, id, id))
			return -1;
	}
	return 0;
}

/* R numbers the rows of a matrix whose columns it calls V1 and so on. */
static int check_label(struct text *text, struct matrix *matrix, size_t row,
		       const struct field *label)
{
	uint64_t id;

	if (matrix->pairs.names && label->type == FIELD_WHOLE &&
	    (label->value == row || label->value == row + 1))
		return 0;
	if (pairs_id(text, &matrix->pairs, label, &id))
		return -1;
	if (id == id_at(matrix, row))
		return 0;
	return text_fail(text,
			 "the rows of an adjacency matrix must have the labels of its columns, in their order");
}

static int parse_row(struct text *text, struct matrix *matrix, size_t row,
		     struct line line)
{
	const struct shape *shape = &matrix->shape;
	struct field field;
	size_t column;
	bool is_zero;

	if (row == shape->size)
		return text_fail(text,
				 "more rows than the %zu columns, but a graph's matrix is square",
				 shape->size);
	if (shape->row_labels && line_field(&line, &field) &&
	    check_label(text, matrix, row, &field))
		return -1;
	for (column = 0; column < shape->size; column++) {
		if (!line_field(&line, &field) || !is_entry(&field, &is_zero))
			return text_unexpected(text, &field, "an entry");
		if (!is_zero && pairs_add(text, &matrix->pairs,
					  id_at(matrix, row),
					  id_at(matrix, column)))
			return -1;
	}
	while (line_field(&line, &field))
		if (field.length)
			return text_unexpected(text, &field,
					       "the end of the line");
	return 0;
}

static int parse_rows(struct text *text, struct matrix *matrix,
		      uint64_t first_line)
{
	struct reader *reader = text->reader;
	struct line line;
	size_t row = 0;
	int more;

	reader->line = 0;
	while ((more = text_line(text, &line)) > 0) {
		line.separator = matrix->shape.separator;
		if (reader->line < first_line ||
		    line_kind(line.next) != LINE_DATA)
			reader->skipped++;
		else if (parse_row(text, matrix, row++, line))
			return -1;
	}
	reader->skipped -= matrix->shape.labelled;
	if (more || row == matrix->shape.size)
		return more;
	return text_fail(text,
			 "the file ends after %zu rows of %zu columns, but a graph's matrix is square",
			 row, matrix->shape.size);
}

int parse_matrix(struct text *text, struct draft *draft)
{
	struct matrix matrix = {};
	struct sample sample;
	int err;

	if (sample_take(text, &sample))
		return -1;
	if (!find_shape(text->reader, &sample, &matrix.shape))
		return text_fail(text, "the file has no row of a matrix");
	err = add_vertices(text, &matrix, &sample) ?:
	      parse_rows(text, &matrix, sample.rows[matrix.shape.first].number);
	if (pairs_finish(text, &matrix.pairs, draft, err))
		return -1;
	if (draft->vertices != matrix.shape.size)
		return text_fail(text, "two columns have the same label");
	return 0;
}
