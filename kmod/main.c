// SPDX-License-Identifier: GPL-2.0-only
#include <linux/module.h>
#include <linux/rcupdate.h>

#include "dev/dev.h"
#include "jobs/types.h"
#include "parallel/grain.h"
#include "workqueue/workqueue.h"

static void stop_pools(void)
{
	concds_pools_exit();
	/* Retired segments are freed by a callback of ours. */
	rcu_barrier();
}

static int __init concds_init(void)
{
	int err;

	concds_grain_init();
	err = concds_pools_init();
	if (err)
		return err;
	err = concds_workqueues_init();
	if (err)
		goto stop_pools;
	if (IS_ENABLED(CONFIG_CONCDS_JOBS))
		err = concds_jobs_init();
	if (IS_ENABLED(CONFIG_CONCDS_DEV) && !err)
		err = concds_dev_init();
	if (err)
		goto stop_workqueues;
	concds_debugfs_init();
	return 0;

stop_workqueues:
	concds_workqueues_exit();
stop_pools:
	stop_pools();
	return err;
}

/* Built in: after the misc class, and before the drivers that may use us. */
fs_initcall(concds_init);

static void __exit concds_exit(void)
{
	concds_debugfs_exit();
	if (IS_ENABLED(CONFIG_CONCDS_DEV))
		concds_dev_exit();
	concds_workqueues_exit();
	stop_pools();
}
module_exit(concds_exit);

MODULE_DESCRIPTION("Work-stealing pools, deques and queues");
MODULE_LICENSE("GPL");
