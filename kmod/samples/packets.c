// SPDX-License-Identifier: GPL-2.0-only
/*
 * A pipeline that is fed from a softirq: packets are checked in parallel, and
 * delivered in the order in which they came. A timer stands for the receiver.
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/delay.h>
#include <linux/module.h>
#include <linux/timer.h>

#include <concds/pipeline.h>

#define PACKETS 300

static struct packet {
	struct concds_pipeline_item item;
	unsigned int number;
} packets[PACKETS];

static struct concds_pipeline *pipeline;
static struct timer_list receiver;
static unsigned int received, next, bad, misplaced;

/* Packets take different times, so they finish this stage out of order. */
static int check(struct concds_pipeline_item *item, void *unused)
{
	struct packet *packet = container_of(item, struct packet, item);

	if (packet->number % 7 == 0)
		usleep_range(500, 1000);
	return packet->number % 50 == 49 ? -EBADMSG : 0;
}

/* A bad packet keeps its place too. */
static void deliver(struct concds_pipeline_item *item, int error, void *unused)
{
	misplaced += container_of(item, struct packet, item)->number != next++;
	bad += !!error;
	if (next == PACKETS)
		pr_info("%u packets, %u of them bad and %u out of order\n",
			next, bad, misplaced);
}

/* When the pipeline is full, the rest waits as it would in a device's ring. */
static void receive(struct timer_list *timer)
{
	for (; received < PACKETS; received++) {
		packets[received].number = received;
		if (concds_pipeline_submit(pipeline, &packets[received].item)) {
			mod_timer(timer, jiffies + 1);
			return;
		}
	}
}

static int __init sample_init(void)
{
	static const struct concds_pipeline_attr stages = {
		.parallel = check,
		.serial = deliver,
		.max_in_flight = 32,
	};

	pipeline = concds_pipeline_create(&stages);
	if (IS_ERR(pipeline))
		return PTR_ERR(pipeline);
	timer_setup(&receiver, receive, 0);
	mod_timer(&receiver, jiffies);
	return 0;
}
module_init(sample_init);

static void __exit sample_exit(void)
{
	timer_delete_sync(&receiver);
	concds_pipeline_cancel(pipeline);
	concds_pipeline_destroy(pipeline);
}
module_exit(sample_exit);

MODULE_DESCRIPTION("concds sample: packets completed in order");
MODULE_LICENSE("GPL");
