/* SPDX-License-Identifier: GPL-2.0-only */
/* Hashing one file through the device, and lists of digests. These may die. */
#ifndef CLI_HASH_H
#define CLI_HASH_H

#include <stdbool.h>
#include <stdio.h>

#include <libconcds.h>

#define HEX_LEN	(2 * CONCDS_SHA256_LEN + 1)

/* The caller sets the first two fields, and zeroes the rest. */
struct sums {
	uint32_t algorithm;
	uint64_t block_size;

	char digest[HEX_LEN];
	struct concds_hash_result result;
	/* With SHA-256, each block's digest. The caller frees them. */
	uint8_t (*digests)[CONCDS_SHA256_LEN];
	size_t blocks;
	uint64_t bytes;
	uint64_t nanoseconds;
};

/* file.c */
void hash_file(struct sums *sums, const char *path);
const char *hex_of(const uint8_t *digest, char hex[HEX_LEN]);

/* list.c: a line is a digest and a name, as sha256sum and fsverity write it. */
void list_write(FILE *list, const struct sums *sums, const char *name);
/*
 * Return the cause if @line is not one. @digest and @name then point into it.
 */
const char *list_parse(char *line, bool *is_fsverity, char **digest,
		       char **name);

#endif
