// SPDX-License-Identifier: GPL-2.0-only
#include <linux/module.h>
#include <linux/rcupdate.h>

#include "pool/pool.h"

static int __init concds_init(void)
{
	return concds_pools_init();
}
module_init(concds_init);

static void __exit concds_exit(void)
{
	concds_pools_exit();
	/* Retired segments are freed by a callback of ours. */
	rcu_barrier();
}
module_exit(concds_exit);

MODULE_DESCRIPTION("Work-stealing pools, deques and queues with cheap synchronisation");
MODULE_LICENSE("GPL");
