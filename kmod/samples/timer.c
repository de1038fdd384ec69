// SPDX-License-Identifier: GPL-2.0-only
/*
 * Submit from an interrupt. A timer stands in for a device: it notes an event,
 * and leaves the handling to a work item, which may sleep.
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/timer.h>

#include <concds/work.h>

#define EVENTS 25

static struct timer_list timer;
static unsigned int raised;
static atomic_t waiting;

/* An item that is submitted again while it runs may run twice at one time. */
static DEFINE_MUTEX(handled_lock);
static unsigned int handled;

static void handle(struct concds_work *work)
{
	unsigned int events = atomic_xchg(&waiting, 0);

	mutex_lock(&handled_lock);
	handled += events;
	if (events && handled == EVENTS)
		pr_info("handled %u events\n", handled);
	mutex_unlock(&handled_lock);
}

static struct concds_work work = { .fn = handle };

static void interrupt(struct timer_list *timer)
{
	atomic_inc(&waiting);
	/* If the item is pending already, that run will see this event too. */
	concds_submit(NULL, &work);
	if (++raised < EVENTS)
		mod_timer(timer, jiffies + 1);
}

static int __init sample_init(void)
{
	timer_setup(&timer, interrupt, 0);
	mod_timer(&timer, jiffies + 1);
	return 0;
}
module_init(sample_init);

/* Stop what submits the item, and then the item. */
static void __exit sample_exit(void)
{
	timer_delete_sync(&timer);
	concds_cancel(NULL, &work);
}
module_exit(sample_exit);

MODULE_DESCRIPTION("concds sample: submit from a timer interrupt");
MODULE_LICENSE("GPL");
