/* SPDX-License-Identifier: GPL-2.0-only */
/* A seeded fuzzer for our own ABI. It makes good requests, and spoils some. */
#ifndef FUZZ_H
#define FUZZ_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

#include <libconcds.h>

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))

#define PAGE		4096
#define NR_OPS		(_IOC_NR(CONCDS_OP_LENGTH) + 1)
#define NR_FAMILIES	(CONCDS_FAMILY_CONNECTIVITY + 1)
#define MAX_NAMES	32
#define SLOTS		4

/*
 * A thread's buffers. The next page is read-only, and the one after that gone.
 */
#define ARENA_BYTES	(16 * PAGE)

/* What the module offers, by CONCDS_NAMES_*. */
extern struct names {
	char at[MAX_NAMES][CONCDS_NAME_LEN];
	int count;
} names[NR_FAMILIES];

/* What the threads of a process share. Family 0 is the device itself. */
extern atomic_int descriptors[NR_FAMILIES][SLOTS], jobs[SLOTS];

/* In memory that all processes share. */
extern struct tally {
	atomic_ulong done[NR_OPS], refused[NR_OPS];
} *tally;

struct actor {
	unsigned short random[3];
	char *arena;
	size_t used;
};

struct command {
	int fd;
	unsigned int op;
	/* That of the descriptor which it may return. */
	unsigned int family;
	union {
		struct concds_header hdr;
		struct concds_info_req info;
		struct concds_names_req names;
		struct concds_counters_req counters;
		struct concds_start_req start;
		struct concds_wait_req wait;
		struct concds_result_req result;
		struct concds_cancel_req cancel;
		struct concds_run_req run;
		struct concds_create_req create;
		struct concds_put_req put;
		struct concds_put_wait_req put_wait;
		struct concds_get_req get;
		struct concds_keys_req keys;
		uint32_t words[96];
	};
};

static inline uint32_t below(struct actor *actor, uint32_t limit)
{
	return nrand48(actor->random) % limit;
}

static inline bool one_in(struct actor *actor, uint32_t odds)
{
	return !below(actor, odds);
}

/* requests.c */
void make_command(struct actor *actor, struct command *command);

/* actors.c */
_Noreturn void run_process(uint32_t seed);

#endif /* FUZZ_H */
