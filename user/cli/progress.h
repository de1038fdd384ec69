/* SPDX-License-Identifier: GPL-2.0-only */
/* A progress bar on standard error: only on a terminal, and only when slow. */
#ifndef CLI_PROGRESS_H
#define CLI_PROGRESS_H

#include <stdint.h>

#define PROGRESS_INTERVAL_MS	100

void progress_start(const char *label);
/* With a @total of 0, @done is shown as bytes. */
void progress_update(uint64_t done, uint64_t total);
/* Safe in a signal handler. */
void progress_clear(void);

#endif
