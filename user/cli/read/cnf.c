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
 */
struct cnf {
	struct formula *formula;
	size_t capacity;
	uint64_t declared;
	bool open;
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

static int parse_clauses(struct text *text, struct cnf *cnf)
{
	/* SATLIB ends with a '%' and a 0, which is not an empty clause. */
	bool trailer = false;
	struct field field;
	struct line line;
	int more;

	while ((more = text_line(text, &line)) > 0) {
		if (!line_field(&line, &field)) {
			trailer |= !cnf->open && is_lone_percent(line);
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
	struct reader *reader = text->reader;
	uint64_t variables;

	if (dimacs_header(text, FORMAT_CNF, &variables, &cnf.declared) ||
	    text_limit(text, variables, reader->max_variables, "variables") ||
	    text_limit(text, cnf.declared, reader->max_clauses, "clauses"))
		return -1;
	formula->variables = variables;

	if (parse_clauses(text, &cnf))
		return -1;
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
