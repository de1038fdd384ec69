/* SPDX-License-Identifier: GPL-2.0-only */
/* A file's bytes as they are, even if they look compressed. These may die. */
#ifndef CLI_RAW_H
#define CLI_RAW_H

#include <stdint.h>
#include <stdio.h>

/* @size is 0 when unknown. @done is how much has been read. */
struct raw {
	const char *name;
	FILE *file;
	uint64_t size;
	uint64_t done;
};

/* "-" is standard input. */
void raw_open(struct raw *raw, const char *path);
/* Shows progress. Returns less than @size only at the end of the file. */
size_t raw_read(struct raw *raw, void *buffer, size_t size);

#endif
