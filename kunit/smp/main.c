// SPDX-License-Identifier: GPL-2.0-only
/*
 * Each test is a file of concds_smp_test/ in debugfs. Writing an amount to it
 * runs the test, and fails if the test does; "report" then has its notes.
 */
#include <linux/debugfs.h>
#include <linux/module.h>

#include "lib/export.h"
#include "smp.h"

static const struct smp_test *const collections[] = {
	context_tests, cpu_tests, join_tests, lifetime_tests, neighbour_tests,
	queue_tests, shard_tests, sharing_tests, waking_tests,
	caller_tests, loop_tests, pipeline_tests,
	kernel_wq_attribute_tests, kernel_wq_item_tests,
	kernel_wq_locking_tests, kernel_wq_queue_tests,
	concds_wq_attribute_tests, concds_wq_item_tests,
	concds_wq_locking_tests, concds_wq_queue_tests,
};

static struct dentry *directory;
static char text[PAGE_SIZE];
static struct debugfs_blob_wrapper report = { .data = text };
static DEFINE_RAW_SPINLOCK(report_lock);
static atomic_t failures, busy;

void note(const char *format, ...)
{
	unsigned long flags;
	va_list args;

	va_start(args, format);
	raw_spin_lock_irqsave(&report_lock, flags);
	report.size += vscnprintf(text + report.size,
				  sizeof(text) - report.size, format, args);
	report.size +=
		scnprintf(text + report.size, sizeof(text) - report.size, "\n");
	raw_spin_unlock_irqrestore(&report_lock, flags);
	va_end(args);
}

/* A failure cuts every wait short, so only the first is worth reporting. */
bool fail(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	if (atomic_inc_return(&failures) == 1)
		note("%pV", &(struct va_format){ format, &args });
	va_end(args);
	return false;
}

bool has_failed(void)
{
	return atomic_read(&failures);
}

struct test_run {
	const struct smp_test *test;
	unsigned long amount;
};

static void run_test(void *arg)
{
	struct concds_pool *pool = pool_on(NULL, 0);
	struct test_run *run = arg;

	if (pool && EXPECT_THAT(concds_pool_workers(pool), >=, 2))
		run->test->run(pool, run->amount);
	concds_pool_destroy(pool);
}

static int test_write(void *test, u64 amount)
{
	struct test_run run = { test, amount };
	struct test_thread thread;
	int err;

	/* Not a mutex, which lockdep would see held around every wait. */
	if (atomic_xchg(&busy, 1))
		return -EBUSY;
	report.size = 0;
	atomic_set(&failures, 0);
	if (run.test->in_caller) {
		run_test(&run);
	} else {
		run_thread(&thread, run_test, &run, ANY_CPU);
		test_thread_join(&thread);
	}
	err = has_failed() ? -EIO : 0;
	/* Pairs with the next test's exchange. */
	atomic_set_release(&busy, 0);
	return err;
}
DEFINE_DEBUGFS_ATTRIBUTE(test_fops, NULL, test_write, "%llu\n");

static int __init smp_tests_init(void)
{
	const struct smp_test *test;
	unsigned int i;

	directory = debugfs_create_dir(KBUILD_MODNAME, NULL);
	debugfs_create_blob("report", 0400, directory, &report);
	for (i = 0; i < ARRAY_SIZE(collections); i++)
		for (test = collections[i]; test->name; test++)
			debugfs_create_file_unsafe(test->name, 0200, directory,
						   (void *)test, &test_fops);
	return PTR_ERR_OR_ZERO(directory);
}
module_init(smp_tests_init);

static void __exit smp_tests_exit(void)
{
	debugfs_remove_recursive(directory);
}
module_exit(smp_tests_exit);

MODULE_DESCRIPTION("Tests of concds pools on a multiprocessor");
MODULE_IMPORT_FOR_TESTS;
MODULE_LICENSE("GPL");
