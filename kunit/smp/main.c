// SPDX-License-Identifier: GPL-2.0-only
/*
 * Each story is a file of concds_smp_test/ in debugfs. Writing an amount to it
 * runs the story, and fails if the story does; "report" then has its notes.
 */
#include <linux/debugfs.h>
#include <linux/module.h>

#include "lib/export.h"
#include "smp.h"

static const struct story *const collections[] = {
	context_stories,  cpu_stories,	     join_stories,
	lifetime_stories, neighbour_stories, waking_stories,
	queue_stories,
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

struct telling {
	const struct story *story;
	unsigned long amount;
};

static void tell(void *arg)
{
	struct concds_pool *pool = pool_on(NULL, 0);
	struct telling *telling = arg;

	if (pool && EXPECT_THAT(concds_pool_workers(pool), >=, 2))
		telling->story->run(pool, telling->amount);
	concds_pool_destroy(pool);
}

static int story_write(void *story, u64 amount)
{
	struct telling telling = { story, amount };
	struct actor teller;
	int err;

	/* Not a mutex, which lockdep would see held around every wait. */
	if (atomic_xchg(&busy, 1))
		return -EBUSY;
	report.size = 0;
	atomic_set(&failures, 0);
	actor_start(&teller, tell, &telling, ANY_CPU);
	actor_join(&teller);
	err = has_failed() ? -EIO : 0;
	/* Pairs with the next story's exchange. */
	atomic_set_release(&busy, 0);
	return err;
}
DEFINE_DEBUGFS_ATTRIBUTE(story_fops, NULL, story_write, "%llu\n");

static int __init stories_init(void)
{
	const struct story *story;
	unsigned int i;

	directory = debugfs_create_dir(KBUILD_MODNAME, NULL);
	debugfs_create_blob("report", 0400, directory, &report);
	for (i = 0; i < ARRAY_SIZE(collections); i++)
		for (story = collections[i]; story->name; story++)
			debugfs_create_file_unsafe(story->name, 0200, directory,
						   (void *)story, &story_fops);
	return PTR_ERR_OR_ZERO(directory);
}
module_init(stories_init);

static void __exit stories_exit(void)
{
	debugfs_remove_recursive(directory);
}
module_exit(stories_exit);

MODULE_DESCRIPTION("Tests of concds pools on a multiprocessor");
MODULE_IMPORT_FOR_TESTS;
MODULE_LICENSE("GPL");
