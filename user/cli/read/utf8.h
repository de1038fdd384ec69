/* SPDX-License-Identifier: GPL-2.0-only */
/* Names are kept as UTF-8, which JSON requires. */
#ifndef CLI_READ_UTF8_H
#define CLI_READ_UTF8_H

#include <stdbool.h>
#include <stddef.h>

/* The most bytes that utf8_from_legacy() makes of one. */
#define UTF8_GROWTH	3

bool is_utf8(const char *text, size_t length);
/* From Windows-1252. Distinct texts stay distinct. Returns the new length. */
size_t utf8_from_legacy(char *to, const char *text, size_t length);

#endif
