/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A pinned piece of a caller's output. Writing to it cannot fail, so whatever
 * is taken out of a structure while it is open gets delivered.
 */
#ifndef _CONCDS_DEV_PIN_H
#define _CONCDS_DEV_PIN_H

#include "dev/call.h"

#define CONCDS_WINDOW_BYTES 4096

/* Its unwritten bytes are from @at to @end, counted from the first page. */
struct concds_window {
	struct mm_struct *mm;
	struct page *pages[2];
	unsigned int nr_pages;
	unsigned int start, at, end;
};

/*
 * Pin the start of @to: at least @unit bytes, and as many as can be had up to
 * CONCDS_WINDOW_BYTES. @what names the buffer in a refusal.
 */
int concds_window_open(struct concds_call *call, const char *what,
		       struct concds_window *window, struct concds_buf to,
		       size_t unit);

static inline size_t concds_window_room(const struct concds_window *window)
{
	return window->end - window->at;
}

/* These work in any thread. */
void concds_window_write(struct concds_window *window, const void *from,
			 size_t len);
void concds_window_close(struct concds_window *window);

#endif /* _CONCDS_DEV_PIN_H */
