// SPDX-License-Identifier: GPL-2.0-only
/* The trials on real threads, each for a while, under a sanitizer. */
#include <err.h>
#include <fnmatch.h>
#include <signal.h>
#include <unistd.h>

#include "../history/batched.h"
#include "../history/counters.h"
#include "../history/pool.h"
#include "../history/runner.h"
#include "../history/set.h"
#include "../history/trial.h"
#include "parallel/grain.h"
#include "pool/pool.h"
#include "set/kind.h"
#include "stress.h"

#ifdef __SANITIZE_THREAD__
#define SANITIZER "tsan"
#else
#define SANITIZER "asan"
#endif

/* More than most machines that run this have cores. */
#define WORKERS		6
/* At least one round for each rate of pauses. */
#define MIN_ROUNDS	4
#define MAX_WORK	600
#define HANG_SECONDS	120

static const char usage[] =
	"usage: stress [-t MILLISECONDS] [-s SEED] [GLOB]\n"
	"Repeat each trial for that long, and print TAP.";

static unsigned long milliseconds = 40, first_seed = 1;
static const char *glob;
static unsigned int nr_tests;

static void hung(int signal)
{
	runner_fail("no end after %d seconds", HANG_SECONDS);
}

static void repeat(const char *name, void (*round)(const void *arg),
		   const void *arg, unsigned int weight)
{
	u64 end = local_clock() + weight * milliseconds * 1000 * NSEC_PER_USEC;
	unsigned long rounds;

	if (fnmatch(glob, name, FNM_EXTMATCH))
		return;
	stress_name = name;
	for (rounds = 0; rounds < MIN_ROUNDS || local_clock() < end; rounds++) {
		alarm(HANG_SECONDS);
		stress_seed(first_seed + rounds);
		round(arg);
	}
	printf("# %lu rounds\nok %u - %s %s\n", rounds, ++nr_tests, SANITIZER,
	       name);
}

static void race(const void *arg)
{
	const struct promise *promise = arg;
	struct plan plan = plan_at_random(promise->family, TRIAL_STEPS / 2);

	trial_begin(promise, &plan);
	trial_race(TRIAL_ACTORS);
	trial_end();
}

static void sequence(const void *promise)
{
	stress_calm();
	trial_sequential(promise, 1000);
}

static void worklist(const void *promise)
{
	trial_worklist(promise, 2 + runner_pick(MAX_WORK));
}

static void pool_round(const void *trial)
{
	((const struct pool_trial *)trial)->run(2 + runner_pick(MAX_WORK));
}

static void batched(const void *subject)
{
	struct batched_plan plan = { .subject = subject, .fenced = true };

	plan.actors = 3 + runner_pick(BATCHED_ACTORS - 2);
	plan.calls = plan.subject->max_events / plan.actors ?: BATCHED_CALLS;
	plan.staged = plan.subject->serve && runner_pick(2);
	batched_begin(&plan);
	batched_race();
	batched_end();
}

static void stress_batched(const struct batched_subject *subject)
{
	char name[96];

	for (; subject->name; subject++) {
		snprintf(name, sizeof(name), "batch/%s", subject->name);
		repeat(name, batched, subject, 1);
	}
}

static void counter(const void *trial)
{
	void (*run)(unsigned int actors, unsigned int calls) = trial;

	run(2 + runner_pick(COUNTER_ACTORS - 1), COUNTER_CALLS);
}

static void stress_pool(const char *group, const struct pool_trial *trial)
{
	char name[96];

	for (; trial->name; trial++) {
		snprintf(name, sizeof(name), "pool/%s/%s", group, trial->name);
		repeat(name, pool_round, trial, 3);
	}
}

static void stress_kind(const struct promise *promise)
{
	const char *family = promise->family->name;
	char name[96];

	snprintf(name, sizeof(name), "%s/%s/race", family, promise->kind);
	repeat(name, race, promise, 1);
	snprintf(name, sizeof(name), "%s/%s/worklist", family, promise->kind);
	repeat(name, worklist, promise, 1);
	snprintf(name, sizeof(name), "%s/%s/sequence", family, promise->kind);
	if (strcmp(SANITIZER, "tsan"))
		repeat(name, sequence, promise, 1);
}

static void set_race(const void *kind)
{
	struct set_plan plan =
		set_plan_at_random(SET_STEPS, 2 + runner_pick(SET_KEYS - 1));

	plan.lifelike = runner_pick(2);
	plan.hasty = runner_pick(8);
	set_trial_begin(kind, &plan);
	set_trial_race(SET_ACTORS);
	set_trial_end();
}

static void set_sequence(const void *kind)
{
	stress_calm();
	set_trial_sequential(kind, 4000);
}

static void stress_set(const char *kind)
{
	char name[96];

	snprintf(name, sizeof(name), "set/%s/race", kind);
	repeat(name, set_race, kind, 2);
	snprintf(name, sizeof(name), "set/%s/sequence", kind);
	if (strcmp(SANITIZER, "tsan"))
		repeat(name, set_sequence, kind, 1);
}

int main(int argc, char **argv)
{
	const struct promise *promise;
	int option;

	while ((option = getopt(argc, argv, "t:s:")) != -1) {
		if (option == '?')
			errx(2, "%s", usage);
		*(option == 't' ? &milliseconds : &first_seed) =
			parse_number(optarg);
	}
	if (argc > optind + 1)
		errx(2, "%s", usage);
	glob = argv[optind] ?: "*";
	setlinebuf(stdout);
	signal(SIGALRM, hung);
	shim_boot(WORKERS);
	concds_grain_init();
	expect(!concds_pools_init());

	for (unsigned int i = 0; (promise = promise_of_kind(i)); i++)
		stress_kind(promise);
	for (unsigned int i = 0; concds_set_kind(i); i++)
		stress_set(concds_set_kind(i));
	stress_pool("fork", fork_trials);
	stress_pool("item", item_trials);
	stress_batched(batched_subjects);
	repeat("counter/clh", counter, trial_clh, 1);
	repeat("counter/universal", counter, trial_universal, 1);
	concds_pools_exit();
	if (!nr_tests)
		errx(2, "no trial matches '%s'", glob);
	rcu_barrier();
	printf("1..%u\n", nr_tests);
	return 0;
}
