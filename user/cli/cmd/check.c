// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>
#include <string.h>

#include "check/check.h"
#include "command.h"
#include "device.h"
#include "message.h"
#include "progress.h"
#include "report.h"

static const struct family {
	const char *name;
	void (*run)(struct check *check);
	unsigned int kinds;	/* a CONCDS_NAMES_* list, or 0 if it has none */
} families[] = {
	{ "deque", check_deque, CONCDS_NAMES_DEQUES },
	{ "queue", check_queue, CONCDS_NAMES_QUEUES },
	{ "set", check_set, CONCDS_NAMES_SETS },
	{ "pqueue", check_pqueue },
	{ "connectivity", check_connectivity },
	{}
};

struct subject {
	const struct family *family;
	const char *kind;
};

static struct subject *subjects;
static unsigned int nr_subjects;

/* No @names pick all. */
static void consider(char **names, const struct family *family,
		     const char *kind)
{
	const char *const *list = (const char *const *)names;

	if (*list && find_name(list, family->name) < 0 &&
	    (!kind || find_name(list, kind) < 0))
		return;
	subjects = must(reallocarray(subjects, nr_subjects + 1,
				     sizeof(*subjects)));
	subjects[nr_subjects++] = (struct subject){ family, kind };
}

static void check_names(char **names)
{
	size_t count = sizeof(families) / sizeof(*families);
	const char **known = must(calloc(count, sizeof(*known)));
	const struct family *family;

	for (family = families; family->name; family++)
		known[family - families] = family->name;
	for (family = families; family->kinds; family++)
		known = device_names(known, family->kinds);
	for (; *names; names++)
		choose_name(known, *names, "family or kind");
	free(known);
}

static void choose(char **names)
{
	const struct family *family;
	const char **kinds, **kind;

	check_names(names);
	for (family = families; family->name; family++) {
		if (!family->kinds) {
			consider(names, family, NULL);
			continue;
		}
		kinds = device_names(NULL, family->kinds);
		for (kind = kinds; *kind; kind++)
			consider(names, family, *kind);
		free(kinds);
	}
}

static void set_text(struct json_object *object, const char *key,
		     const char *text)
{
	object_set(object, key,
		   text ? must(json_object_new_string(text)) : NULL);
}

/* Return whether it failed. */
static bool check_subject(const struct subject *subject,
			  struct json_object *results)
{
	struct json_object *result = must(json_object_new_object());
	struct check check = { .kind = subject->kind };

	subject->family->run(&check);
	fprintf(report_table(), "%-7s%-13s%-21s%s\n",
		check.failed ? "FAILED" : "ok", subject->family->name,
		check.kind ?: "", check.failed ? check.cause : check.promise);
	set_text(result, "family", subject->family->name);
	set_text(result, "kind", check.kind);
	set_text(result, "promise", check.promise);
	set_text(result, "failure", check.failed ? check.cause : NULL);
	list_append(results, result);
	return check.failed;
}

static void run_check(char **operands)
{
	struct json_object *results = must(json_object_new_array());
	unsigned int i, failed = 0;

	choose(operands);
	progress_start("check");
	for (i = 0; i < nr_subjects; i++) {
		failed += check_subject(&subjects[i], results);
		progress_update(i + 1, nr_subjects);
	}
	progress_clear();
	report_count("passed", nr_subjects - failed);
	report_count("failed", failed);
	report_json("results", results);
	if (!failed)
		return;
	/* Here the report is worth most when the command fails. */
	report_print();
	fflush(stdout);
	die("%u of %u checks failed", failed, nr_subjects);
}

const struct command check_command = {
	.name = "check",
	.operand = "[KIND...]",
	.any_operands = true,
	.summary = "Drive each structure from several threads, and check its promise",
	.options = { &option_json, &option_via },
	.details =
		"KIND is one that 'concds info' lists, or a family: deque, queue, set, pqueue\n"
		"or connectivity. By default all are checked.\n\n"
		"Examples:\n"
		"  concds check\n"
		"  concds check wmult queue --via ioctl --json\n",
	.run = run_check,
};
