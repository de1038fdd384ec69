// SPDX-License-Identifier: GPL-2.0-only
#include <err.h>

#include "simulate.h"

#define MIN_PAIRS 100000UL

/* Items are numbered as they go in. A bit is set while its item is held. */
struct ledger {
	struct concds_queue *queue;
	u64 next;
	u64 *words;
	/* The words before this one are spent. */
	unsigned long first;
};

static void enqueue(struct ledger *ledger)
{
	u64 item = ledger->next++;

	if (concds_enqueue(ledger->queue, &item, 1, GFP_KERNEL) != 1)
		errx(1, "out of memory");
	ledger->words[item / 64] |= BIT_ULL(item % 64);
}

/* Return the rank error. */
static unsigned long dequeue(struct ledger *ledger)
{
	u64 item, *words = ledger->words;
	unsigned long older;

	if (!concds_dequeue(ledger->queue, &item, 1) || item >= ledger->next ||
	    !(words[item / 64] & BIT_ULL(item % 64)))
		errx(1, "the queue lost or repeated an item");
	while (!words[ledger->first])
		ledger->first++;

	words[item / 64] ^= BIT_ULL(item % 64);
	older = hweight64(words[item / 64] & (BIT_ULL(item % 64) - 1));
	for (unsigned long i = ledger->first; i < item / 64; i++)
		older += hweight64(words[i]);
	return older;
}

static void move_to_any(unsigned int cpus, unsigned int *seed)
{
	current->bound = true;
	current->cpu = rand_r(seed) % cpus;
	current->slot = current->cpu;
}

/* The items that were put first come out uncounted. */
struct rank_error simulate(const struct setting *setting)
{
	unsigned long held = setting->held, pairs = max(held, MIN_PAIRS);
	unsigned int cpus = setting->cpus ?: 1, seed = 1;
	struct rank_error error = {};
	struct ledger ledger = {};

	cpu_online_mask->bits[0] = ~0UL >> (BITS_PER_LONG - cpus);
	ledger.queue = concds_queue_create(&setting->attr);
	ledger.words = calloc((2 * held + pairs) / 64 + 1, sizeof(u64));
	if (IS_ERR(ledger.queue) || !ledger.words)
		errx(1, "cannot make the queue");

	for (unsigned long i = 0; i < 2 * held + pairs; i++) {
		unsigned long older;

		move_to_any(cpus, &seed);
		enqueue(&ledger);
		older = i < held ? 0 : dequeue(&ledger);
		if (i >= 2 * held)
			error.mean += (double)older / pairs;
		error.max = max(error.max, older);
	}
	concds_queue_destroy(ledger.queue);
	free(ledger.words);
	return error;
}
