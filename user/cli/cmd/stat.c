// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <stdio.h>

#include "command.h"
#include "device.h"
#include "message.h"
#include "report.h"

#define COLUMN(field, heading) \
	{ #field, heading, offsetof(struct concds_counters, field) }

static const struct column {
	const char *key;
	const char *heading;
	size_t offset;
} columns[] = {
	COLUMN(tasks, "tasks"),
	COLUMN(steals, "steals"),
	COLUMN(failed_steals, "failed"),
	COLUMN(exposures, "exposed"),
	COLUMN(forced_exposures, "forced"),
	COLUMN(sleeps, "sleeps"),
	COLUMN(wakeups, "wakeups"),
	/* These are mostly 0, and get a row only when they are not. */
	COLUMN(over_deque_size, NULL),
	COLUMN(over_help_depth, NULL),
	COLUMN(over_guest_limit, NULL),
	COLUMN(remote_steals, NULL),
	COLUMN(takeovers, NULL),
	COLUMN(spares_made, NULL),
	COLUMN(spares_retired, NULL),
	COLUMN(over_max_spares, NULL),
	COLUMN(spare_failures, NULL),
	{}
};

static __u64 *field(struct concds_counters *counters,
		    const struct column *column)
{
	return (__u64 *)((char *)counters + column->offset);
}

/* With no @counters, the headings. */
static void add_row(const char *label, struct concds_counters *counters)
{
	FILE *table = report_table();
	const struct column *column;

	fprintf(table, "%-6s", label);
	for (column = columns; column->heading; column++) {
		if (counters)
			fprintf(table, " %9llu", *field(counters, column));
		else
			fprintf(table, " %9s", column->heading);
	}
	fputc('\n', table);
}

static struct json_object *add_worker(struct json_object *object,
				      const char *label,
				      struct concds_counters *counters)
{
	const struct column *column;

	for (column = columns; column->key; column++) {
		uint64_t n = *field(counters, column);

		object_set(object, column->key,
			   must(json_object_new_uint64(n)));
	}
	add_row(label, counters);
	return object;
}

/* Add to @total as well. Return false if @cpu has no worker. */
static bool get_counters(int cpu, struct concds_counters *counters,
			 struct concds_counters *total)
{
	int err = concds_get_counters(device(), cpu, counters,
				      sizeof(*counters));
	const struct column *column;

	if (err == -ENODEV)
		return false;
	if (err)
		die("%s", concds_why());
	for (column = columns; column->key; column++)
		*field(total, column) += *field(counters, column);
	return true;
}

static void report_workers(struct concds_counters *total)
{
	struct json_object *object, *list = must(json_object_new_array());
	struct concds_counters counters;
	struct concds_info info;
	char label[16];
	unsigned int cpu;

	device_info(&info);
	for (cpu = 0; cpu < info.cpu_ids; cpu++) {
		if (!get_counters(cpu, &counters, total))
			continue;
		object = must(json_object_new_object());
		object_set(object, "cpu", must(json_object_new_int(cpu)));
		snprintf(label, sizeof(label), "%u", cpu);
		list_append(list, add_worker(object, label, &counters));
	}
	report_json("workers", list);
}

static void report_sum(const char *key, struct concds_counters *counters)
{
	report_json(key,
		    add_worker(must(json_object_new_object()), key, counters));
}

static void run_stat(char **operands)
{
	struct concds_counters guests, total = {};
	const struct column *column;

	add_row("cpu", NULL);
	report_workers(&total);
	get_counters(CONCDS_COUNTERS_GUESTS, &guests, &total);
	report_sum("guests", &guests);
	report_sum("total", &total);
	for (column = columns; column->key; column++)
		if (!column->heading && *field(&total, column))
			report_row(column->key, "%llu", *field(&total, column));
}

const struct command stat_command = {
	.name = "stat",
	.summary = "Show what each worker of the system pool has done",
	.options = { &option_json, &option_via },
	.details =
		"The counts are since the module was loaded. Guests are callers that\n"
		"took part in their own loops and forks.\n\n"
		"Examples:\n"
		"  concds stat\n"
		"  concds stat --json | jq .total.steals\n",
	.run = run_stat,
};
