// SPDX-License-Identifier: GPL-2.0-only
#include "command.h"
#include "device.h"
#include "message.h"
#include "report.h"

static struct json_object *list_names(const char *label, unsigned int which)
{
	struct json_object *list = must(json_object_new_array());
	const char **name;

	for (name = device_names(NULL, which); *name; name++)
		list_append(list, json_object_new_string(*name));
	report_list_row(label, list);
	return list;
}

static void run_info(char **operands)
{
	struct json_object *kinds = must(json_object_new_object());
	struct concds_info info;

	device_info(&info);
	report_count("abi", info.abi);
	report_count("workers", info.workers);
	report_json("jobs", list_names("jobs", CONCDS_NAMES_JOBS));
	object_set(kinds, "deque", list_names("deques", CONCDS_NAMES_DEQUES));
	object_set(kinds, "queue", list_names("queues", CONCDS_NAMES_QUEUES));
	object_set(kinds, "set", list_names("sets", CONCDS_NAMES_SETS));
	report_json("kinds", kinds);
}

const struct command info_command = {
	.name = "info",
	.summary = "Show the module's workers, jobs and kinds of structure",
	.options = { &option_json, &option_via },
	.details = "Example:\n"
		   "  concds info --json\n",
	.run = run_info,
};
