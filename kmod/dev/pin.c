// SPDX-License-Identifier: GPL-2.0-only
#include <linux/capability.h>
#include <linux/highmem.h>
#include <linux/mm.h>
#include <linux/sched/mm.h>
#include <linux/sched/signal.h>
#include <linux/uaccess.h>

#include "dev/pin.h"

static_assert(CONCDS_WINDOW_BYTES <= PAGE_SIZE);

/* As for RDMA, and not in locked_vm, which would need the mmap lock. */
static int charge(struct concds_call *call, unsigned int pages)
{
	unsigned long limit = rlimit(RLIMIT_MEMLOCK);
	u64 pinned = atomic64_add_return(pages, &current->mm->pinned_vm);

	if (pinned <= limit >> PAGE_SHIFT || capable(CAP_IPC_LOCK))
		return 0;
	return concds_refuse(call->why, -EDQUOT,
		"a process's limit is %lu bytes of pinned memory (RLIMIT_MEMLOCK)",
		limit);
}

int concds_window_open(struct concds_call *call, const char *what,
		       struct concds_window *window, struct concds_buf to,
		       size_t unit)
{
	unsigned int start = offset_in_page(to.addr);
	unsigned int len = min_t(u64, to.len, CONCDS_WINDOW_BYTES);
	int pinned, err;

	if (!access_ok(u64_to_user_ptr(to.addr), len))
		return concds_bad_address(call, what);
	pinned = pin_user_pages_fast(to.addr - start,
				     DIV_ROUND_UP(start + len, PAGE_SIZE),
				     FOLL_WRITE, window->pages);
	if (pinned == -ENOMEM || pinned == -EINTR)
		return pinned;
	if (pinned <= 0)
		return concds_bad_address(call, what);

	mmgrab(current->mm);
	window->mm = current->mm;
	window->nr_pages = pinned;
	window->start = start;
	window->at = start;
	window->end = min_t(size_t, start + len, pinned * PAGE_SIZE);
	err = charge(call, pinned);
	if (!err && concds_window_room(window) < unit)
		err = concds_bad_address(call, what);
	if (err)
		concds_window_close(window);
	return err;
}

void concds_window_write(struct concds_window *window, const void *from,
			 size_t len)
{
	while (len) {
		size_t offset = offset_in_page(window->at);
		size_t part = min_t(size_t, len, PAGE_SIZE - offset);

		memcpy_to_page(window->pages[window->at / PAGE_SIZE], offset,
			       from, part);
		window->at += part;
		from += part;
		len -= part;
	}
}

void concds_window_close(struct concds_window *window)
{
	unpin_user_pages_dirty_lock(window->pages, window->nr_pages,
				    window->at != window->start);
	atomic64_sub(window->nr_pages, &window->mm->pinned_vm);
	mmdrop(window->mm);
}
