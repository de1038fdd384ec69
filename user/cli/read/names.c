// SPDX-License-Identifier: GPL-2.0-only
/*
 * The hash is SipHash-1-3, from Aumasson and Bernstein, "SipHash: a fast
 * short-input PRF". Its key is random, so no file can make its names collide.
 */
#include <endian.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>

#include "names.h"
#include "utf8.h"

/* @number is one more than the name's, and 0 in a free slot. */
struct slot {
	uint32_t hash;
	uint32_t number;
};

/**
 * struct names - a set of names
 * @text: each name and its terminator
 * @room: for @text
 * @starts: where each name starts in @text, and then where the next would
 * @count: of names
 * @slots: a hash table that is at most half full
 * @size: of @slots, a power of two
 * @key: for the hash
 * @converted: see names_were_converted()
 */
struct names {
	char *text;
	size_t room;
	size_t *starts;
	uint32_t count;
	struct slot *slots;
	size_t size;
	uint64_t key[2];
	bool converted;
};

static uint64_t rotate(uint64_t word, unsigned int bits)
{
	return word << bits | word >> (64 - bits);
}

static inline void sip_round(uint64_t v[4])
{
	v[0] += v[1];
	v[2] += v[3];
	v[1] = rotate(v[1], 13) ^ v[0];
	v[3] = rotate(v[3], 16) ^ v[2];
	v[0] = rotate(v[0], 32) + v[3];
	v[2] += v[1];
	v[1] = rotate(v[1], 17) ^ v[2];
	v[3] = rotate(v[3], 21) ^ v[0];
	v[2] = rotate(v[2], 32);
}

static uint32_t hash_of(const uint64_t key[2], const char *text, size_t length)
{
	uint64_t v[4] = {
		key[0] ^ 0x736f6d6570736575, key[1] ^ 0x646f72616e646f6d,
		key[0] ^ 0x6c7967656e657261, key[1] ^ 0x7465646279746573,
	};
	size_t i;

	for (i = 0; i <= length; i += 8) {
		bool last = length - i < 8;
		uint64_t word = 0;

		memcpy(&word, text + i, last ? length - i : 8);
		word = le64toh(word) | (last ? (uint64_t)length << 56 : 0);
		v[3] ^= word;
		sip_round(v);
		v[0] ^= word;
	}
	v[2] ^= 0xff;
	for (i = 0; i < 3; i++)
		sip_round(v);
	return v[0] ^ v[1] ^ v[2] ^ v[3];
}

static bool grow_table(struct names *names)
{
	size_t i, at, size = names->size ? 2 * names->size : 1024;
	size_t *starts = reallocarray(names->starts, size / 2 + 1,
				      sizeof(*starts));
	struct slot *slots;

	if (!starts)
		return false;
	starts[0] = 0;
	names->starts = starts;
	slots = calloc(size, sizeof(*slots));
	if (!slots)
		return false;
	for (i = 0; i < names->size; i++) {
		if (!names->slots[i].number)
			continue;
		at = names->slots[i].hash & (size - 1);
		while (slots[at].number)
			at = (at + 1) & (size - 1);
		slots[at] = names->slots[i];
	}
	free(names->slots);
	names->slots = slots;
	names->size = size;
	return true;
}

static bool store(struct names *names, const char *text, size_t length)
{
	size_t start = names->starts[names->count], end = start + length + 1;

	if (end > names->room) {
		char *larger = realloc(names->text, 2 * end);

		if (!larger)
			return false;
		names->text = larger;
		names->room = 2 * end;
	}
	memcpy(names->text + start, text, length);
	names->text[end - 1] = 0;
	names->starts[++names->count] = end;
	return true;
}

static bool holds(const struct names *names, uint32_t number, const char *text,
		  size_t length)
{
	const size_t *start = &names->starts[number];

	return start[1] - start[0] == length + 1 &&
	       !memcmp(names->text + *start, text, length);
}

int64_t names_add(struct names *names, const char *text, size_t length)
{
	char converted[UTF8_GROWTH * NAME_MAX_BYTES];
	struct slot *slot;
	uint32_t hash;
	size_t at;

	if (!is_utf8(text, length)) {
		length = utf8_from_legacy(converted, text, length);
		text = converted;
		names->converted = true;
	}
	if (2UL * names->count >= names->size && !grow_table(names))
		return -1;
	hash = hash_of(names->key, text, length);
	for (at = hash;; at++) {
		slot = &names->slots[at & (names->size - 1)];
		if (!slot->number)
			break;
		if (slot->hash == hash &&
		    holds(names, slot->number - 1, text, length))
			return slot->number - 1;
	}
	if (!store(names, text, length))
		return -1;
	*slot = (struct slot){ hash, names->count };
	return names->count - 1;
}

struct names *names_create(void)
{
	struct names *names = calloc(1, sizeof(*names));

	if (names &&
	    getrandom(names->key, sizeof(names->key), GRND_NONBLOCK) < 0)
		names->key[0] = (uintptr_t)names;
	return names;
}

void names_seal(struct names *names)
{
	free(names->slots);
	names->slots = NULL;
}

void names_free(struct names *names)
{
	if (!names)
		return;
	free(names->slots);
	free(names->starts);
	free(names->text);
	free(names);
}

uint32_t names_count(const struct names *names)
{
	return names->count;
}

bool names_were_converted(const struct names *names)
{
	return names->converted;
}

const char *names_get(const struct names *names, uint32_t number)
{
	return names->text + names->starts[number];
}
