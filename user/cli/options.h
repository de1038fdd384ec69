/* SPDX-License-Identifier: GPL-2.0-only */
/* The options that several commands share. */
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include <stdbool.h>
#include <stdint.h>

#include <libconcds.h>

#include "read/read.h"

/* The most that a kernel can be configured for. */
#define MAX_CPUS	8192

/* @argument is NULL for a flag. @set calls misuse() if its value is wrong. */
struct cli_option {
	const char *name;
	const char *argument;
	const char *help;
	void (*set)(const char *value);
};

struct settings {
	bool json;
	bool directed;
	enum concds_via via;
	const char *worklist;
	const char *output;
	const char *format;
	const char *columns;
	enum answer header;
	enum ids ids;
	/* As in struct concds_job_spec; @cpu_bytes is 0 for every CPU. */
	uint8_t cpus[MAX_CPUS / 8];
	unsigned int cpu_bytes;
};

extern struct settings settings;
extern const struct cli_option option_json, option_via, option_worklist,
			       option_cpus, option_output, option_format,
			       option_columns, option_header, option_ids;

/* Parse the digits at @text; return what follows them, or NULL. */
const char *parse_number(const char *text, uint64_t *value);

/* @names ends with NULL. Returns the index of @name, or -1. */
int find_name(const char *const *names, const char *name);
/* The same, but a @what that is not there is misuse, and they are listed. */
int choose_name(const char *const *names, const char *name, const char *what);
_Noreturn void refuse_name(const char *const *names, const char *name,
			   const char *what);

#endif
