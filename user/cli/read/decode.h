/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A file's text, with no byte-order mark and with every line ended by '\n'.
 * UTF-16 and UTF-32 become UTF-8. Any other encoding passes as it is: only
 * comments and names can tell those apart.
 */
#ifndef CLI_READ_DECODE_H
#define CLI_READ_DECODE_H

#include "source.h"

/* The room that decoder_read() needs. */
#define DECODE_ROOM	(128 * 1024UL)

struct decoder;

struct decoder *decoder_open(struct reader *reader);
/* Returns the length of the next piece, 0 at the end, or -1. */
ssize_t decoder_read(struct decoder *decoder, char *buffer);
void decoder_close(struct decoder *decoder);

#endif
