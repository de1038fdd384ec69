// SPDX-License-Identifier: GPL-2.0-only
#include <inttypes.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include "progress.h"

#define QUIET_MS	500
#define ERASE_LINE	"\r\033[K"

static const char *bar_label;
static bool on_terminal;
static uint64_t next_ms;
static sig_atomic_t drawn;

static uint64_t now_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

void progress_start(const char *label)
{
	bar_label = label;
	on_terminal = isatty(STDERR_FILENO);
	next_ms = now_ms() + QUIET_MS;
}

void progress_update(uint64_t done, uint64_t total)
{
	static const char bar[] = "##############################";
	int percent, width = sizeof(bar) - 1;

	if (!on_terminal || now_ms() < next_ms)
		return;
	next_ms = now_ms() + PROGRESS_INTERVAL_MS;
	__atomic_store_n(&drawn, true, __ATOMIC_SEQ_CST);

	if (!total) {
		fprintf(stderr, ERASE_LINE "%s %" PRIu64 " MB", bar_label,
			done / 1000000);
		return;
	}
	percent = done < total ? 100.0 * done / total : 100;
	fprintf(stderr, ERASE_LINE "%s [%-*.*s] %3d%%", bar_label, width,
		width * percent / 100, bar, percent);
}

void progress_clear(void)
{
	if (__atomic_exchange_n(&drawn, false, __ATOMIC_SEQ_CST) &&
	    write(STDERR_FILENO, ERASE_LINE, sizeof(ERASE_LINE) - 1) < 0)
		on_terminal = false;
}
