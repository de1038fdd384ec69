/* SPDX-License-Identifier: GPL-2.0-only */
/* Messages on standard error, one line each. */
#ifndef CLI_MESSAGE_H
#define CLI_MESSAGE_H

#include <stdint.h>

#include "printf.h"

#define EXIT_USAGE	2

__printf(1, 2) void note(const char *format, ...);
/* These end the process: with 1, with 2 and with 1. */
__printf(1, 2) _Noreturn void die(const char *format, ...);
__printf(1, 2) _Noreturn void misuse(const char *format, ...);
_Noreturn void die_at(const char *file, uint64_t line, const char *cause);

/* Return @allocated, or die if it is NULL. */
void *must(void *allocated);

#endif
