// SPDX-License-Identifier: GPL-2.0-only
#include <linux/highmem.h>
#include <linux/mm.h>
#include <linux/uaccess.h>

#include "dev/pin.h"

static_assert(CONCDS_PIN_BYTES <= PAGE_SIZE);

int concds_pin_output(struct concds_call *call, const char *what,
		      struct concds_pin *pin, struct concds_buf to, size_t unit)
{
	unsigned int start = offset_in_page(to.addr);
	unsigned int len = min_t(u64, to.len, CONCDS_PIN_BYTES);
	int pinned;

	if (!access_ok(u64_to_user_ptr(to.addr), len))
		return concds_bad_address(call, what);
	pinned = pin_user_pages_fast(to.addr - start,
				     DIV_ROUND_UP(start + len, PAGE_SIZE),
				     FOLL_WRITE, pin->pages);
	if (pinned == -ENOMEM || pinned == -EINTR)
		return pinned;
	if (pinned <= 0)
		return concds_bad_address(call, what);

	pin->nr_pages = pinned;
	pin->start = start;
	pin->at = start;
	pin->end = min_t(size_t, start + len, pinned * PAGE_SIZE);
	if (concds_pin_room(pin) >= unit)
		return 0;
	concds_unpin(pin);
	return concds_bad_address(call, what);
}

void concds_pin_write(struct concds_pin *pin, const void *from, size_t len)
{
	while (len) {
		size_t offset = offset_in_page(pin->at);
		size_t part = min_t(size_t, len, PAGE_SIZE - offset);

		memcpy_to_page(pin->pages[pin->at / PAGE_SIZE], offset, from,
			       part);
		pin->at += part;
		from += part;
		len -= part;
	}
}

void concds_unpin(struct concds_pin *pin)
{
	unpin_user_pages_dirty_lock(pin->pages, pin->nr_pages,
				    pin->at != pin->start);
}
