// SPDX-License-Identifier: GPL-2.0-only
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "message.h"
#include "options.h"
#include "output.h"
#include "report.h"

#define LABEL_WIDTH	12

static struct json_object *object;
static FILE *table;
static char *table_text;
static size_t table_size;

void list_append(struct json_object *list, struct json_object *value)
{
	if (json_object_array_add(list, must(value)))
		die("out of memory");
}

void object_set(struct json_object *parent, const char *key,
		struct json_object *value)
{
	if (json_object_object_add(parent, key, value))
		die("out of memory");
}

void report_json(const char *key, struct json_object *value)
{
	if (!object)
		object = must(json_object_new_object());
	object_set(object, key, value);
}

FILE *report_table(void)
{
	if (!table)
		table = must(open_memstream(&table_text, &table_size));
	return table;
}

void report_label(const char *label)
{
	fprintf(report_table(), "%-*s", LABEL_WIDTH - 1, label);
}

void report_row(const char *label, const char *format, ...)
{
	va_list args;

	report_label(label);
	fputc(' ', table);
	va_start(args, format);
	vfprintf(table, format, args);
	va_end(args);
	fputc('\n', table);
}

void report_list_row(const char *label, struct json_object *list)
{
	size_t i, length = json_object_array_length(list);

	report_label(label);
	for (i = 0; i < length; i++) {
		struct json_object *item = json_object_array_get_idx(list, i);

		fprintf(table, " %s", json_object_get_string(item));
	}
	fputs(length ? "\n" : " none\n", table);
}

void report_count(const char *key, uint64_t value)
{
	report_json(key, must(json_object_new_uint64(value)));
	report_row(key, "%" PRIu64, value);
}

void report_text(const char *key, const char *text)
{
	report_json(key, must(json_object_new_string(text)));
	report_row(key, "%s", text);
}

void report_seconds(uint64_t nanoseconds)
{
	double seconds = nanoseconds / 1e9;
	char digits[32];

	snprintf(digits, sizeof(digits), "%.9f", seconds);
	report_json("seconds", must(json_object_new_double_s(seconds, digits)));
	report_row("seconds", "%.6f", seconds);
}

void report_print(void)
{
	/* Standard output holds one thing, so that it can be piped. */
	FILE *to = output_stream() == stdout ? stderr : stdout;
	const char *text;

	if (settings.json) {
		text = json_object_to_json_string(object);
		fprintf(to, "%s\n", (char *)must((void *)text));
		return;
	}
	if (fclose(table))
		die("out of memory");
	fputs(table_text, to);
}
