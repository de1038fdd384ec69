/* SPDX-License-Identifier: GPL-2.0-only */
/* The --output file, which is written whole or not at all. */
#ifndef CLI_OUTPUT_H
#define CLI_OUTPUT_H

#include <stdio.h>

/* Does nothing if @path is NULL. Refuses to replace @input, which may be. */
void output_open(const char *path, const char *input);
/* Refuses to replace one more input. */
void output_protect(const char *input);
/* Where to write, or NULL without --output. Errors show at the commit. */
FILE *output_stream(void);
void output_commit(void);
/* Safe in a signal handler. */
void output_discard(void);

#endif
