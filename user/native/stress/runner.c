// SPDX-License-Identifier: GPL-2.0-only
/* Chance and time, for trials on real threads. */
#include <stdarg.h>
#include <time.h>
#include <unistd.h>

#include "../history/runner.h"
#include "stress.h"

const char *stress_name = "set-up";

static unsigned long round_seed;
static unsigned int picks;
/* One access in this many pauses; none if 0. */
static unsigned int jitter_period;
static __thread unsigned int state;
static unsigned long now;

void stress_seed(unsigned long seed)
{
	round_seed = seed;
	picks = seed * 2654435761U;
	__atomic_store_n(&jitter_period, seed % 4 ? 16 << seed % 4 * 2 : 0,
			 __ATOMIC_RELAXED);
}

void stress_calm(void)
{
	__atomic_store_n(&jitter_period, 0, __ATOMIC_RELAXED);
}

unsigned int runner_pick(unsigned int count)
{
	return rand_r(&picks) % count;
}

/* A sleep: on a busy machine a yield would give away a whole time slice. */
void stress_jitter(void)
{
	unsigned int period = __atomic_load_n(&jitter_period, __ATOMIC_RELAXED);

	state = (state ?: gettid()) * 1664525 + 1013904223;
	if (period && !((state >> 16) & (period - 1)))
		nanosleep(&(struct timespec){ .tv_nsec = 1000 }, NULL);
}

/* Barriers for the CPU that TSan does not see, so that it still finds races. */
static unsigned long __attribute__((__no_sanitize_thread__)) take_time(void)
{
	return __sync_add_and_fetch(&now, 1);
}

/* Without barriers we know only that each actor's calls are in order. */
void runner_called(struct event *event, bool fenced)
{
	unsigned long time = fenced ? take_time() : 0;

	for (unsigned int i = 0; i < HISTORY_THREADS; i++)
		event->called.at[i] = time;
}

void runner_returned(struct event *event, bool fenced)
{
	event->returned = fenced ? take_time() : ULONG_MAX;
}

void runner_fail(const char *format, ...)
{
	va_list args;

	printf("Bail out! %s, seed %lu: ", stress_name, round_seed);
	va_start(args, format);
	vprintf(format, args);
	va_end(args);
	putchar('\n');
	fflush(stdout);
	_exit(EXIT_FAILURE);
}
