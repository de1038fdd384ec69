// SPDX-License-Identifier: GPL-2.0-only
/* Which scenarios run, and for how long. */
#include <err.h>
#include <fnmatch.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "engine.h"

#define MAX_SCENARIOS	1024
/* The schedules of each scenario in a hunt's first round. */
#define HUNT_PROBE	100

static const char usage[] =
	"usage: model [-p PREEMPTIONS] [-m MISHAPS] [-r SCHEDULES] [-s SEED] [GLOB]\n"
	"       model -H SCHEDULES [-s SEED] [GLOB]\n"
	"Exhaust the bounds, then run random schedules, and print TAP.\n"
	"With -H, only hunt for one failure, where a mutant is reached.";

static struct scenario scenarios[MAX_SCENARIOS];
static unsigned int nr_scenarios;

static unsigned long preemptions = 1, mishaps = 1, nr_random = 500, seed = 1;
static bool mutant_reached;

void model_add(const char *group, const struct scenario *new)
{
	char *name;

	if (nr_scenarios == MAX_SCENARIOS ||
	    asprintf(&name, "%s/%s%s%s", group,
		     new->promise ? new->promise->kind : "",
		     new->promise ? "/" : "", new->name) < 0)
		errx(2, "too many scenarios");
	scenarios[nr_scenarios] = *new;
	scenarios[nr_scenarios++].name = name;
}

void model_note_mutant(void)
{
	mutant_reached = true;
}

static int by_name(const void *a, const void *b)
{
	return strcmp(((struct scenario *)a)->name,
		      ((struct scenario *)b)->name);
}

static void keep_matching(const char *glob)
{
	unsigned int kept = 0;

	for (unsigned int i = 0; i < nr_scenarios; i++)
		if (!fnmatch(glob, scenarios[i].name, FNM_EXTMATCH))
			scenarios[kept++] = scenarios[i];
	if (!kept)
		errx(2, "no scenario matches '%s'", glob);
	nr_scenarios = kept;
	qsort(scenarios, kept, sizeof(*scenarios), by_name);
}

struct counts {
	unsigned long enumerated, random;
};

static void explore_fully(const struct scenario *what, struct counts *counts)
{
	unsigned int bound = preemptions - (what->lengthy && preemptions);
	unsigned long enumerated = 0, random = nr_random;

	if (what->random_only)
		random *= 4;
	else
		enumerated = explore_all(what, bound, mishaps);
	if (random)
		explore_at_random(what, seed, random);

	printf("# %lu random schedules", random);
	if (enumerated)
		printf(", and all %lu with preemptions <= %u, mishaps <= %lu",
		       enumerated, bound, mishaps);
	putchar('\n');
	counts->enumerated += enumerated;
	counts->random += random;
}

/* In a process of its own, since a failure leaves threads half way. */
static bool passes(const struct scenario *what, struct counts *counts)
{
	pid_t child;
	int status;

	fflush(stdout);
	child = fork();
	if (!child) {
		explore_fully(what, counts);
		exit(EXIT_SUCCESS);
	}
	if (child < 0 || waitpid(child, &status, 0) < 0)
		err(2, "cannot run %s", what->name);
	return WIFEXITED(status) &&
	       WEXITSTATUS(status) == (what->fails ? FAILED_AS_IT_SHOULD : 0);
}

static int check(void)
{
	struct counts *counts =
		mmap(NULL, sizeof(*counts), PROT_READ | PROT_WRITE,
		     MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	bool all_passed = true;

	if (counts == MAP_FAILED)
		err(2, "mmap");
	printf("1..%u\n", nr_scenarios);
	for (unsigned int i = 0; i < nr_scenarios; i++) {
		bool passed = passes(&scenarios[i], counts);

		printf("%s %u - model %s\n", passed ? "ok" : "not ok", i + 1,
		       scenarios[i].name);
		all_passed &= passed;
	}
	printf("# in all, %lu enumerated and %lu random schedules\n",
	       counts->enumerated, counts->random);
	return !all_passed;
}

/*
 * Go round the scenarios for longer and longer, so that an easy kill comes
 * soon. Once some have reached a WEAKENED() operation, only those go on.
 */
static int hunt(long schedules)
{
	static bool reaches[MAX_SCENARIOS];
	bool narrowed = false, any = false;

	trace_wanted = false;
	for (long count = HUNT_PROBE; schedules > 0;
	     seed += count, count += count / 2, narrowed = any) {
		for (unsigned int i = 0; i < nr_scenarios; i++) {
			if (scenarios[i].fails || (narrowed && !reaches[i]))
				continue;
			mutant_reached = false;
			explore_at_random(&scenarios[i], seed, count);
			reaches[i] |= mutant_reached;
			any |= mutant_reached;
			schedules -= count;
		}
	}
	puts(any ? "# no failure" : "# no failure, and no mutant was reached");
	return 0;
}

int main(int argc, char **argv)
{
	static const char letters[] = "pmrsH";
	unsigned long hunt_for = 0;
	unsigned long *const values[] = {
		&preemptions, &mishaps, &nr_random, &seed, &hunt_for,
	};
	int option;

	while ((option = getopt(argc, argv, "p:m:r:s:H:")) != -1) {
		if (option == '?')
			errx(2, "%s", usage);
		*values[strchr(letters, option) - letters] =
			parse_number(optarg);
	}
	if (argc > optind + 1)
		errx(2, "%s", usage);
	keep_matching(argv[optind] ?: "*");
	trace_catch_signals();
	return hunt_for ? hunt(hunt_for) : check();
}
