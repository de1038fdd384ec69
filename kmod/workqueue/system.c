// SPDX-License-Identifier: GPL-2.0-only
/* The system queues, and setting up what all workqueues share. */
#include <linux/err.h>
#include <linux/export.h>

#include "workqueue/workqueue.h"

struct concds_pool *concds_highpri_pool;

struct concds_workqueue_struct *concds_system_percpu_wq __read_mostly;
EXPORT_SYMBOL_GPL(concds_system_percpu_wq);
struct concds_workqueue_struct *concds_system_dfl_wq __read_mostly;
EXPORT_SYMBOL_GPL(concds_system_dfl_wq);
struct concds_workqueue_struct *concds_system_highpri_wq __read_mostly;
EXPORT_SYMBOL_GPL(concds_system_highpri_wq);
struct concds_workqueue_struct *concds_system_long_wq __read_mostly;
EXPORT_SYMBOL_GPL(concds_system_long_wq);
struct concds_workqueue_struct *concds_system_freezable_wq __read_mostly;
EXPORT_SYMBOL_GPL(concds_system_freezable_wq);
struct concds_workqueue_struct *concds_system_power_efficient_wq __read_mostly;
EXPORT_SYMBOL_GPL(concds_system_power_efficient_wq);
struct concds_workqueue_struct *concds_system_freezable_power_efficient_wq;
EXPORT_SYMBOL_GPL(concds_system_freezable_power_efficient_wq);
struct concds_workqueue_struct *concds_system_bh_wq __read_mostly;
EXPORT_SYMBOL_GPL(concds_system_bh_wq);
struct concds_workqueue_struct *concds_system_bh_highpri_wq __read_mostly;
EXPORT_SYMBOL_GPL(concds_system_bh_highpri_wq);

static const struct {
	struct concds_workqueue_struct **wq;
	const char *name;
	unsigned int flags;
	int max_active;
} queues[] = {
	{ &concds_system_percpu_wq, "events" },
	{ &concds_system_dfl_wq, "events_unbound", CONCDS_WQ_UNBOUND,
	  WQ_MAX_ACTIVE },
	{ &concds_system_highpri_wq, "events_highpri", CONCDS_WQ_HIGHPRI },
	{ &concds_system_long_wq, "events_long" },
	{ &concds_system_freezable_wq, "events_freezable",
	  CONCDS_WQ_FREEZABLE },
	{ &concds_system_power_efficient_wq, "events_power_efficient",
	  CONCDS_WQ_POWER_EFFICIENT },
	{ &concds_system_freezable_power_efficient_wq,
	  "events_freezable_pwr_efficient",
	  CONCDS_WQ_FREEZABLE | CONCDS_WQ_POWER_EFFICIENT },
	{ &concds_system_bh_wq, "events_bh", CONCDS_WQ_BH },
	{ &concds_system_bh_highpri_wq, "events_bh_highpri",
	  CONCDS_WQ_BH | CONCDS_WQ_HIGHPRI },
};

static void destroy_queues(unsigned int count)
{
	while (count--)
		concds_destroy_workqueue(*queues[count].wq);
}

static int create_queues(void)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(queues); i++) {
		*queues[i].wq = concds_alloc_workqueue("%s", queues[i].flags,
						       queues[i].max_active,
						       queues[i].name);
		if (!*queues[i].wq) {
			destroy_queues(i);
			return -ENOMEM;
		}
	}
	return 0;
}

int concds_workqueues_init(void)
{
	/* It has no thread on a CPU until an item is queued there. */
	static const struct concds_pool_attr highpri = {
		.name = "high",
		.nice = MIN_NICE,
		.flags = CONCDS_POOL_SPARES | CONCDS_POOL_BOUND |
			 CONCDS_POOL_ON_DEMAND,
	};
	int err;

	concds_highpri_pool = __concds_pool_create(&highpri);
	if (IS_ERR(concds_highpri_pool))
		return PTR_ERR(concds_highpri_pool);
	err = concds_run_tables_init();
	if (err)
		goto destroy_pool;
	err = concds_sysfs_init();
	if (err)
		goto free_tables;
	err = concds_freezer_init();
	if (err)
		goto remove_sysfs;
	err = create_queues();
	if (err)
		goto stop_freezer;
	return 0;

stop_freezer:
	concds_freezer_exit();
remove_sysfs:
	concds_sysfs_exit();
free_tables:
	concds_run_tables_exit();
destroy_pool:
	concds_pool_destroy(concds_highpri_pool);
	return err;
}

void concds_workqueues_exit(void)
{
	destroy_queues(ARRAY_SIZE(queues));
	concds_freezer_exit();
	concds_sysfs_exit();
	/* Its grace period outlasts a timer that has just queued an item. */
	concds_pool_destroy(concds_highpri_pool);
	concds_run_tables_exit();
}
