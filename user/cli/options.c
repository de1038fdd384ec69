// SPDX-License-Identifier: GPL-2.0-only
#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "message.h"
#include "options.h"

struct settings settings;

const char *parse_number(const char *text, uint64_t *value)
{
	char *end;

	if (!isdigit((unsigned char)*text))
		return NULL;
	errno = 0;
	*value = strtoull(text, &end, 10);
	return errno ? NULL : end;
}

int find_name(const char *const *names, const char *name)
{
	int i;

	for (i = 0; names[i]; i++)
		if (!strcmp(names[i], name))
			return i;
	return -1;
}

void refuse_name(const char *const *names, const char *name, const char *what)
{
	char *known;
	size_t size;
	FILE *list = must(open_memstream(&known, &size));
	int i;

	for (i = 0; names[i]; i++)
		fprintf(list, "%s%s", i ? ", " : "", names[i]);
	fclose(list);
	misuse("no %s '%s'; choose from %s", what, name, known);
}

int choose_name(const char *const *names, const char *name, const char *what)
{
	int i = find_name(names, name);

	if (i < 0)
		refuse_name(names, name, what);
	return i;
}

static void set_json(const char *value)
{
	settings.json = true;
}

const struct cli_option option_json = {
	"json", NULL, "print the results as one JSON object", set_json
};

static void set_via(const char *value)
{
	static const char *const names[] = { "ioctl", "uring", NULL };

	settings.via = choose_name(names, value, "transport") ?
		       CONCDS_VIA_URING : CONCDS_VIA_IOCTL;
}

const struct cli_option option_via = {
	"via", "ioctl|uring", "by default uring, or ioctl if that is blocked",
	set_via
};

static void set_worklist(const char *value)
{
	settings.worklist = value;
}

const struct cli_option option_worklist = {
	"worklist", "KIND", "a deque or queue that 'concds info' lists",
	set_worklist
};

/* Parse "N" or "N-M"; return what follows, or NULL. */
static const char *add_cpus(const char *text)
{
	uint64_t cpu, last;

	text = parse_number(text, &cpu);
	if (!text)
		return NULL;
	last = cpu;
	if (*text == '-')
		text = parse_number(text + 1, &last);
	if (!text || last < cpu || last >= MAX_CPUS)
		return NULL;

	if (settings.cpu_bytes <= last / 8)
		settings.cpu_bytes = last / 8 + 1;
	for (; cpu <= last; cpu++)
		settings.cpus[cpu / 8] |= 1 << (cpu % 8);
	return text;
}

static void set_cpus(const char *value)
{
	const char *rest;

	memset(settings.cpus, 0, sizeof(settings.cpus));
	rest = add_cpus(value);
	while (rest && *rest == ',')
		rest = add_cpus(rest + 1);
	if (!rest || *rest)
		misuse("--cpus takes numbers below %d in a list such as 0,2-5, not '%s'",
		       MAX_CPUS, value);
}

const struct cli_option option_cpus = {
	"cpus", "LIST", "run only on these CPUs, such as 0,2-5", set_cpus
};

static void set_output(const char *value)
{
	if (!*value)
		misuse("--output needs a file name");
	settings.output = value;
}

const struct cli_option option_output = {
	"output", "FILE", "or -o: write the full answer to FILE; - is stdout",
	set_output
};

static void set_format(const char *value)
{
	settings.format = value;
}

const struct cli_option option_format = {
	"format", "NAME", "the input's format; by default it is detected",
	set_format
};

static void set_columns(const char *value)
{
	settings.columns = value;
}

const struct cli_option option_columns = {
	"columns", "LIST", "read these columns, by name or by number from 1",
	set_columns
};

static void set_header(const char *value)
{
	static const char *const names[] = { "auto", "yes", "no", NULL };

	settings.header = choose_name(names, value, "answer to --header");
}

const struct cli_option option_header = {
	"header", "yes|no", "whether the table has a header row", set_header
};

static void set_ids(const char *value)
{
	static const char *const names[] = { "auto", "numbers", "names", NULL };

	settings.ids = choose_name(names, value, "kind of id");
}

const struct cli_option option_ids = {
	"ids", "KIND", "the vertices are numbers, or names", set_ids
};
