/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A command's results, as JSON or as a table. They are printed together once
 * the command has succeeded, so a failure prints none.
 */
#ifndef CLI_REPORT_H
#define CLI_REPORT_H

#include <stdint.h>
#include <stdio.h>

#include <json-c/json.h>

#include "printf.h"

/* For both forms. */
void report_count(const char *key, uint64_t value);
void report_text(const char *key, const char *text);
void report_seconds(uint64_t nanoseconds);

/* For one form each. @value may be NULL, for null, and is given away. */
void report_json(const char *key, struct json_object *value);
__printf(2, 3) void report_row(const char *label, const char *format, ...);
/* A row of the numbers or strings in @list. */
void report_list_row(const char *label, struct json_object *list);
/* The table itself, and the start of a row, for rows of another shape. */
FILE *report_table(void);
void report_label(const char *label);

void report_print(void);

/* As json-c's, but they die when memory runs out. */
void list_append(struct json_object *list, struct json_object *value);
void object_set(struct json_object *object, const char *key,
		struct json_object *value);

#endif
