// SPDX-License-Identifier: GPL-2.0-only
/*
 * The read-optimised wrapper of Aksenov's section 6.2.1: a batch's updates run
 * in the combiner, and then its reads in their callers.
 *
 * In the thesis the combiner then waits for those reads, and later ones wait
 * for the next batch. Here the read phase stays open until an update comes, and
 * it is the update that waits. So reads alone share no cache line that changes.
 */
#include <linux/log2.h>
#include <linux/slab.h>
#include <linux/smp.h>

#include "lib/alloc.h"
#include "sync/combining.h"
#include "sync/spin.h"

/**
 * struct call - one operation
 * @request: its place in a batch
 * @fn: what to run
 * @arg: for @fn
 * @readers: where a read is counted; NULL for an update
 * @result: from @fn, unless @admitted
 * @admitted: the read has been counted, and its caller is to run it
 */
struct call {
	struct batch_request request;
	concds_combine_fn fn;
	void *arg;
	atomic_t *readers;
	long result;
	bool admitted;
};

static struct call *to_call(struct batch_request *request)
{
	return container_of(request, struct call, request);
}

static void read_end(struct concds_combiner *combiner, atomic_t *readers)
{
	/* Pairs with has_readers(), and with the barrier before it sleeps. */
	if (atomic_dec_and_test(readers) && rcuwait_active(&combiner->drain))
		rcuwait_wake_up(&combiner->drain);
}

static bool read_try_begin(struct concds_combiner *combiner, atomic_t *readers)
{
	if (!READ_ONCE(combiner->open))
		return false;
	/* Fully ordered. Pairs with the barrier in shut_gate(). */
	atomic_inc_return(readers);
	/* Pairs with the release in serve_reads(). */
	if (smp_load_acquire(&combiner->open))
		return true;
	read_end(combiner, readers);
	return false;
}

static bool has_readers(struct combiner_counter *counter)
{
	/* Pairs with read_end(). */
	return atomic_read_acquire(&counter->readers);
}

static void shut_gate(struct concds_combiner *combiner)
{
	struct combiner_counter *counter = combiner->counters;
	u64 start = 0;

	WRITE_ONCE(combiner->open, false);
	/*
	 * Either a read sees the gate shut, or we see its count. Pairs with
	 * read_try_begin().
	 */
	smp_mb();
	for (; counter < combiner->counters + COMBINER_COUNTERS; counter++)
		while (has_readers(counter))
			if (!batch_spin(&start))
				rcuwait_wait_event(&combiner->drain,
						   !has_readers(counter),
						   TASK_IDLE);
}

static void run(struct call *call)
{
	call->result = call->fn(call->arg);
	batch_complete(&call->request);
}

/*
 * Whether the combiner should run a read for a caller that is asleep. Otherwise
 * the next update would wait for that caller to wake, and fall asleep itself,
 * and so on. The combiner does so for as long as a wake-up takes.
 */
static bool is_better_run_here(struct call *call, u64 *start)
{
	return batch_is_asleep(&call->request) && batch_spin(start);
}

static void serve_reads(struct concds_combiner *combiner,
			struct batch_request **reads, unsigned int count)
{
	u64 start = 0;

	/* Pairs with the acquire in read_try_begin(). */
	smp_store_release(&combiner->open, true);
	/* Backwards, to start the others before our own. */
	while (count--) {
		struct call *call = to_call(reads[count]);

		if (batch_is_own(&call->request) ||
		    is_better_run_here(call, &start)) {
			run(call);
		} else {
			atomic_inc(call->readers);
			call->admitted = true;
			batch_complete(&call->request);
		}
	}
}

static __always_inline void serve(struct batcher *batcher,
				  struct batch_request **batch,
				  unsigned int count)
{
	struct concds_combiner *combiner =
		container_of(batcher, struct concds_combiner, batcher);
	unsigned int i, reads = 0;

	for (i = 0; i < count; i++) {
		if (to_call(batch[i])->readers) {
			batch[reads++] = batch[i];
			continue;
		}
		if (READ_ONCE(combiner->open))
			shut_gate(combiner);
		run(to_call(batch[i]));
	}
	if (reads)
		serve_reads(combiner, batch, reads);
}

long concds_combine(struct concds_combiner *combiner, concds_combine_fn fn,
		    void *arg)
{
	struct call call = { .fn = fn, .arg = arg };

	batch_submit(&combiner->batcher, &call.request, serve);
	return call.result;
}
EXPORT_SYMBOL_GPL(concds_combine);

long concds_combine_read(struct concds_combiner *combiner, concds_combine_fn fn,
			 void *arg)
{
	unsigned int counter = raw_smp_processor_id() % COMBINER_COUNTERS;
	atomic_t *readers = &combiner->counters[counter].readers;
	long result;

	might_sleep();
	if (!read_try_begin(combiner, readers)) {
		struct call call = { .fn = fn, .arg = arg, .readers = readers };

		batch_submit(&combiner->batcher, &call.request, serve);
		if (!call.admitted)
			return call.result;
	}
	/*
	 * To lockdep this is exclusive: with an update between them, one read
	 * waits for another.
	 */
	lock_map_acquire(&combiner->batcher.dep_map);
	result = fn(arg);
	lock_map_release(&combiner->batcher.dep_map);
	read_end(combiner, readers);
	return result;
}
EXPORT_SYMBOL_GPL(concds_combine_read);

struct concds_combiner *__concds_combiner_create(struct lock_class_key *key)
{
	struct concds_combiner *combiner;

	/* kmalloc() aligns powers of two, which keeps the lines apart. */
	combiner = concds_zalloc(roundup_pow_of_two(sizeof(*combiner)));
	if (!combiner)
		return ERR_PTR(-ENOMEM);
	batcher_init(&combiner->batcher, "concds_combiner", key);
	rcuwait_init(&combiner->drain);
	return combiner;
}
EXPORT_SYMBOL_GPL(__concds_combiner_create);

void concds_combiner_destroy(struct concds_combiner *combiner)
{
	kfree(combiner);
}
EXPORT_SYMBOL_GPL(concds_combiner_destroy);
