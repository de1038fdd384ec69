// SPDX-License-Identifier: GPL-2.0-only
/*
 * Aksenov's section 6.5: each structure of guarded.h through its own interface,
 * against the bare structure under locks and under flat combining.
 */
#include <err.h>
#include <pthread.h>

#include <concds/combining.h>
#include <concds/pool.h>

#include "bench/crew.h"
#include "bench/keys.h"
#include "cases.h"
#include "guarded.h"

/* In all, for each trial. */
#define CALLS		200000
#define MAX_THREADS	8

/*
 * The kernel's locks spin while the holder runs, and otherwise sleep. Here each
 * is two contenders, of which the better counts: the kernel's fast path with a
 * waiter that only spins, and the C library's lock, whose waiter sleeps.
 */
enum guard {
	OWN,
	FLAT,
	SPINNING_MUTEX,
	SLEEPING_MUTEX,
	SPINNING_RWSEM,
	SLEEPING_RWSEM,
};

#define WRITER 1
#define READER 2

struct player {
	struct trial *trial;
	u64 seed;
	long found;
	long growth;
};

struct trial {
	struct crew crew;
	struct guarded *structure;
	enum guard guard;
	unsigned int threads;
	unsigned int reads;
	struct concds_combiner *combiner;
	struct player players[MAX_THREADS];
	union {
		atomic_t word;
		pthread_mutex_t mutex;
		pthread_rwlock_t rwlock;
	} ____cacheline_aligned;
};

static void spin_until_clear(atomic_t *word, int bits)
{
	while (atomic_read(word) & bits)
		cpu_relax();
}

static void lock_word(atomic_t *word)
{
	while (cmpxchg_acquire(&word->counter, 0, WRITER))
		spin_until_clear(word, ~0);
}

/* Make a call on the bare structure. */
static long call_guarded(struct trial *trial, struct guarded_call *call)
{
	long (*fn)(void *call) = trial->structure->sequential;
	bool reads = call->op == GUARDED_READ;
	long result;

	switch (trial->guard) {
	case SPINNING_MUTEX:
		lock_word(&trial->word);
		result = fn(call);
		cmpxchg_release(&trial->word.counter, WRITER, 0);
		return result;
	case SLEEPING_MUTEX:
		pthread_mutex_lock(&trial->mutex);
		result = fn(call);
		pthread_mutex_unlock(&trial->mutex);
		return result;
	case SPINNING_RWSEM:
		if (!reads)
			lock_word(&trial->word);
		else if (atomic_fetch_add(READER, &trial->word) & WRITER)
			spin_until_clear(&trial->word, WRITER);
		result = fn(call);
		atomic_fetch_add(reads ? -READER : -WRITER, &trial->word);
		return result;
	case SLEEPING_RWSEM:
		if (reads)
			pthread_rwlock_rdlock(&trial->rwlock);
		else
			pthread_rwlock_wrlock(&trial->rwlock);
		result = fn(call);
		pthread_rwlock_unlock(&trial->rwlock);
		return result;
	default:
		return concds_combine(trial->combiner, fn, call);
	}
}

static int play(void *arg)
{
	struct player *player = arg;
	struct trial *trial = player->trial;
	struct guarded_call call = { trial->structure };
	long result, totals[GUARDED_REMOVE + 1] = {};

	for (u32 i = 0; i < CALLS / trial->threads; i++) {
		u64 random = scramble(player->seed + i);

		call.op = random % 100 < trial->reads ?
				  GUARDED_READ :
				  GUARDED_ADD + (random >> 63);
		call.structure->draw(&call, scramble(random));
		result = trial->guard == OWN ?
				 call.structure->concurrent(&call) :
				 call_guarded(trial, &call);
		if (result < 0)
			return result;
		totals[call.op] += result;
	}
	player->found = totals[GUARDED_READ];
	player->growth = totals[GUARDED_ADD] - totals[GUARDED_REMOVE];
	return 0;
}

/* With more threads than CPUs, each of the crew brings others to its CPU. */
static int crew_main(struct crew *crew, unsigned int thread)
{
	struct trial *trial = container_of(crew, struct trial, crew);
	struct task_struct *others[MAX_THREADS];
	unsigned int i, count = 0;
	int err;

	for (i = thread + crew->threads; i < trial->threads;
	     i += crew->threads) {
		others[count] = shim_kthread_create(play, &trial->players[i]);
		if (IS_ERR(others[count]))
			errx(1, "cannot start a thread");
		kthread_bind(others[count], raw_smp_processor_id());
		others[count] = get_task_struct(others[count]);
		count++;
	}
	err = crew_meet(crew, CREW_START);
	for (i = 0; i < count; i++)
		wake_up_process(others[i]);
	err = err ?: play(&trial->players[thread]);
	for (i = 0; i < count; i++)
		err = kthread_stop(others[i]) ?: err;
	err = err ?: crew_meet(crew, CREW_STOP);
	for (i = 0; i < count; i++)
		put_task_struct(others[i]);
	return err;
}

