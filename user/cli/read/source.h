/* SPDX-License-Identifier: GPL-2.0-only */
/* A file's bytes, decompressed. */
#ifndef CLI_READ_SOURCE_H
#define CLI_READ_SOURCE_H

#include <sys/types.h>

#include "printf.h"

struct reader;
struct source;

/* Record the cause of a failure, unless one is recorded already. Returns -1. */
__printf(2, 3) int reader_fail(struct reader *reader, const char *format, ...);

/* Add to the cause that is recorded. */
__printf(2, 3) void reader_advise(struct reader *reader, const char *format,
				  ...);
/* Record a warning, unless it is recorded already or there is no room. */
__printf(2, 3) void reader_warn(struct reader *reader, const char *format, ...);

struct source *source_open(struct reader *reader);
/* Returns less than @size only at the end of the file, and -1 on failure. */
ssize_t source_read(struct source *source, char *buffer, size_t size);
void source_close(struct source *source);

#endif
