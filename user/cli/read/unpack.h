/* SPDX-License-Identifier: GPL-2.0-only */
/* Undo bzip2, xz and zstd. */
#ifndef CLI_READ_UNPACK_H
#define CLI_READ_UNPACK_H

#include <stdbool.h>

#include "source.h"

/* Point @block at the next bytes. Returns their length, 0 at the end, or -1. */
typedef ssize_t next_block_fn(void *data, const void **block);

struct unpacker;

bool is_packed(const void *start, size_t length);
struct unpacker *unpacker_open(struct reader *reader, next_block_fn *next,
			       void *data);
ssize_t unpacker_read(struct unpacker *unpacker, char *buffer, size_t size);
void unpacker_close(struct unpacker *unpacker);

#endif