/* Updates must add up to the growth. Reads alone must find the same again. */
static bool is_right(struct trial *trial, long count_before)
{
	const struct guarded *structure = trial->structure;
	struct player again = trial->players[0];
	long growth = 0;

	if (trial->reads == 100) {
		trial->guard = OWN;
		return !play(&again) && again.found == trial->players[0].found;
	}
	for (unsigned int i = 0; i < trial->threads; i++)
		growth += trial->players[i].growth;
	return !structure->count ||
	       structure->count(structure) == count_before + growth;
}

static s64 run(enum guard guard, unsigned long point)
{
	static u64 seed;
	struct guarded *structure = &guarded_structures[point / 1000000];
	struct trial trial = {
		.crew.fn = crew_main,
		.structure = structure,
		.guard = guard,
		.threads = point / 1000 % 1000,
		.reads = point % 1000,
	};
	s64 time = structure->prepare(structure);
	long count;

	if (time)
		return time;
	if (guard == SLEEPING_MUTEX)
		pthread_mutex_init(&trial.mutex, NULL);
	if (guard == SLEEPING_RWSEM)
		pthread_rwlock_init(&trial.rwlock, NULL);
	trial.combiner = concds_combiner_create();
	if (IS_ERR(trial.combiner))
		return PTR_ERR(trial.combiner);
	for (unsigned int i = 0; i < trial.threads; i++)
		trial.players[i] = (struct player){ &trial, seed += CALLS };
	trial.crew.threads = min(trial.threads, concds_pool_workers(NULL));
	count = structure->count ? structure->count(structure) : 0;

	time = crew_run(&trial.crew);
	concds_combiner_destroy(trial.combiner);
	return time < 0 || is_right(&trial, count) ? time : -EILSEQ;
}

s64 bench_combined(unsigned long point)
{
	return run(OWN, point);
}

static s64 flat(unsigned long point)
{
	return run(FLAT, point);
}

s64 bench_spinning_mutex(unsigned long point)
{
	return run(SPINNING_MUTEX, point);
}

s64 bench_sleeping_mutex(unsigned long point)
{
	return run(SLEEPING_MUTEX, point);
}

static s64 spinning_rwsem(unsigned long point)
{
	return run(SPINNING_RWSEM, point);
}

static s64 sleeping_rwsem(unsigned long point)
{
	return run(SLEEPING_RWSEM, point);
}

static s64 search_tree(unsigned long point)
{
	return run(OWN, point + POINT(TREE_SET - AVL_SET, 0, 0));
}

#define CASE(title, cpus, point, ...)				\
	{							\
		.name = "combining." title,			\
		.threads = cpus,				\
		.subject = { "concds", bench_combined },	\
		.baselines = {					\
			{ "flat combining", flat },		\
			{ "sleeping mutex", bench_sleeping_mutex }, \
			{ "sleeping rwsem", sleeping_rwsem },	\
			__VA_ARGS__				\
		},						\
		.points = { point },				\
	}
/* With a CPU for each thread, the locks that only spin take part too. */
#define ROOMY(title, structure, cpus, reads, ...)			\
	CASE(title, cpus, POINT(structure, cpus, reads),	\
	     { "spinning mutex", bench_spinning_mutex },	\
	     { "spinning rwsem", spinning_rwsem }, __VA_ARGS__)

const struct bench_case combining_cases[] = {
	ROOMY("tree_50", ONE_TREE, 2, 50),
	ROOMY("tree_80", ONE_TREE, 2, 80),
	ROOMY("tree_100", ONE_TREE, 2, 100),
	ROOMY("trees_50", TEN_TREES, 2, 50),
	ROOMY("trees_80", TEN_TREES, 2, 80),
	ROOMY("trees_100", TEN_TREES, 2, 100),
	ROOMY("trees_alone", TEN_TREES, 1, 80),
	CASE("trees_crowd", 2, POINT(TEN_TREES, 8, 80)),
	ROOMY("heap_small", SMALL_HEAP, 2, 0),
	ROOMY("heap_large", LARGE_HEAP, 2, 0),
	ROOMY("heap_alone", SMALL_HEAP, 1, 0),
	CASE("heap_crowd", 2, POINT(SMALL_HEAP, 8, 0)),
	ROOMY("avl_0", AVL_SET, 2, 0, { "search tree", search_tree }),
	ROOMY("avl_80", AVL_SET, 2, 80, { "search tree", search_tree }),
	ROOMY("avl_100", AVL_SET, 2, 100, { "search tree", search_tree }),
	{}
};
