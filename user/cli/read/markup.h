/* SPDX-License-Identifier: GPL-2.0-only */
/* The text of a file for igraph, less what igraph would misread. */
#ifndef CLI_READ_MARKUP_H
#define CLI_READ_MARKUP_H

#include "text.h"

/* Read all of @text. On success the caller frees *@bytes. */
int markup_collect(struct text *text, char **bytes, size_t *size);

#endif
