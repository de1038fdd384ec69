// SPDX-License-Identifier: GPL-2.0-only
/* DIMACS CNF. A 0 ends a clause; where the lines break does not matter. */
#include <inttypes.h>
#include <stdlib.h>

#include "formats.h"

/**
 * struct cnf - the state of a parse
 * @formula: so far
 * @capacity: of its literals
 * @declared: clauses, by the header
 * @open: a clause has literals and no 0 yet
 * @highest: of the variables in the projection
 * @highest_line: where that one is
 */
struct cnf {
	struct formula *formula;
	size_t capacity;
	uint64_t declared;
	bool open;
	uint64_t highest;
	uint64_t highest_line;
};

static int append(struct text *text, struct cnf *cnf, int32_t literal)
{
	struct formula *formula = cnf->formula;
	int32_t *literals = formula->literals;

	if (text_limit(text, formula->length + 1, text->reader->max_literals,
		       "literals and zeroes so far"))
		return -1;
	if (formula->length == cnf->capacity) {
		cnf->capacity = 2 * cnf->capacity + 1024;
		literals = reallocarray(literals, cnf->capacity,
					sizeof(*literals));
		if (!literals)
			return text_fail(text, "out of memory");
		formula->literals = literals;
	}
	literals[formula->length++] = literal;
	formula->clauses += !literal;
	cnf->open = literal;
	return 0;
}

static int parse_literal(struct text *text, struct cnf *cnf,
			 const struct field *field)
{
	bool negative = field->type == FIELD_NEGATIVE;
	int32_t variable = field->value;

	if (field->type != FIELD_WHOLE && !(negative && field->value))
		return text_unexpected(text, field, "a literal");
	if (cnf->formula->clauses == cnf->declared)
		return text_too_many(text, cnf->declared, "clauses");
	if (field->value > cnf->formula->variables)
		return text_fail(text,
				 "variable %" PRIu64 " is outside the header's range of 1 to %u",
				 field->value, cnf->formula->variables);
	return append(text, cnf, negative ? -variable : variable);
}

static bool is_lone_percent(struct line line)
{
	struct field field;

	if (*line.next++ != '%')
		return false;
	return !line_field(&line, &field) && !line_has_comment(&line);
}

static int parse_projection(struct text *text, struct cnf *cnf,
			    struct line line)
{
	struct field field;

	cnf->formula->projected = true;
	while (line_field(&line, &field) && !field_is(&field, "0")) {
		if (field.type != FIELD_WHOLE || !field.value)
			return text_unexpected(text, &field,
					       "a variable of the projection");
		if (field.value > cnf->highest) {
			cnf->highest = field.value;
			cnf->highest_line = text->reader->line;
		}
		cnf->formula->projection |= 1ULL << ((field.value - 1) % 64);
	}
	return text_line_end(text, &line);
}

/* Step past @words, which ends with NULL, if @line starts with them. */
static bool take_words(struct line *line, const char *const *words)
{
	struct line rest = *line;
	struct field field;

	for (; *words; words++)
		if (!line_field(&rest, &field) || !field_is(&field, *words))
			return false;
	*line = rest;
	/* Or it is a sentence that happens to start so. */
	return line_field(&rest, &field) && field_is_numeric(&field);
}

/* The model counting competitions put projections and weights in comments. */
static int parse_comment(struct text *text, struct line line, void *cnf)
{
	static const char *const show[] = { "c", "p", "show", NULL };
	static const char *const independent[] = { "c", "ind", NULL };
	static const char *const weight[] = { "c", "p", "weight", NULL };
	static const char *const old_weight[] = { "w", NULL };
	struct reader *reader = text->reader;

	if (reader->counting &&
	    (take_words(&line, show) || take_words(&line, independent)))
		return parse_projection(text, cnf, line);
	if (reader->counting &&
	    (take_words(&line, weight) || take_words(&line, old_weight)))
		reader_warn(reader,
			    "the weights are ignored, and each model counts as 1");
	reader->skipped++;
	return 0;
}

static int parse_clauses(struct text *text, struct cnf *cnf)
{
	/* SATLIB ends with a '%' and a 0, which is not an empty clause. */
	bool trailer = false;
	struct line whole, line;
	struct field field;
	int more;

	while ((more = text_line(text, &whole)) > 0) {
		line = whole;
		if (!line_field(&line, &field)) {
			trailer |= !cnf->open && is_lone_percent(line);
			text->reader->skipped++;
			continue;
		}
		if (field_initial(&field) == 'c' || field_is(&field, "w")) {
			if (parse_comment(text, whole, cnf))
				return -1;
			continue;
		}
		do {
			if (field_initial(&field) == 'c')
				break;
			if (!(trailer && field_is(&field, "0")) &&
			    parse_literal(text, cnf, &field))
				return -1;
			trailer = false;
		} while (line_field(&line, &field));
	}
	return more;
}

static int parse_cnf(struct text *text, struct formula *formula)
{
	struct cnf cnf = { .formula = formula };
	const struct comment_parser comments = { parse_comment, &cnf };
	struct reader *reader = text->reader;
	uint64_t variables;

	if (dimacs_header(text, FORMAT_CNF, &variables, &cnf.declared,
			  &comments) ||
	    text_limit(text, variables, reader->max_variables, "variables") ||
	    text_limit(text, cnf.declared, reader->max_clauses, "clauses"))
		return -1;
	formula->variables = variables;

	if (parse_clauses(text, &cnf))
		return -1;
	if (cnf.highest > variables) {
		reader->line = cnf.highest_line;
		return text_fail(text,
				 "the projection's variable %" PRIu64 " is outside the header's range of 1 to %u",
				 cnf.highest, formula->variables);
	}
	if (cnf.open && formula->clauses + 1 == cnf.declared) {
		reader_warn(reader,
			    "the last clause has no final 0, so the file may be cut short");
		return append(text, &cnf, 0);
	}
	if (cnf.open)
		return text_fail(text,
				 "the file ends inside a clause, with no final 0");
	if (formula->clauses < cnf.declared)
		return text_too_few(text, formula->clauses, cnf.declared,
				    "clauses");
	return 0;
}

int read_formula(struct reader *reader, struct formula *formula)
{
	struct text text;
	int err;

	*formula = (struct formula){};
	if (text_open(&text, reader))
		return -1;
	err = parse_cnf(&text, formula);
	text_close(&text);
	if (err)
		formula_free(formula);
	return err;
}

void formula_free(struct formula *formula)
{
	free(formula->literals);
	formula->literals = NULL;
}
