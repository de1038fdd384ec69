// SPDX-License-Identifier: GPL-2.0-only
/*
 * Data races: two accesses that nothing orders, of which one writes and one is
 * plain. As for KCSAN, the compiler's thread sanitizer reports plain accesses,
 * and we stand in for its run-time library.
 */
#include "engine.h"

#define WORD		sizeof(u64)
#define NR_WORDS	65536
#define MAX_ACCESSES	(NR_WORDS / 2)
#define MAX_TIME	10000000

/* The last of its type, by one thread, to some bytes of a word. */
struct access {
	struct access *next;
	const void *pc;
	unsigned long time;
	u8 thread, type, bytes;
};

static struct word words[NR_WORDS];
static unsigned long generation;
static struct access accesses[MAX_ACCESSES];
static unsigned int nr_accesses;

void races_reset(void)
{
	generation++;
	nr_accesses = 0;
}

/* The word's entry, or the unused one where it belongs. */
static struct word *word_find(const void *p)
{
	unsigned long address = (unsigned long)p / WORD;
	/* Neighbours stay together, and the threads' stacks apart. */
	unsigned long i = address + (address >> 10) * 1531;

	for (;; i += 4099) {
		struct word *word = &words[i % NR_WORDS];

		if (word->generation != generation || word->address == address)
			return word;
	}
}

static void check(const struct access *old, const struct access *new,
		  const void *p, const char *fault)
{
	static const char *const types[] = {
		"racing marked read", "racing marked write",
		"racing plain read", "racing plain write",
	};

	if (old->thread == running || !(old->bytes & new->bytes) ||
	    (old->type | new->type) != (ACCESS_WRITE | ACCESS_PLAIN) ||
	    old->time <= my_clock()->at[old->thread])
		return;
	running = old->thread;
	trace(types[old->type], SHIM_RELAXED, p, 0, old->pc);
	running = new->thread;
	trace(types[new->type], SHIM_RELAXED, p, 0, new->pc);
	runner_fail("%s", fault);
}

static void forget_cells(struct word *word, u8 bytes)
{
	for (struct cell **link = &word->cells; *link;)
		if ((*link)->bytes & bytes)
			*link = (*link)->next;
		else
			link = &(*link)->next;
}

struct word *races_access(const void *p, size_t size, int type,
			  const void *pc)
{
	struct access new = {
		.pc = pc,
		.time = tick(),
		.thread = running,
		.type = type,
		.bytes = bytes_of_word(p, size),
	};
	struct word *word = word_find(p);
	struct access *same = NULL;

	heap_check(p, pc);
	/* A loop of plain accesses would never come to count a step. */
	if (new.time > MAX_TIME)
		runner_fail("livelock");
	if (word->generation != generation)
		*word = (struct word){ (unsigned long)p / WORD, generation };
	for (struct access *old = word->accesses; old; old = old->next) {
		check(old, &new, p, "data race");
		if (old->thread == running && old->type == type &&
		    old->bytes == new.bytes)
			same = old;
	}
	if (!same) {
		if (nr_accesses == MAX_ACCESSES)
			runner_fail("the scenario touches too much memory");
		same = &accesses[nr_accesses++];
		same->next = word->accesses;
		word->accesses = same;
	}
	new.next = same->next;
	*same = new;

	if (type == (ACCESS_WRITE | ACCESS_PLAIN))
		forget_cells(word, new.bytes);
	return word;
}

void races_free(const void *block, size_t size, const void *pc)
{
	const struct access new = {
		.pc = pc,
		.thread = running,
		.type = ACCESS_WRITE | ACCESS_PLAIN,
		.bytes = 0xff,
	};

	for (const char *p = block; p < (const char *)block + size; p += WORD) {
		const struct word *word = word_find(p);

		if (word->generation != generation)
			continue;
		for (struct access *old = word->accesses; old; old = old->next)
			check(old, &new, p, "use after free, by a race");
	}
}

static void plain(const char *p, size_t size, int type, const void *pc)
{
	/* Scenarios are added, and their names made, outside any schedule. */
	if (!current || over)
		return;
	while (size) {
		size_t part = min(size, WORD - (unsigned long)p % WORD);

		races_access(p, part, type | ACCESS_PLAIN, pc);
		p += part;
		size -= part;
	}
}

void *model_memset(void *to, int byte, size_t size)
{
	plain(to, size, ACCESS_WRITE, CALLER);
	return memset(to, byte, size);
}

void *model_memmove(void *to, const void *from, size_t size)
{
	plain(from, size, 0, CALLER);
	plain(to, size, ACCESS_WRITE, CALLER);
	return memmove(to, from, size);
}

#define TSAN_HOOKS(suffix, bytes, ...)				\
	void __tsan_read##suffix(void *p, ##__VA_ARGS__)	\
	{							\
		plain(p, bytes, 0, CALLER);			\
	}							\
	void __tsan_write##suffix(void *p, ##__VA_ARGS__)	\
	{							\
		plain(p, bytes, ACCESS_WRITE, CALLER);		\
	}

TSAN_HOOKS(1, 1)
TSAN_HOOKS(2, 2)
TSAN_HOOKS(4, 4)
TSAN_HOOKS(8, 8)
TSAN_HOOKS(16, 16)
TSAN_HOOKS(_range, size, size_t size)

void __tsan_init(void)
{
}
