/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A pinned piece of a caller's output. Writing to it cannot fail, so whatever
 * is taken out of a structure while it is pinned gets delivered. A pin lasts
 * for one step of a batch and never across a wait, so no limit counts it.
 */
#ifndef _CONCDS_DEV_PIN_H
#define _CONCDS_DEV_PIN_H

#include "dev/call.h"

#define CONCDS_PIN_BYTES 4096

/* Its unwritten bytes are from @at to @end, counted from the first page. */
struct concds_pin {
	struct page *pages[2];
	unsigned int nr_pages;
	unsigned int start, at, end;
};

/*
 * Pin the start of @to: at least @unit bytes, and as many as can be had up to
 * CONCDS_PIN_BYTES. @what names the buffer in a refusal.
 */
int concds_pin_output(struct concds_call *call, const char *what,
		      struct concds_pin *pin, struct concds_buf to,
		      size_t unit);

static inline size_t concds_pin_room(const struct concds_pin *pin)
{
	return pin->end - pin->at;
}

void concds_pin_write(struct concds_pin *pin, const void *from, size_t len);
void concds_unpin(struct concds_pin *pin);

#endif /* _CONCDS_DEV_PIN_H */
