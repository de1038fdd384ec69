// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>

#include "check/check.h"
#include "device.h"
#include "graph/mix.h"
#include "message.h"

struct thread {
	pthread_t id;
	pthread_barrier_t *start;
	void (*fn)(struct actor *actor);
	struct actor actor;
};

void trial_fail(struct trial *trial, const char *format, ...)
{
	va_list args;

	if (atomic_exchange(&trial->failed, true))
		return;
	va_start(args, format);
	vsnprintf(trial->cause, sizeof(trial->cause), format, args);
	va_end(args);
}

int trial_call(struct trial *trial, int ret)
{
	if (ret < 0)
		trial_fail(trial, "%s", concds_why());
	return ret;
}

void trial_batch(struct trial *trial, int ret, int count)
{
	if (trial_call(trial, ret) != count)
		trial_fail(trial, "a batch of %d stopped after %d: %s", count,
			   ret, concds_why());
}

int trial_create(struct trial *trial, unsigned int family,
		 struct concds_buf params)
{
	struct concds_structure_spec spec;

	concds_structure_init(&spec, family, trial->kind);
	spec.max_bytes = TRIAL_BYTES;
	spec.params = params;
	return trial_call(trial, concds_create(device(), &spec));
}

/* Calls on one connection would take turns, so each thread has its own. */
static struct concds *connection(unsigned int id)
{
	static struct concds *connections[THREADS];

	if (!connections[id] &&
	    concds_open(&connections[id], concds_transport(device())))
		die("%s", concds_why());
	return connections[id];
}

static void *run_thread(void *arg)
{
	struct thread *thread = arg;

	pthread_barrier_wait(thread->start);
	thread->fn(&thread->actor);
	return NULL;
}

void trial_run(struct trial *trial, void (*fn)(struct actor *actor),
	       void *shared)
{
	struct thread threads[THREADS];
	pthread_barrier_t start;
	unsigned int i;

	if (trial->failed)
		return;
	pthread_barrier_init(&start, NULL, THREADS);
	for (i = 0; i < THREADS; i++) {
		struct thread *thread = &threads[i];

		thread->start = &start;
		thread->fn = fn;
		thread->actor = (struct actor){
			trial, connection(i), i, (uint64_t)i << 32, shared
		};
		errno = pthread_create(&thread->id, NULL, run_thread, thread);
		if (errno)
			die("cannot start a thread: %m");
	}
	for (i = 0; i < THREADS; i++)
		pthread_join(threads[i].id, NULL);
	pthread_barrier_destroy(&start);
}

unsigned int draw_below(struct actor *actor, unsigned int limit)
{
	return mix64(++actor->random) % limit;
}

unsigned int draw_batch(struct actor *actor, unsigned int left)
{
	unsigned int most = draw_below(actor, 2) ? MAX_BATCH : 3;

	return 1 + draw_below(actor, most < left ? most : left);
}
