// SPDX-License-Identifier: GPL-2.0-only
/*
 * A parallel loop: fill a table with the lengths of Collatz sequences. The
 * entries differ in cost, and nothing here says how to divide them.
 */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/module.h>
#include <linux/slab.h>

#include <concds/loop.h>

#define LIMIT 100000

/* The body gets a range. It may sleep, and an error would cancel the rest. */
static int fill(unsigned long start, unsigned long end, void *arg)
{
	u16 *steps = arg;
	unsigned long i;
	u64 n;

	for (i = start; i < end; i++) {
		steps[i] = 0;
		for (n = i; n != 1; n = n % 2 ? 3 * n + 1 : n / 2)
			steps[i]++;
	}
	return 0;
}

static void __init report(const u16 *steps)
{
	unsigned long i, longest = 1, total = 0;

	for (i = 1; i < LIMIT; i++) {
		total += steps[i];
		if (steps[i] > steps[longest])
			longest = i;
	}
	pr_info("%lu takes %u of %lu steps\n", longest, steps[longest], total);
}

static int __init sample_init(void)
{
	u16 *steps = kvmalloc_array(LIMIT, sizeof(*steps), GFP_KERNEL);
	struct concds_loop loop = {
		.fn = fill,
		.arg = steps,
		.start = 1,
		.size = LIMIT - 1,
	};
	int err;

	if (!steps)
		return -ENOMEM;
	err = concds_for(&loop);
	if (!err)
		report(steps);
	kvfree(steps);
	return err;
}
module_init(sample_init);

/* No body outlasts concds_for(), so there is nothing to wait for. */
static void __exit sample_exit(void)
{
}
module_exit(sample_exit);

MODULE_DESCRIPTION("concds sample: a parallel loop");
MODULE_LICENSE("GPL");
