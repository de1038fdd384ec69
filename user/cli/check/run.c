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

void check_fail(struct check *check, const char *format, ...)
{
	va_list args;

	if (atomic_exchange(&check->failed, true))
		return;
	va_start(args, format);
	vsnprintf(check->cause, sizeof(check->cause), format, args);
	va_end(args);
}

int check_call(struct check *check, int ret)
{
	if (ret < 0)
		check_fail(check, "%s", concds_why());
	return ret;
}

void check_batch(struct check *check, int ret, int count)
{
	if (check_call(check, ret) != count)
		check_fail(check, "a batch of %d stopped after %d: %s", count,
			   ret, concds_why());
}

int check_create(struct check *check, unsigned int family,
		 struct concds_buf params)
{
	struct concds_structure_spec spec;

	concds_structure_init(&spec, family, check->kind);
	spec.max_bytes = CHECK_BYTES;
	spec.params = params;
	return check_call(check, concds_create(device(), &spec));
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

void check_run(struct check *check, void (*fn)(struct actor *actor),
	       void *shared)
{
	struct thread threads[THREADS];
	pthread_barrier_t start;
	unsigned int i;

	if (check->failed)
		return;
	pthread_barrier_init(&start, NULL, THREADS);
	for (i = 0; i < THREADS; i++) {
		struct thread *thread = &threads[i];

		thread->start = &start;
		thread->fn = fn;
		thread->actor = (struct actor){ check, connection(i), i,
						(uint64_t)i << 32, shared };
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
