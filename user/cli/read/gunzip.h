/* SPDX-License-Identifier: GPL-2.0-only */
/* Undo gzip. */
#ifndef CLI_READ_GUNZIP_H
#define CLI_READ_GUNZIP_H

#include "unpack.h"

struct gunzip;

bool is_gzip(const void *start, size_t length);
struct gunzip *gunzip_open(struct reader *reader, next_block_fn *next,
			   void *data);
/* Returns less than @size only at the end of the file, and -1 on failure. */
ssize_t gunzip_read(struct gunzip *gunzip, char *buffer, size_t size);
void gunzip_close(struct gunzip *gunzip);

#endif
