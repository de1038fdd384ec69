// SPDX-License-Identifier: GPL-2.0-only
/*
 * The group "queue-papers": section 6.2 of Pina's thesis, and section 4.1 of
 * Hermansson and Johansson's.
 */
#include <errno.h>

#include "race.h"

#define ITEMS		(1 << 17)
#define WORK		QUEUE_MAX_WORK

/* The first of each list is the reference. */
#define COUNTERS	"fai llic-cas llic-rw"
#define BASKETS		"basket-cas-k basket basket-cas-n basket-rw-k "	\
			"basket-rw-n basket-cas-k-array basket-cas-n-array " \
			"basket-rw-k-array basket-rw-n-array"
#define EVERYONE	"ptr_ring basket faa lcrq ms basket-cas-k kfifo " \
			"sbq-cas xenium-faa xenium-ms xenium-ring onetbb " \
			"ck-ring relaxed 2dd relaxed,s=16 2dd,s=16 bag rcqs " \
			"rcqd moodycamel"
#define OVER(kind)	" relaxed,n=80,of=" kind ",d=1"			\
			" relaxed,n=80,of=" kind ",length"		\
			" relaxed,n=80,of=" kind
#define PARTIALS	"ms faa lcrq" OVER("ms") OVER("faa") OVER("lcrq") \
			OVER("basket")
#define STICKY(spec)	" " spec ",s=1 " spec ",s=4 " spec ",s=16 "	\
			spec ",s=64 " spec ",s=256 " spec ",s=4096"
#define TRADES		"ptr_ring basket" STICKY("relaxed,n=8")		\
			STICKY("2dd,n=8") " relaxed,n=8,length "	\
			"relaxed,n=8,d=1 bag moodycamel"

/* The clock runs while the prefill goes in and comes out, as in the thesis. */
#define ALTERNATING(prefill) \
	{ .puts = (prefill), .pairs = ITEMS - (prefill), .gets = (prefill) }
#define HANDING_OVER	{ .puts = ITEMS, .gets = ITEMS, .split = true }

/**
 * struct experiment - one setting of a case
 * @name: the case, after the group's name
 * @setting: a label
 * @entrants: as for race_enter()
 * @load: by default on every worker's CPU, and one item a call
 * @ranked: find the rank errors too
 */
static const struct experiment {
	const char *name;
	const char *setting;
	const char *entrants;
	struct queue_load load;
	bool ranked;
} experiments[] = {
	{ "counters", "one thread", COUNTERS,
	  { .threads = 1, .puts = QUEUE_MAX_HELD } },
	{ "counters", "no work", COUNTERS, { .puts = QUEUE_MAX_HELD } },
	{ "counters", "work", COUNTERS, { .puts = 2 * ITEMS, .work = WORK } },
	{ "baskets", "one thread", BASKETS, { .threads = 1, .pairs = ITEMS } },
	{ "baskets", "no work", BASKETS, { .pairs = ITEMS } },
	{ "baskets", "work", BASKETS, { .pairs = ITEMS, .work = WORK } },
	{ "roles", "producers", EVERYONE, { .puts = ITEMS } },
	{ "roles", "consumers", EVERYONE, { .held = ITEMS, .gets = ITEMS } },
	{ "roles", "producer-consumer", EVERYONE, HANDING_OVER, true },
	{ "alternating", "no prefill", EVERYONE, ALTERNATING(0), true },
	{ "alternating", "1% prefill", EVERYONE, ALTERNATING(ITEMS / 100),
	  true },
	{ "alternating", "100% prefill", EVERYONE, ALTERNATING(ITEMS), true },
	{ "pairs", "one thread", EVERYONE, { .threads = 1, .pairs = ITEMS } },
	{ "pairs", "work", EVERYONE, { .pairs = ITEMS, .work = WORK } },
	{ "pairs", "batches of 32", EVERYONE, { .pairs = ITEMS, .batch = 32 } },
	{ "partials", "producer-consumer", PARTIALS, HANDING_OVER, true },
	{ "partials", "1% prefill", PARTIALS, ALTERNATING(ITEMS / 100), true },
	{ "trade", "10000 held", TRADES, { .held = 10000, .pairs = 2 * ITEMS },
	  true },
	{}
};

static void run_experiment(const struct sweep *sweep, const char *name,
			   const struct experiment *experiment)
{
	struct race race = { name, sweep, half_rounds(sweep),
			     experiment->load };

	race.load.threads = race.load.threads ?: sweep->workers;
	race.load.batch = race.load.batch ?: 1;
	if (race.load.split && sweep->workers < 2) {
		print_skipped(sweep->table, &(struct bench_case){ name, 2 });
		return;
	}
	race_enter(&race, sweep->queues ?: experiment->entrants);
	race_run(&race, race_time);
	if (!race.count)
		rig_fail(name, "its queues", -ENOENT);
	if (experiment->ranked)
		race_rank_relaxed(&race);
	race_publish(&race, experiment->setting, "ns");
}

/* With no @sweep, only tell whether @name picks any. */
static bool visit(const struct sweep *sweep, const char *name)
{
	const struct experiment *experiment;
	bool found = false;
	char full[64];

	for (experiment = experiments; experiment->name; experiment++) {
		snprintf(full, sizeof(full), QUEUE_PAPERS ".%s",
			 experiment->name);
		if (!names_case(name, full))
			continue;
		found = true;
		if (sweep)
			run_experiment(sweep, full, experiment);
	}
	return found;
}

bool queue_papers_have(const char *name)
{
	return visit(NULL, name);
}

void queue_papers_run(const struct sweep *sweep, const char *name)
{
	visit(sweep, name);
}
