// SPDX-License-Identifier: GPL-2.0-only
/* Memory, and the start of it all. */
#include <err.h>

#include "host.h"

void *kmalloc(size_t size, gfp_t gfp)
{
	void *block;

	if (size > LONG_MAX || posix_memalign(&block, L1_CACHE_BYTES, size))
		return NULL;
	return gfp & __GFP_ZERO ? memset(block, 0, size) : block;
}

void kfree(const void *block)
{
	free((void *)block);
}

void shim_boot(unsigned int cpus)
{
	struct task_struct *ticker;

	host_threads_init(cpus);
	ticker = shim_kthread_create(host_tick_thread, NULL);
	if (IS_ERR(ticker))
		errx(1, "cannot start a thread");
	wake_up_process(ticker);
}
