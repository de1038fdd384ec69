// SPDX-License-Identifier: GPL-2.0-only
/*
 * concds/workers in debugfs: a line of counters for each worker of each pool.
 */
#include <linux/debugfs.h>
#include <linux/seq_file.h>

#include "pool/pool.h"

static struct dentry *directory;

static void show_worker(struct seq_file *file, struct concds_pool *pool,
			int cpu)
{
	u64 counters[CONCDS_NR_COUNTERS];
	unsigned int i;

	if (!concds_pool_counters(pool, cpu, counters))
		return;
	seq_printf(file, "%u concds%s/", pool->id, pool->name);
	if (cpu == CONCDS_GUESTS)
		seq_puts(file, "guests");
	else
		seq_printf(file, "%d", cpu);
	for (i = 0; i < CONCDS_NR_COUNTERS; i++)
		seq_printf(file, " %llu", counters[i]);
	seq_putc(file, '\n');
}

static int workers_show(struct seq_file *file, void *unused)
{
	struct concds_pool *pool;
	unsigned int i;

	seq_puts(file, "pool worker");
	for (i = 0; i < CONCDS_NR_COUNTERS; i++)
		seq_printf(file, " %s", concds_counter_names[i]);
	seq_putc(file, '\n');

	mutex_lock(&concds_pools_lock);
	list_for_each_entry(pool, &concds_pools, node) {
		for_each_possible_cpu(i)
			show_worker(file, pool, i);
		show_worker(file, pool, CONCDS_GUESTS);
	}
	mutex_unlock(&concds_pools_lock);
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(workers);

void concds_debugfs_init(void)
{
	directory = debugfs_create_dir("concds", NULL);
	debugfs_create_file("workers", 0400, directory, NULL, &workers_fops);
}

void concds_debugfs_exit(void)
{
	debugfs_remove_recursive(directory);
}
