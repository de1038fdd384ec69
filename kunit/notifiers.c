// SPDX-License-Identifier: GPL-2.0-only
/*
 * The first user of preempt notifiers, and the last, has the kernel patch its
 * scheduler. Under QEMU 7.2, another CPU that is running it may then keep a
 * stale breakpoint, and oops. A test VM loads this while it has one CPU, so
 * that concds is neither the first nor the last.
 */
#include <linux/module.h>

#include "compat/sched.h"

static int __init notifiers_init(void)
{
	preempt_notifier_inc();
	return 0;
}
module_init(notifiers_init);

MODULE_DESCRIPTION("Keeps preempt notifiers enabled in a test VM");
MODULE_LICENSE("GPL");
