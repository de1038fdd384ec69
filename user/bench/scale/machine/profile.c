// SPDX-License-Identifier: GPL-2.0-only
/*
 * Which lines were waited for. A move is put down to the instruction that took
 * the line for writing, so the like lines of all CPUs are counted together.
 */
#include "inside.h"

#define SITE_BITS 12
#define LINE_BITS 20

static struct site {
	const void *writer;
	u64 lines, moves;
	double waited;
} sites[1 << SITE_BITS];

/* The pairs of a site and a line that have been seen. */
static unsigned long pairs[1 << LINE_BITS], nr_pairs;
static double until;

void machine_profile(u64 ns)
{
	until = self->now + ns;
}

static bool is_new(unsigned long pair)
{
	unsigned long i = hash_ptr(pair, LINE_BITS);

	while (pairs[i] && pairs[i] != pair)
		i = (i + 1) % ARRAY_SIZE(pairs);
	if (pairs[i] || nr_pairs == ARRAY_SIZE(pairs) / 2)
		return false;
	pairs[i] = pair;
	nr_pairs++;
	return true;
}

void profile_add(const void *writer, unsigned long line, double waited)
{
	unsigned long i = hash_ptr(writer, SITE_BITS);

	if (self->now >= until || !writer)
		return;
	while (sites[i].writer && sites[i].writer != writer)
		i = (i + 1) % ARRAY_SIZE(sites);
	sites[i].writer = writer;
	sites[i].lines += is_new(line << SITE_BITS | i);
	sites[i].moves++;
	sites[i].waited += waited;
}

void machine_print_profile(void)
{
	const char *separator = "";

	putchar('[');
	for (struct site *at = sites; at < sites + ARRAY_SIZE(sites); at++) {
		if (!at->writer)
			continue;
		printf("%s[\"%p\", %llu, %llu, %.0f]", separator,
		       at->writer - 1, at->lines, at->moves, at->waited);
		separator = ", ";
	}
	putchar(']');
}
