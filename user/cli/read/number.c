// SPDX-License-Identifier: GPL-2.0-only
/* Which fields are whole numbers, in the forms that programs write them. */
#include <string.h>

#include "field.h"

/* Above this, a program that held it as a double may have changed it. */
#define DOUBLE_EXACT		(1ULL << 53)
/* printf("%g") rounds to six digits, of which the last may be an unseen 0. */
#define ROUNDED_DIGITS		5
/* A spreadsheet rounds from here on, and writes a capital E. */
#define SPREADSHEET_ROUNDS	100000000000ULL
#define MAX_EXPONENT		400

/**
 * struct decimal - a number with no sign, as written
 * @digits: the first, which may be the point
 * @count: of digits
 * @decimals: how many of them follow the point
 * @exponent: of ten
 * @mark: the letter before the exponent, or 0
 * @point: it has one
 */
struct decimal {
	const char *digits;
	long count;
	long decimals;
	long exponent;
	char mark;
	bool point;
};

static bool parse_exponent(const char *p, const char *end, long *exponent)
{
	bool negative = p < end && *p == '-';

	if (negative || (p < end && *p == '+'))
		p++;
	if (p == end)
		return false;
	for (; p < end && isdigit((unsigned char)*p); p++)
		if (*exponent < MAX_EXPONENT)
			*exponent = 10 * *exponent + *p - '0';
	if (negative)
		*exponent = -*exponent;
	return p == end;
}

static bool parse_decimal(const struct field *field, struct decimal *number)
{
	const char *p = field->text, *end = p + field->length;

	if (p < end && (*p == '-' || *p == '+'))
		p++;
	*number = (struct decimal){ .digits = p };
	for (; p < end; p++) {
		if (isdigit((unsigned char)*p)) {
			number->count++;
			number->decimals += number->point;
		} else if (*p == '.' && !number->point) {
			number->point = true;
		} else {
			break;
		}
	}
	if (!number->count || p == end)
		return number->count;
	number->mark = *p;
	return tolower((unsigned char)*p) == 'e' &&
	       parse_exponent(p + 1, end, &number->exponent);
}

/* Return FIELD_WHOLE, FIELD_TOO_LARGE, or FIELD_TEXT for a fraction. */
static enum field_type evaluate(const struct decimal *number, uint64_t *value)
{
	long i, whole = number->count - number->decimals + number->exponent;
	const char *p = number->digits;
	bool overflow = false;

	for (i = 0; i < number->count || i < whole; i++) {
		int digit = 0;

		if (i < number->count) {
			p += *p == '.';
			digit = *p++ - '0';
		}
		if (i >= whole && digit)
			return FIELD_TEXT;
		if (i < whole)
			overflow |=
				__builtin_mul_overflow(*value, 10, value) ||
				__builtin_add_overflow(*value, digit, value);
	}
	return overflow ? FIELD_TOO_LARGE : FIELD_WHOLE;
}

/* Two ids that were rounded alike would become one vertex. */
static bool may_be_rounded(const struct decimal *number, uint64_t value)
{
	if (number->exponent <= number->decimals)
		return value > DOUBLE_EXACT;
	return number->count >= ROUNDED_DIGITS ||
	       (number->mark == 'E' && value >= SPREADSHEET_ROUNDS);
}

void field_classify(struct field *field)
{
	struct decimal number;

	if (!parse_decimal(field, &number))
		return;
	/* Data frames write 7 as 7.0. But 7.000 may be seven thousand. */
	if (!number.mark && number.point &&
	    (!number.decimals || number.decimals == 3))
		return;
	field->type = evaluate(&number, &field->value);
	if (field->type != FIELD_WHOLE)
		return;
	if (number.mark && may_be_rounded(&number, field->value))
		field->type = FIELD_ROUNDED;
	else if (*field->text == '-')
		field->type = FIELD_NEGATIVE;
}

bool field_is_numeric(const struct field *field)
{
	size_t i = 0;

	while (i < field->length && strchr("+-.", field->text[i]))
		i++;
	return i < field->length && isdigit((unsigned char)field->text[i]);
}

bool field_is_real(const struct field *field, bool *is_zero)
{
	struct decimal number;
	long i;

	if (field->type == FIELD_WHOLE) {
		*is_zero = !field->value;
		return true;
	}
	if (!parse_decimal(field, &number))
		return false;
	*is_zero = true;
	for (i = 0; i < number.count + number.point; i++)
		*is_zero &= number.digits[i] == '0' || number.digits[i] == '.';
	return true;
}

/* Letter case counts, since "Nan" and "Na" are names. */
bool field_is_missing(const struct field *field)
{
	static const char *const words[] = {
		"NA", "N/A", "n/a", "<NA>", "NaN", "nan", "null", "NULL",
		"None", "\\N", "inf", "Inf", "#N/A", "#REF!", "#VALUE!",
		"#DIV/0!", "#NAME?", "#NUM!", "#NULL!", NULL
	};
	const char *const *word;

	for (word = words; *word; word++)
		if (field_is(field, *word) &&
		    !memcmp(field->text, *word, field->length))
			return true;
	return false;
}

/* Other scripts' bytes count as letters, unless they could part thousands. */
bool field_is_word(const struct field *field)
{
	bool numeric = field_is_numeric(field), is_zero;
	size_t i;

	if (field_is_real(field, &is_zero) || field_is_missing(field))
		return false;
	for (i = 0; i < field->length; i++) {
		unsigned char c = field->text[i];

		if (isalpha(c) || (c >= 0x80 && !numeric))
			return true;
	}
	return false;
}
