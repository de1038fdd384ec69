// SPDX-License-Identifier: GPL-2.0-only
#include <endian.h>
#include <inttypes.h>
#include <stdlib.h>

#include "command.h"
#include "input.h"
#include "job.h"
#include "message.h"
#include "output.h"
#include "progress.h"
#include "raw.h"
#include "report.h"

#define READ_INTEGERS	131072

static bool binary, reverse, unique;

static void set_format(const char *value)
{
	static const char *const names[] = { "text", "binary", NULL };

	binary = choose_name(names, value, "format");
}

static const struct cli_option option_sort_format = {
	"format", "NAME", "text, the default, or binary; in and out", set_format
};

static void set_reverse(const char *value)
{
	reverse = true;
}

static const struct cli_option option_reverse = {
	"reverse", NULL, "sort into falling order", set_reverse
};

static void set_unique(const char *value)
{
	unique = true;
}

static const struct cli_option option_unique = {
	"unique", NULL, "keep one of each value", set_unique
};

static void drop_repeats(struct integers *sorted)
{
	size_t i, kept = 0;

	for (i = 0; i < sorted->count; i++)
		if (!kept || sorted->values[i] != sorted->values[kept - 1])
			sorted->values[kept++] = sorted->values[i];
	sorted->count = kept;
}

static void turn_round(struct integers *integers)
{
	size_t i, last = integers->count - 1;

	for (i = 0; i < integers->count / 2; i++) {
		int64_t value = integers->values[i];

		integers->values[i] = integers->values[last - i];
		integers->values[last - i] = value;
	}
}

static void read_binary(const char *path, struct integers *integers)
{
	size_t i, length, size = sizeof(*integers->values);
	struct raw raw;

	*integers = (struct integers){};
	if (settings.columns || settings.header)
		misuse("a binary file has no columns and no header row");
	input_was("binary");
	raw_open(&raw, path);
	progress_start("reading");
	do {
		if (integers_reserve(integers, READ_INTEGERS))
			die("out of memory");
		length = raw_read(&raw, integers->values + integers->count,
				  READ_INTEGERS * size);
		integers->count += length / size;
		if (integers->count > MAX_INTEGERS ||
		    raw.size / size > MAX_INTEGERS)
			die("%s: over the limit of %lu integers", raw.name,
			    MAX_INTEGERS);
	} while (length == READ_INTEGERS * size);
	progress_clear();

	if (length % size)
		die("%s: %" PRIu64 " bytes are not a whole number of 8-byte integers",
		    raw.name, raw.done);
	for (i = 0; i < integers->count; i++)
		integers->values[i] = le64toh(integers->values[i]);
}

static void write_binary(FILE *to, struct integers *integers)
{
	size_t i;

	for (i = 0; i < integers->count; i++)
		integers->values[i] = htole64(integers->values[i]);
	fwrite(integers->values, sizeof(*integers->values), integers->count,
	       to);
}

/* With fprintf(), this would take longer than reading and sorting together. */
static void write_line(FILE *to, int64_t value)
{
	uint64_t rest = value < 0 ? -(uint64_t)value : (uint64_t)value;
	char line[24], *end = line + sizeof(line), *start = end;

	*--start = '\n';
	do {
		*--start = '0' + rest % 10;
		rest /= 10;
	} while (rest);
	if (value < 0)
		*--start = '-';
	fwrite_unlocked(start, 1, end - start, to);
}

static void write_text(FILE *to, struct integers *integers)
{
	size_t i;

	for (i = 0; i < integers->count; i++)
		write_line(to, integers->values[i]);
}

static void run_sort(char **operands)
{
	struct integers integers;
	struct job job;

	if (!settings.output && !settings.json)
		output_open("-", NULL);
	(binary ? read_binary : input_integers)(operands[0], &integers);

	job_init(&job, "sort");
	job.spec.input[0] = concds_buf_of(integers.values,
					  integers.count * sizeof(int64_t));
	if (output_stream() || unique)
		job.out.output = job.spec.input[0];
	job_run(&job);

	report_count("items", integers.count);
	if (unique) {
		drop_repeats(&integers);
		report_count("distinct", integers.count);
	}
	if (reverse)
		turn_round(&integers);
	if (output_stream())
		(binary ? write_binary : write_text)(output_stream(),
						     &integers);
	report_seconds(job.stats.nanoseconds);
	free(integers.values);
}

const struct command sort_command = {
	.name = "sort",
	.operand = "FILE",
	.summary = "Sort signed 64-bit integers into rising order",
	.options = {
		&option_reverse, &option_unique, &option_json, &option_output,
		&option_sort_format, &option_columns, &option_header,
		&option_cpus, &option_via
	},
	.details =
		"FILE, or - for stdin, has one integer a line, and may be\n"
		"compressed. In binary, an integer is 8 bytes, little-endian.\n"
		"With neither --output nor --json, they go to stdout.\n\n"
		"Examples:\n"
		"  concds sort ids.txt | uniq -c\n"
		"  concds sort orders.csv --columns customer --unique --reverse\n"
		"  concds sort keys --format binary --output sorted --json\n",
	.run = run_sort,
};
